import type { ArrayInput, RealInput } from "../array/types.ts";
import type { Problem } from "../core/contracts.ts";
import type { ParameterValues, StateFormula } from "../model/formula.ts";
import type { ProgressReport } from "../platform/progress.ts";
import type { EventRules } from "./events/rules.ts";
import { STEP_OPTIONS, type StepOptions } from "./stepping/options.ts";

/** How the steps are taken, and what happens between them. */
export interface StepperOptions<P extends Problem = Problem> extends StepOptions<P> {
  /** Conditions to locate and given times, at which the state may change or the solve may end. */
  events?: EventRules<P["y0"]>;
}

/**
 * How the steps are taken, and what is kept of them.
 *
 * `saveAt` and events read between the steps from an interpolant, whose error is of the size of the tolerance, and
 * which keeps what the steps keep. "DP853" has one of order 7 for three more evaluations, and "RKN86" for four. "DP54"
 * has one of order 4, and the explicit schemes of orders 2 to 4 have a cubic, at no cost. `muntheKaas` interpolates its
 * exponent in the same way, for one evaluation more. `taylorSeries` reads its own series, and a constant operator
 * shares one Krylov space among many times. In adaptive steps, `dysonSeries` and the Magnus and commutator-free methods
 * on large `terms` read the Dyson series. Other explicit methods take a partial step for each time.
 *
 * `globalError` extrapolates from a second solution, which cuts each step in two. That solution makes its own finer
 * search for pulses, also with `maxStep` or fixed steps, and keeps the digits of small entries whatever `atol` is. It
 * includes the error in the time of each event. Near rounding, only the size of the estimate has a meaning. Problems
 * with noise refuse it.
 *
 * `derivatives` are solved together with the state, and `rtol` and `atol` hold for them too. They are given at the
 * saved times only. How they are found depends on the problem:
 *
 * - An `ode`, also a stiff one or one with a `mass`, and a delay equation become a larger equation of their kind.
 * - So do `linearOde`, `schrodinger`, `lindblad` and `lieOde`, up to 96 real numbers in the state and its derivatives
 *   together. The derivatives then keep the structure too, and with fixed steps they are those of the very steps.
 * - For larger ones, `secondOrderOde`, `semilinearOde`, mechanics and waves on a grid, a second, adaptive solve gives
 *   the derivatives of the exact solution. If an event has an effect or is terminal, the state also comes from a
 *   general method in adaptive steps. Large operators in `terms` are only applied, so only their factors need to be
 *   formulas.
 * - `sde`, `additiveSde` and `linearSde` are differentiated along the path, with the same noise.
 *
 * `gradient` says how jumps are treated, and what is refused.
 */
export interface SolveOptions<P extends Problem = Problem, Observed extends ArrayInput = ArrayInput>
  extends StepperOptions<P> {
  /** Save at these times, in the order of the span, and not at every step. They never change the steps. */
  saveAt?: RealInput;
  /** Save this function of the state in its place. */
  observe?: ((t: number, y: P["y0"]) => Observed) | StateFormula<never, ParameterValues, Observed>;
  /** Also compute the derivatives of what is saved by these parameters, as `solution.derivatives`. It needs formulas. */
  derivatives?: readonly string[];
  /** Also estimate the error of the final state, as `solution.globalError`. It about triples the work. */
  globalError?: boolean;
  /**
   * By default a bar appears after a second, in a notebook or on a terminal. `false` hides it, `true` shows it at once
   * and in a log too, and a function receives reports in its place, which count the time of the span that is covered.
   */
  progress?: boolean | ((report: ProgressReport) => void);
  /** Fail after this many seconds, with a `SolveError` that holds the solution so far. */
  maxSeconds?: number;
}

/** The keys of `StepperOptions`. */
export const STEPPER_OPTIONS: readonly string[] = [...STEP_OPTIONS, "events"];
/** The keys of `SolveOptions`. */
export const SOLVE_OPTIONS: readonly string[] = [
  ...STEPPER_OPTIONS,
  ...["saveAt", "observe", "globalError", "progress", "maxSeconds"],
];
