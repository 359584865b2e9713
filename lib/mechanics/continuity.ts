/** Finds a step in an energy. It would give an impulse, which no derivative shows, so a solve would pass it unawares. */
import { reverse } from "../formula/graph/derivatives.ts";
import { interpret, perProgram, type Program } from "../formula/graph/program.ts";
import { switchesOf } from "../formula/graph/switches.ts";

/** The many switches of a large model are alike, so a few stand for all. */
const MOST_TRIED = 8;
/** Steps of Newton's iteration towards a switch. */
const APPROACHES = 20;
/** H is compared at this share of the way beyond a switch and before it, and again 16 times nearer. */
const NEAR = 1e-7;

/** For some switches of the state at which H might jump: the margin, and its gradient by the state. */
const bordersOf = perProgram((energy: Program): Program[] => {
  const switches = switchesOf(energy);
  if (!switches) return [];
  const { list, owners, margins: { graph, inputs, outputs } } = switches;
  const risky = outputs.filter((_, k) => list[owners[k]].jumps && !list[owners[k]].timeOnly);
  return risky.filter((_, k) => k % Math.ceil(risky.length / MOST_TRIED) === 0)
    .map((margin) => ({ graph, inputs, outputs: [margin, ...reverse(graph, [margin], [graph.one], inputs[1])] }));
});

/** Refuses an energy that jumps on the way from the state `start` to one of its switches. */
export function checkContinuous(action: string, energy: Program, t: number, start: Float64Array, packed: Float64Array) {
  for (const border of bordersOf(energy)) {
    const modes = interpret(switchesOf(energy)!.modes, [[t], start, packed]);
    let y = Array.from(start), normal = y;
    for (let k = 0; k < APPROACHES; k++) {
      const [margin, ...slope] = interpret(border, [[t], y, packed, modes]);
      const square = slope.reduce((sum, x) => sum + x * x, 0);
      normal = slope.map((x) => x / Math.sqrt(square));
      y = y.map((x, i) => x - margin * slope[i] / square);
    }
    const size = y.reduce((sum, x, i) => sum + Math.abs(normal[i]) * (Math.abs(x) + Math.abs(start[i])), 0) || 1;
    const beside = (share: number) =>
      interpret(energy, [[t], y.map((x, i) => x + share * size * normal[i]), packed])[0];
    const wide = Math.abs(beside(NEAR) - beside(-NEAR)), before = beside(NEAR / 16), after = beside(-NEAR / 16);
    const gap = Math.abs(after - before);
    if (!(gap >= wide / 2 && gap > 1e-10 * Math.max(Math.abs(before), Math.abs(beside(1e-2) - before)))) continue;
    throw new RangeError(
      `Cannot ${action}: H jumps from ${before.toPrecision(6)} to ${after.toPrecision(6)} at one of its switches, ` +
        "where it has no force. Shift one branch so that both meet, and give a wall as an event with an `effect`",
    );
  }
}
