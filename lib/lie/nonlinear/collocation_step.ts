/** The work inside one collocation step, in pieces that a serial method and a pipeline can both put together. */
import { copy } from "../../array/dense.ts";
import { largestMagnitude, turning } from "../../linalg/flat/norms.ts";
import type { Context } from "../../core/context.ts";
import type { CollocationRule } from "./collocation_rules.ts";
import type { Generator, LieProblem } from "../algebra/contracts.ts";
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

/** What the steps of one thread share, since each needs it only during a sweep. */
export class PicardScratch {
  readonly generator: Generator;
  readonly samples: Float64Array[];
  readonly runner: FormulaRunner;
  readonly moved: Float64Array;
  readonly rule: CollocationRule;
  readonly context: Context;

  constructor(rule: CollocationRule, problem: LieProblem, context: Context) {
    const { action: { algebra } } = this.generator = problem.generator(context);
    this.samples = rule.nodes.map(() => algebra.element());
    this.runner = new FormulaRunner(rule.all, algebra, this.samples, context.stats);
    this.moved = context.workspace.floats(problem.start.data.length);
    this.rule = rule;
    this.context = context;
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
    const { rule, context: { workspace }, generator: { action: { algebra } }, moved } = scratch;
    this.#scratch = scratch;
    this.#states = workspace.several(rule.all.stages[0].length, moved.length);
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
    const { rule: { nodes }, generator: { action, sample }, samples, runner, moved, context } = this.#scratch;
    const states = this.#states, offset = Number(nodes[0] === 0);
    context.stats.iterations++;
    if (offset && !known) sample(samples[0], t, y);
    for (let j = offset; j < nodes.length; j++) sample(samples[j], t + nodes[j] * h, states[j - offset]);
    const exponents = runner.run(0, h);
    let change = 0, size = largestMagnitude(y);
    for (let m = 0; m < states.length; m++) {
      action.exponentiate(exponents[m]);
      action.move(moved, y);
      const state = states[m];
      for (let i = 0; i < state.length; i++) {
        change = Math.max(change, Math.abs(moved[i] - state[i]));
        size = Math.max(size, Math.abs(state[i] = moved[i]));
      }
    }
    const last = exponents[states.length - 1], omega = this.#omega;
    for (let i = 0; i < omega.length; i++) this.#omegaChange[i] = last[i] - omega[i], omega[i] = last[i];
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
