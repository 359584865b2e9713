/**
 * The Dyson series of a small generator of formulas, summed in compiled code. Around one time it is the Taylor series of
 * the state, and the formulas give the generator's own derivatives, so nothing need be sampled or fitted.
 */
import type { Context } from "../../core/context.ts";
import type { Interpolant, Leap } from "../../core/contracts.ts";
import { withOpenFactors } from "../../formula/graph/familiar.ts";
import { jetCost } from "../../ode/taylor/kernel.ts";
import { TaylorScheme } from "../../ode/taylor/taylor_scheme.ts";
import { kernelFor } from "../../ode/taylor/taylor_series.ts";
import type { LinearProblem } from "../algebra/contracts.ts";

/** With this many terms, and the last ones at this share of the state, what is left out is below the rounding. */
const ORDER = 20, LAST_TERMS = 1e-15;
/** Beyond these doubles in the state and operations in a step, the sampled series is as quick. */
const MAX_STATE = 8, MAX_COST = 1600;
/** Fewer radians than this do not repay the compiling. */
const FEWEST_RADIANS = 500;
/** It follows every turn, in about one step for each radian, where sampled steps may leap over many. So it ends here. */
const MOST_STEPS = 30_000;

export class CompiledSeries {
  readonly #problem: LinearProblem;
  readonly #context: Context;
  #scheme?: TaylorScheme;
  #stepsLeft = MOST_STEPS;

  private constructor(problem: LinearProblem, context: Context) {
    this.#problem = problem;
    this.#context = context;
  }

  /** It is undefined unless the problem is small, and made of formulas that do not switch. */
  static of(problem: LinearProblem, context: Context): CompiledSeries | undefined {
    const fits = problem.program && !context.frozen && problem.start.data.length <= MAX_STATE;
    return fits ? new CompiledSeries(problem, context) : undefined;
  }

  /** Like `Scheme.leap`. It begins once the state, at its present `pace` in radians, has many turns ahead. */
  leap(pace: number, leap: Leap, y: Float64Array, previous: Float64Array, out: Float64Array): number {
    if (this.#stepsLeft <= 0) return 0;
    const scheme = this.#scheme ??= this.#begin(pace * Math.abs(this.#problem.span[1] - leap.t), y);
    if (!scheme) return 0;
    leap.most = Math.min(leap.most, this.#stepsLeft);
    const count = scheme.leap(leap, y, previous, out);
    // Where the formulas have no series, the sampled one takes over for good.
    this.#stepsLeft = count > 0 ? this.#stepsLeft - count : 0;
    return count;
  }

  /** The states inside the last step of the latest leap. */
  interpolant(t: number, h: number, y: Float64Array): Interpolant | undefined {
    return this.#scheme!.interpolant(t, h, y);
  }

  #begin(radians: number, y: Float64Array): TaylorScheme | undefined {
    if (!(radians >= FEWEST_RADIANS && radians <= MOST_STEPS)) return undefined;
    const given = this.#problem, context = this.#context, { program, factors } = withOpenFactors(given.program!());
    if (jetCost(program, ORDER) > MAX_COST) return void (this.#stepsLeft = 0);
    const definition = { ...given.definition!, packed: Float64Array.of(...given.definition!.packed, ...factors) };
    const problem = { ...given, definition, program: () => program };
    const atol = Math.min(context.settings.atol, LAST_TERMS * Math.hypot(...y));
    const tolerance = { rtol: LAST_TERMS, atol, keepsSmallEntries: true };
    return new TaylorScheme(problem, kernelFor(problem, ORDER, 1), context, tolerance);
  }
}
