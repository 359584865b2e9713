/**
 * Times Lieflow and its peers on the same work, and prints a Markdown table. Usage: `deno task bench [ROW… | all]`.
 * With no row named it times those of the main table.
 */
import type { Times, Timing } from "./measure.ts";
import { duration, inFreshProcess, names, peersOf, printLine } from "./programs.ts";

const MAIN =
  "qubit airy rigid pleiades map sensitivity hires brusselator ising cavity trajectories oscillator lorenz gpe"
    .split(" ");

/** A peer that reaches the accuracy at no tolerance has no times. */
type Peers = Record<string, Times | null>;

function describe({ warm, first }: Times): string {
  return first ? `${duration(warm)} (${duration(first)})` : duration(warm);
}

function printTiming(timing: Timing, peers: Peers): void {
  const ranked = Object.entries(peers).sort(([, a], [, b]) => (a?.warm ?? Infinity) - (b?.warm ?? Infinity));
  const [fastest = "", ...others] = ranked.map(([peer, times]) => `${peer} ${times ? describe(times) : "too inexact"}`);
  const toBeat = ranked[0]?.[1]?.warm, ratio = toBeat ? `${Number((toBeat / timing.warm).toPrecision(2))}` : "";
  const notes = [timing.tolerance && `rtol ${timing.tolerance.toPrecision(1)}`, timing.remark];
  printLine(timing.name, describe(timing), fastest, ratio, others.join("; "), notes.filter(Boolean).join("; "));
}

const rows = names("rows"), chosen = Deno.args.length === 0 ? MAIN : Deno.args[0] === "all" ? rows : Deno.args;
const unknown = chosen.find((row) => !rows.includes(row));
if (unknown) throw new RangeError(`Cannot time "${unknown}": the rows are ${rows.join(", ")}`);

/** The peers by case. A row may be held against those of another, which are timed once. */
const peers: Record<string, Peers> = {}, asked = new Set<string>();

async function timePeers(row: string): Promise<void> {
  if (!asked.has(row)) Object.assign(peers, await peersOf<Times | null>(row));
  asked.add(row);
}

printLine("Work", "Lieflow (first answer)", "Fastest peer", "Times faster", "Other peers", "Notes");
printLine(...Array(6).fill("---"));
for (const row of chosen) {
  try {
    const timings = await inFreshProcess<Timing[]>("measure.ts", row);
    await timePeers(row);
    for (const timing of timings) {
      const key = timing.peersOf ?? timing.name;
      await timePeers(key);
      printTiming(timing, { ...peers[key], ...timing.peers });
    }
  } catch (error) {
    printLine(row, "", "", "", "", "failed");
    console.error(`The row ${row} failed. ${(error as Error).message}`);
    Deno.exitCode = 1;
  }
}
