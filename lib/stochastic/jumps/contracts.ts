/** What a problem with jumps offers its methods. */
import type { RealArray } from "../../array/types.ts";
import type { Field, Problem } from "../../core/contracts.ts";
import type { AdditiveProblem, StochasticProblem } from "../noise/contracts.ts";
import type { JumpClock } from "./jump_times.ts";
import type { Context } from "../../core/context.ts";

/** A checked source. */
export interface Jumps {
  readonly clock: (context: Context) => JumpClock;
  readonly size: (context: Context) => Field;
  /** The rate, if the jumps are compensated. */
  readonly compensation?: (t: number) => number;
}

/** What `additiveSde` builds if it is given `jumps`. The state at the time of a jump is that after it. */
export interface JumpProblem extends StochasticProblem<RealArray> {
  /** @internal The equation between the jumps. */
  readonly diffusion: AdditiveProblem;
  /** @internal */
  readonly jumps: readonly Jumps[];
}

/** Whether a problem is a `JumpProblem`. */
export function hasJumps(problem: Problem): problem is JumpProblem {
  return "diffusion" in problem && "jumps" in problem;
}
