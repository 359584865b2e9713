/** The work inside one collocation step, in pieces that a serial method and a pipeline can both put together. */
import { copy } from "../../array/dense.ts";
import { largestMagnitude, turning } from "../../linalg/flat/norms.ts";
import type { Context } from "../../core/context.ts";
import type { CollocationRule } from "./collocation_rules.ts";
import type { Generator, LieProblem } from "../algebra/contracts.ts";
import { Formula } from "../algebra/formula.ts";
import { FormulaRunner } from "../algebra/formula_runner.ts";

/** The relative noise in an exponential, for each unit of its exponent. No iteration gets below it. */
const ROUNDING = 8 * Number.EPSILON;
/** The exponent may change by this many tolerances in a sweep that counts as converged. */
const EXPONENT_SLACK = 100;

/** The group element of one step of a linear problem, which is found without the state. */
export class StepPropagator {
  readonly generator: Generator;
  readonly samples: Float64Array[];
  readonly #nodes: readonly number[];
  readonly #runner: FormulaRunner;
  readonly #anyState: Float64Array;

  constructor({ nodes, end }: CollocationRule, problem: LieProblem, context: Context) {
    const { action: { algebra } } = this.generator = problem.generator(context);
    this.samples = nodes.map(() => algebra.element());
    this.#nodes = nodes;
    this.#runner = new FormulaRunner(end, algebra, this.samples, context.stats);
    this.#anyState = problem.start.data;
  }

  /** Makes the generator's action move states from t to t + h. */
  form(t: number, h: number): void {
    const { action, sample } = this.generator, nodes = this.#nodes;
    for (let j = 0; j < nodes.length; j++) sample(this.samples[j], t + nodes[j] * h, this.#anyState);
    action.exponentiate(this.#runner.run(0, h)[0]);
  }
}

/** How the tasks of a sweep are divided: task k falls to the thread whose `place` is k modulo `count`. */
export interface Division {
  readonly place: number;
  readonly count: number;
  /**
   * Runs `work`, which fills `outputs[k]` for this thread's tasks, and fills the rest from the other threads. If the
   * work throws on one thread, this throws on all.
   */
  gather(outputs: readonly (readonly Float64Array[])[], work: () => void): void;
}

const ALONE: Division = { place: 0, count: 1, gather: (_, work) => work() };

/** The two halves of a sweep, and the memory that the steps of one thread share since each needs it only then. */
export class PicardScratch {
  readonly generator: Generator;
  readonly samples: Float64Array[];
  /** The states that the latest exponents give, and the last of those exponents. */
  readonly moved: Float64Array[];
  readonly omega: Float64Array;
  readonly context: Context;
  readonly #nodes: readonly number[];
  readonly #division: Division;
  readonly #runner: FormulaRunner;
  /** The outputs of the tasks of each half. */
  readonly #sampled: Float64Array[][];
  readonly #results: Float64Array[][];

  constructor({ nodes, all }: CollocationRule, problem: LieProblem, context: Context, division = ALONE) {
    const { action: { algebra } } = this.generator = problem.generator(context), [exponents] = all.stages;
    const own = division === ALONE
      ? all
      : new Formula(exponents.filter((_, m) => m % division.count === division.place));
    this.samples = nodes.map(() => algebra.element());
    this.moved = context.workspace.several(exponents.length, problem.start.data.length);
    this.omega = algebra.element();
    this.context = context;
    this.#nodes = nodes;
    this.#division = division;
    this.#runner = new FormulaRunner(own, algebra, this.samples, context.stats);
    this.#sampled = this.samples.map((sample) => [sample]);
    this.#results = this.moved.map((state, m) => m < exponents.length - 1 ? [state] : [state, this.omega]);
  }

  /** Samples the generator at the nodes. A node at the start has the state `y`, and is skipped if it is `known`. */
  sample(t: number, h: number, y: Float64Array, states: readonly Float64Array[], known: boolean): void {
    const { generator: { sample }, samples } = this, nodes = this.#nodes, offset = Number(nodes[0] === 0);
    const { place, count } = this.#division;
    if (place === 0) this.context.stats.iterations++;
    this.#division.gather(this.#sampled, () => {
      for (let j = place; j < nodes.length; j += count) {
        if (j >= offset) sample(samples[j], t + nodes[j] * h, states[j - offset]);
        else if (!known) sample(samples[j], t, y);
      }
    });
  }

  /** Forms the exponents from the samples, and moves `y` by each. */
  move(h: number, y: Float64Array): void {
    const { generator: { action }, moved } = this, { place, count } = this.#division;
    this.#division.gather(this.#results, () => {
      const exponents = this.#runner.run(0, h);
      for (let m = place, k = 0; m < moved.length; m += count, k++) {
        action.exponentiate(exponents[k]);
        action.move(moved[m], y);
        if (m === moved.length - 1) copy(this.omega, exponents[k]);
      }
    });
  }
}

/** Picard's iteration yₘ ← exp(Ωₘ)·y for the states at the nodes of one step: (3.12) of Krull and Minion (2019). */
export class PicardStep {
  /** The latest state at the end of the step. */
  readonly end: Float64Array;
  readonly #scratch: PicardScratch;
  /** The states that the exponents give. The last is `end`. */
  readonly #states: Float64Array[];
  /** The last exponent of the latest sweep, and its change in that sweep. */
  readonly #omega: Float64Array;
  readonly #omegaChange: Float64Array;
  #residual = NaN;

  constructor(scratch: PicardScratch) {
    const { context: { workspace }, generator: { action: { algebra } }, moved } = scratch;
    this.#scratch = scratch;
    this.#states = workspace.several(moved.length, moved[0].length);
    this.end = this.#states[this.#states.length - 1];
    this.#omega = algebra.element();
    this.#omegaChange = algebra.element();
  }

  /** Starts from the guess that the state stays at `y`. */
  begin(y: Float64Array): void {
    for (let m = 0; m < this.#states.length; m++) copy(this.#states[m], y);
    this.#omega.fill(0);
    this.#residual = NaN;
  }

  /**
   * Improves all states once, and returns the residual: their largest change in any entry, over the largest entry.
   * `y` is the state at t, and may differ from sweep to sweep. Set `known` if the thread's last sweep had this t and y.
   */
  sweep(t: number, h: number, y: Float64Array, known = false): number {
    const scratch = this.#scratch, states = this.#states;
    scratch.sample(t, h, y, states, known);
    scratch.move(h, y);
    let change = 0, size = largestMagnitude(y);
    for (let m = 0; m < states.length; m++) {
      const state = states[m], moved = scratch.moved[m];
      for (let i = 0; i < state.length; i++) {
        change = Math.max(change, Math.abs(moved[i] - state[i]));
        size = Math.max(size, Math.abs(state[i] = moved[i]));
      }
    }
    const last = scratch.omega, omega = this.#omega;
    for (let i = 0; i < omega.length; i++) {
      this.#omegaChange[i] = last[i] - omega[i];
      omega[i] = last[i];
    }
    return this.#residual = change === 0 ? 0 : change / size;
  }

  /**
   * Whether the latest sweep met the tolerance. The exponent must have settled too, since the residual does not see
   * entries of the state that are small only because of their unit.
   */
  converged(tolerance: number): boolean {
    const { algebra } = this.#scratch.generator.action, scale = 1 + turning(this.#omega, algebra);
    const allowed = Math.max(tolerance, Math.min(ROUNDING * scale, Math.sqrt(ROUNDING)));
    return this.#residual <= allowed && turning(this.#omegaChange, algebra) <= EXPONENT_SLACK * allowed * scale;
  }
}
