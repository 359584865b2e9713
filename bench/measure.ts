/** Times the cases of one row in a process of its own, and prints them as JSON. Usage: `measure.ts ROW`. */
import type { Case } from "./row.ts";
import { solveManyKinds } from "./mixed_work.ts";

/** In seconds: the best of several calls, and the first call of a process with all its compiling. */
export interface Times {
  warm: number;
  first?: number;
}

/** What is measured of one case. */
export interface Timing extends Times, Pick<Case, "name" | "peersOf"> {
  tolerance?: number;
  remark?: string;
  peers: Record<string, Times>;
}

const TARGET_ERROR = 1e-8;
/** Timing goes on for about this many seconds, in batches of at least the second many. */
const PATIENCE = 1, BATCH = 0.002;

/** The seconds of one of `calls` calls, and the last result. */
export async function timed<T>(run: () => T | Promise<T>, calls = 1): Promise<[number, T]> {
  const start = performance.now();
  let result = run();
  for (let k = 1; k < calls; k++) {
    if (result instanceof Promise) await result;
    result = run();
  }
  const value = await result;
  return [(performance.now() - start) / 1000 / calls, value];
}

/** The least time of one call. */
export async function best(run: () => unknown, patience = PATIENCE): Promise<number> {
  let least = Infinity, spent = 0;
  for (let round = 0, calls = 1; spent < patience || (round < 3 && spent < 3); round++) {
    const [seconds] = await timed(run, calls);
    spent += seconds * calls;
    least = Math.min(least, seconds);
    calls = Math.ceil(BATCH / least);
  }
  return least;
}

/** The loosest tolerance, in half decades, that meets the target. The next tighter one must too, to rule out luck. */
async function looseTolerance({ name, tune, accuracy = TARGET_ERROR }: Case, run: Case["run"]): Promise<number> {
  if (!tune) return TARGET_ERROR;
  for (let power = 4, inARow = 0; power <= 14; power += 0.5) {
    inARow = tune(await run(10 ** -power)) <= accuracy ? inARow + 1 : 0;
    if (inARow === 2) return 10 ** (0.5 - power);
  }
  throw new Error(`${name} reaches an error of ${accuracy} at no tolerance`);
}

async function measure(work: Case): Promise<Timing> {
  const tolerance = await looseTolerance(work, work.run), result = await work.run(tolerance);
  work.check?.(result);
  const warm = await best(() => work.run(tolerance)), peers: Record<string, Times> = {};
  for (const [peer, run] of Object.entries(work.peers ?? {})) {
    const own = await looseTolerance(work, run);
    peers[peer] = { warm: await best(() => run(own)) };
  }
  const { name, peersOf } = work, remark = work.remark?.(warm, result);
  return { name, peersOf, warm, tolerance: work.tune && tolerance, remark, peers };
}

if (import.meta.main) {
  const cases: Case[] = (await import(`./rows/${Deno.args[0]}.ts`)).default, timings: Timing[] = [];
  // Only the first case finds the process fresh.
  const [first] = await timed(() => cases[0]?.run(cases[0].accuracy ?? TARGET_ERROR));
  await solveManyKinds();
  for (const work of cases) timings.push({ ...await measure(work), first: work === cases[0] ? first : undefined });
  console.log(JSON.stringify(timings));
}
