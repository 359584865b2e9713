/** Times Lieflow and its peers on the same work, and prints a Markdown table. Usage: `deno task bench [ROW…]`. */
import type { Timing } from "./measure.ts";
import { compiledPeers, here, lastLine, names, pythonPeers } from "./programs.ts";

function duration(seconds: number): string {
  const [scale, unit] = seconds < 1e-3 ? [1e6, "µs"] : seconds < 1 ? [1e3, "ms"] : [1, "s"];
  return `${Number((seconds * scale).toPrecision(3))} ${unit}`;
}

function line(timing: Timing, peers: Record<string, number | null>, firstCalls: typeof peers = {}): string[] {
  const { name, cold, warm, mixed, target, budget, tolerance, remark } = timing;
  const [fastest, ...slower] = Object.entries(peers).flatMap(([peer, time]) => time ? [{ peer, time }] : []).sort((
    a,
    b,
  ) => a.time - b.time);
  const ratio = (seconds: number, peer = fastest) => `${Number((peer.time / seconds).toPrecision(3))}×`;
  const others = slower.map((other) => `${ratio(mixed, other)} ${other.peer}`);
  const firsts = Object.entries(firstCalls).map(([peer, time]) => `first call of ${peer} ${duration(time!)}`);
  const verdict = (goal: string, met?: boolean) => met === undefined ? goal : `${goal}, ${met ? "met" : "missed"}`;
  const goals = [
    budget && verdict(duration(budget), mixed <= budget),
    target && verdict(`${target}×`, fastest && fastest.time / mixed >= target),
  ];
  return [
    name,
    ...[cold, warm, mixed].map(duration),
    fastest ? `${fastest.peer}, ${duration(fastest.time)}` : "",
    fastest ? `${ratio(warm)}, ${ratio(mixed)}` : "",
    goals.filter(Boolean).join("; "),
    [tolerance && `rtol ${tolerance.toPrecision(1)}`, remark, ...others, ...firsts].filter(Boolean).join("; "),
  ];
}

const rows = names("rows"), unknown = Deno.args.find((row) => !rows.includes(row));
if (unknown) throw new RangeError(`Cannot time "${unknown}": the rows are ${rows.join(", ")}`);
console.log(
  "| Work | First call | Warm | After mixed work | Fastest peer | Times faster (warm, mixed) | Target | Notes |",
);
console.log(`|${" --- |".repeat(8)}`);
for (const row of Deno.args.length > 0 ? Deno.args : rows) {
  try {
    const timings = await lastLine<Timing[]>(Deno.execPath(), ["run", "-A", here("measure.ts"), row]);
    const python = { ...await pythonPeers<number | null>(row), ...await compiledPeers(row) };
    for (const timing of timings) {
      const peers = { ...python[timing.peersOf ?? timing.name], ...timing.peers };
      console.log(`| ${line(timing, peers, python[`${timing.name}, first call`]).join(" | ")} |`);
    }
  } catch (error) {
    console.log(`| ${row} |${" |".repeat(6)} failed |`);
    console.error(`The row ${row} failed. ${(error as Error).message}`);
    Deno.exitCode = 1;
  }
}
