/** A formula of the state with `abs`, comparisons or the like, held to one smooth piece at a time. */
import { copy } from "../array/dense.ts";
import type { Context } from "../core/context.ts";
import type { SwitchedFormula } from "../core/contracts.ts";
import { compile } from "../formula/emit/compile.ts";
import { forward } from "../formula/graph/derivatives.ts";
import { dependence, perProgram, type Program } from "../formula/graph/program.ts";
import { type Switches, switchesOf } from "../formula/graph/switches.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";

/** A flow, of (t, h, y, parameters), with h among its parameters. One whose switches move with h cannot be frozen. */
const fromFlow = perProgram(({ graph, inputs: [t, h, y, parameters], outputs }: Program) => {
  const program = { graph, inputs: [t, y, [...h, ...parameters]], outputs }, margins = switchesOf(program)?.margins;
  const moves = margins && dependence(margins.graph, margins.inputs[2].slice(0, 1));
  return { program: margins?.outputs.some((node) => moves![node]) ? undefined : program };
});

const withTime = perProgram(({ graph, inputs, outputs }: Program): Program => {
  return { graph, inputs: [graph.variables(1), ...inputs], outputs };
});

/** Describes a program whose arguments have these `names`, if it has switches on y. */
export function switchedFormula(bound: Program, names: string[], packed: Float64Array): SwitchedFormula | undefined {
  const form = names.join(), isFlow = form === "t,h,y";
  const program = form === "t,y"
    ? bound
    : form === "y"
    ? withTime(bound)
    : isFlow
    ? fromFlow(bound).program
    : undefined;
  if (!program || !switchesOf(program)?.list.some(({ timeOnly }) => !timeOnly)) return undefined;
  return { bound, program, parameters: isFlow ? Float64Array.of(0, ...packed) : packed };
}

/** A program of (t, y, parameters, modes) as one that finds the modes behind the parameters. */
export const joined = perProgram(({ graph, inputs: [t, y, parameters, modes], outputs }: Program): Program => {
  return { graph, inputs: [t, y, [...parameters, ...modes]], outputs };
});

/** The rates of the margins, of (t, y, parameters and modes, y'). */
const ratesOf = perProgram((margins: Program): Program => {
  const { graph, inputs, outputs } = joined(margins), [t, y] = inputs, velocity = graph.variables(y.length);
  return {
    graph,
    inputs: [...inputs, velocity],
    outputs: forward(graph, outputs, [...t, ...y], [graph.one, ...velocity]),
  };
});

/** Two margins are the same switch while they ask for the same mixture of its sides, to this accuracy. */
const AGREEMENT = 1e-9;

/** Motion along a switch towards which the equation points from both sides. */
export interface Slide {
  /** The parameters and modes on the side from which the solution came, and on the other. */
  readonly near: Float64Array;
  readonly far: Float64Array;
  /** The margins that are zero along it. The first decides the mixture of the sides, and the others must agree. */
  readonly margins: readonly number[];
}

export class Switched {
  readonly switches: Switches;
  /** The number of its conditions: the margins, and one more for a slide. */
  readonly size: number;
  /** False while the formula is evaluated as it is written. */
  frozen = false;
  slide?: Slide;
  readonly #program: Program;
  readonly #argument: (t: number, state: Float64Array) => Float64Array | undefined;
  readonly #context: Context;
  readonly #direction: number;
  /** The parameters and then the modes, those two parts, and what the whole was before. */
  readonly #inputs: Float64Array;
  readonly #parameters: Float64Array;
  readonly #modes: Float64Array;
  readonly #earlier: Float64Array;
  /** The values on the two sides, and room for margins. */
  readonly #sides: Float64Array[];
  readonly #scratch: Float64Array;
  /** For each margin, how fast the near and the far side of a slide drive the solution into its zero. */
  readonly #pushes: Float64Array[];

