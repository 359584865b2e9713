/** What a stochastic oscillator offers its methods. */
import type { Context } from "../../core/context.ts";
import type { Problem } from "../../core/contracts.ts";
import type { AdditiveProblem, CompiledStep } from "../noise/contracts.ts";

/** An oscillator's coefficients, bound to one solve. */
export interface OscillatorTerms {
  omegaSquared(t: number): number;
  sigma(t: number): number;
  /** Takes a time that has been through `context.inside`, so that a loop over paths need not repeat that. */
  force(t: number, x: number): number;
  /** Writes the force on each pair (x, x') of `y`, unchecked, if there is one. Call `force` when diagnosing. */
  readonly forces?: (out: Float64Array, t: number, y: Float64Array) => void;
}

/** What `stochasticOscillator` builds. */
export interface StochasticOscillator extends AdditiveProblem {
  /** @internal */
  oscillator(context: Context): OscillatorTerms;
  /** @internal The step of `oscillatorMagnus`, if the coefficients are formulas. */
  magnusStep?(): CompiledStep;
}

/** Whether a problem is a `StochasticOscillator`. */
export function isOscillator(problem: Problem): problem is StochasticOscillator {
  return "oscillator" in problem;
}
