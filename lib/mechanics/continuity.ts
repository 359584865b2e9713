/** Finds a step in an energy. It would give an impulse, which no derivative shows, so a solve would pass it unawares. */
import { StepFailure } from "../core/context.ts";
import type { Trigger } from "../core/contracts.ts";
import { compile } from "../formula/emit/compile.ts";
import { reverse } from "../formula/graph/derivatives.ts";
import { interpret, perProgram, type Program } from "../formula/graph/program.ts";
import { switchesOf } from "../formula/graph/switches.ts";

/** The many switches of a large model are alike, so a few tell whether they need watching. */
const MOST_TRIED = 8;
/** Steps of Newton's iteration towards a switch. */
const APPROACHES = 20;
/** H is compared at this share of the state's size on each side of a switch, and again 16 times nearer. */
const NEAR = 1e-7;

/** The margins of the switches of the state at which H might jump. */
const bordersOf = perProgram((energy: Program): Program | undefined => {
  const { list, owners, margins } = switchesOf(energy) ?? {};
  const outputs = margins?.outputs.filter((_, k) => list![owners![k]].jumps && !list![owners![k]].timeOnly);
  return outputs?.length ? { ...margins!, outputs } : undefined;
});

/** If the energy has a jump: a trigger that ends the solve there. A jump that the solution never reaches does no harm. */
export function jumpGuard(
  energy: Program,
  first: number,
  start: Float64Array,
  packed: Float64Array,
): Trigger | undefined {
  const borders = bordersOf(energy);
  if (!borders) return undefined;
  const { graph, inputs, outputs: margins } = borders;
  const modes = Float64Array.from(interpret(switchesOf(energy)!.modes, [[first], start, packed]));

  /** The size of the jump at the point of a border that is nearest to a state, or 0. */
  function jumpAt(margin: number, t: number, state: Float64Array): number {
    const border = { graph, inputs, outputs: [margin, ...reverse(graph, [margin], [graph.one], inputs[1])] };
    let y = Array.from(state), normal = y;
    for (let k = 0; k < APPROACHES; k++) {
      const [value, ...slope] = interpret(border, [[t], y, packed, modes]);
      const square = slope.reduce((sum, x) => sum + x * x, 0);
      normal = slope.map((x) => x / Math.sqrt(square));
      y = y.map((x, i) => x - value * slope[i] / square);
    }
    const size = y.reduce((sum, x, i) => sum + Math.abs(normal[i]) * (Math.abs(x) + Math.abs(start[i])), 0) || 1;
    const beside = (share: number) =>
      interpret(energy, [[t], y.map((x, i) => x + share * size * normal[i]), packed])[0];
    const [gap, wide] = [NEAR / 16, NEAR].map((share) => Math.abs(beside(share) - beside(-share)));
    const rounding = 1e-10 * Math.max(Math.abs(beside(0.1)), Math.abs(beside(-0.1)));
    return gap === Infinity || (gap >= wide / 2 && gap > (rounding || 0)) ? gap : 0;
  }

  const stride = Math.ceil(margins.length / MOST_TRIED);
  if (!margins.some((margin, k) => k % stride === 0 && jumpAt(margin, first, start))) return undefined;
  return {
    name: "a switch of H",
    size: margins.length,
    when: (out, t, y) => compile(borders)(out, t, y, packed, modes),
    effect(y, t, parts) {
      const gap = Math.max(...parts.map((k) => jumpAt(margins[k], t, y)));
      if (gap === 0) return;
      throw new StepFailure(
        `H jumps by ${gap.toPrecision(3)} at t = ${t}, which exerts no force. Shift one branch so that both meet, ` +
          "and give a wall as an event with an `effect`",
      );
    },
  };
}