  /** `direction` is that of the solve. */
  constructor({ program, parameters, argument }: SwitchedFormula, direction: number, context: Context) {
    const { workspace } = context, switches = this.switches = switchesOf(program)!;
    this.size = switches.owners.length + 1;
    this.#program = program;
    this.#argument = argument?.(context) ?? ((_, state) => state);
    this.#context = context;
    this.#direction = direction;
    [this.#inputs, this.#earlier] = workspace.several(2, parameters.length + switches.list.length);
    this.#inputs.set(parameters);
    this.#parameters = this.#inputs.subarray(0, parameters.length);
    this.#modes = this.#inputs.subarray(parameters.length);
    this.#sides = workspace.several(2, program.outputs.length);
    [this.#scratch, ...this.#pushes] = workspace.several(3, this.size);
  }

  /** Freezes the modes that hold at a time and state of the solve. */
  freeze(t: number, state: Float64Array): void {
    const y = this.#argument(t, state);
    copy(this.#earlier, this.#inputs);
    if (y) compile(this.switches.modes)(this.#modes, t, y, this.#parameters);
    this.frozen = y !== undefined;
    this.slide = undefined;
  }

  /** The formula's value. A piece may have none beyond its switch, as √y has not, and the written formula then serves. */
  evaluate(out: Float64Array, t: number, y: Float64Array, h?: number): void {
    if (h !== undefined) this.#inputs[0] = h;
    if (this.slide) this.#blend(out, t, y, this.slide);
    else if (this.frozen) compile(joined(this.switches.frozen))(out, t, y, this.#inputs);
    if (!this.frozen || !allFinite(out)) compile(this.#program)(out, t, y, this.#parameters);
  }

  /** Writes numbers that are above zero for as long as the present piece, or slide, is the right one. */
  conditions(out: Float64Array, t: number, state: Float64Array): void {
    const y = this.#argument(t, state);
    if (!y) return void out.fill(1);
    const margins = compile(joined(this.switches.margins)), last = this.size - 1, { slide } = this;
    margins(out, t, y, slide?.near ?? this.#inputs);
    out[last] = 1;
    if (slide) {
      const { owners } = this.switches, other = this.#scratch;
      margins(other, t, y, slide.far);
      for (let k = 0; k < last; k++) {
        if (slide.margins.some((along) => owners[along] === owners[k])) out[k] = 1;
        else if (out[k] === 1) out[k] = other[k];
      }
      this.#push(t, y, slide);
      out[slide.margins[0]] = this.#pushes[0][slide.margins[0]];
      out[last] = this.#pushes[1][slide.margins[0]];
      for (const k of slide.margins.slice(1)) out[k] = AGREEMENT - this.#discord(k, slide);
    }
    // A margin of zero still holds. One that is not finite lies in a branch whose own switch comes first.
    for (let k = 0; k <= last; k++) out[k] = Number.isFinite(out[k]) ? out[k] || Number.MIN_VALUE : 1;
  }

  /** The largest change of the value by the latest `freeze`. */
  jumpAt(t: number, state: Float64Array): number {
    const y = this.#argument(t, state)!;
    const [before, after] = this.#sides, run = compile(joined(this.switches.frozen));
    run(before, t, y, this.#earlier);
    run(after, t, y, this.#inputs);
    return after.reduce((most, x, i) => Math.max(most, Math.abs(x - before[i]) || 0), 0);
  }

  /** For a formula that is y' itself: begins to slide along the margins just passed, if both sides point at them. */
  trySliding(t: number, y: Float64Array, margins: readonly number[]): void {
    const slide = { near: this.#earlier, far: this.#inputs, margins };
    this.#push(t, y, slide);
    const holds = (k: number) => this.#pushes.every((push) => push[k] > 0) && this.#discord(k, slide) < AGREEMENT;
    if (margins.every(holds)) this.slide = { near: slide.near.slice(), far: slide.far.slice(), margins };
  }

  #push(t: number, y: Float64Array, { near, far, margins }: Slide): void {
    const field = compile(joined(this.switches.frozen)), rates = compile(ratesOf(this.switches.margins));
    this.#context.stats.evaluations++;
    for (let side = 0; side < 2; side++) {
      field(this.#sides[side], t, y, side === 0 ? near : far);
      rates(this.#pushes[side], t, y, near, this.#sides[side]);
      for (const k of margins) this.#pushes[side][k] *= side === 0 ? -this.#direction : this.#direction;
    }
  }

  /** How far the mixture that keeps margin `k` at zero is from that of the slide. */
  #discord(k: number, { margins: [first] }: Slide): number {
    const [near, far] = this.#pushes;
    return Math.abs(near[k] / (near[k] + far[k]) - near[first] / (near[first] + far[first]));
  }

  /** The mixture of the two sides that stays on the switch (Filippov 1960). */
  #blend(out: Float64Array, t: number, y: Float64Array, slide: Slide): void {
    this.#push(t, y, slide);
    const [near, far] = this.#sides, [k] = slide.margins, a = this.#pushes[0][k], b = this.#pushes[1][k];
    for (let i = 0; i < out.length; i++) out[i] = near[i] === far[i] ? near[i] : (b * near[i] + a * far[i]) / (a + b);
  }
}
