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

/** How the steps are taken, and what is kept of them. */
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
