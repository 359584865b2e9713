/** Times the cases of one row in a process of its own, and prints them as JSON. Usage: `measure.ts ROW`. */
import type { Case } from "./row.ts";
import { solveManyKinds } from "./mixed_work.ts";

/** The times of one case, in seconds. */
export interface Timing extends Pick<Case, "name" | "target" | "budget" | "peersOf"> {
  cold: number;
  warm: number;
  mixed: number;
  tolerance?: number;
  remark?: string;
  peers: Record<string, number>;
}

const TARGET_ERROR = 1e-8;
/** Timing goes on for about this many seconds, in batches of at least the second many. */
const PATIENCE = 0.4, BATCH = 0.002;
/** A first call of more seconds than this has warmed itself up, and stands for the warm time too. */
const LONG = 4;

async function timed<T>(run: () => T | Promise<T>, calls = 1): Promise<[number, T]> {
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
export async function best(run: () => unknown): Promise<number> {
  let least = Infinity, spent = 0;
  for (let round = 0, calls = 1; spent < PATIENCE || (round < 3 && spent < 2); round++) {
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
  const meets = async (power: number) => tune(await run(10 ** -power)) <= accuracy;
  for (let power = 4; power <= 14; power += 0.5) {
    if (await meets(power) && await meets(power + 0.5)) return 10 ** -power;
  }
  throw new Error(`${name} reaches an error of ${accuracy} at no tolerance`);
}

async function measure(work: Case): Promise<Timing> {
  const { name, target, budget, peersOf } = work;
  const [cold, first] = await timed(() => work.run(work.accuracy ?? TARGET_ERROR));
  const tolerance = await looseTolerance(work, work.run), result = work.tune ? await work.run(tolerance) : first;
  work.check?.(result);
  const warm = cold > LONG && !work.tune ? cold : await best(() => work.run(tolerance)),
    peers: Record<string, number> = {};
  for (const [peer, run] of Object.entries(work.peers ?? {})) {
    const own = await looseTolerance(work, run);
    peers[peer] = await best(() => run(own));
  }
  const tuned = work.tune ? tolerance : undefined, remark = work.remark?.(warm, result);
  return { name, target, budget, peersOf, cold, warm, mixed: NaN, tolerance: tuned, remark, peers };
}

if (import.meta.main) {
  const cases: Case[] = (await import(`./rows/${Deno.args[0]}.ts`)).default, timings: Timing[] = [];
  for (const work of cases) timings.push(await measure(work));
  await solveManyKinds();
  for (const [k, timing] of timings.entries()) {
    timing.mixed = await best(() => cases[k].run(timing.tolerance ?? TARGET_ERROR));
  }
  console.log(JSON.stringify(timings));
}
