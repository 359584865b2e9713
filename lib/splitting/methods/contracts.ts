/** What a problem offers to be split: y' = F₀(t, y) + F₁(t, y) + …, with a flow for each part. */
import type { NumericArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { Field, Problem } from "../../core/contracts.ts";

/** What is known of a part before a solve. It decides which schemes fit. */
export interface PartTraits {
  /** What messages call it, such as "the kinetic part". */
  readonly name: string;
  /** Its flow is unstable backwards in time, so no substep may have a negative real part. */
  readonly diffusive?: boolean;
  /** Its flow is unstable in imaginary time, as that of iΔ is, or is not defined there: substeps must be real. */
  readonly realSubsteps?: boolean;
  /** What it lacks for complex substeps, for messages: "a complexFlow". */
  readonly complexNeeds?: string;
  /** It does not depend on time. */
  readonly autonomous?: boolean;
  /** Two flows in a row equal one flow over the sum of their lengths, to rounding, so they may be merged. */
  readonly exact?: boolean;
  /** Its flow is a Runge-Kutta approximation, whose error the members of a pair may share and so not show. */
  readonly approximate?: boolean;
  /** It only advances time, so its flows are not counted. */
  readonly idle?: boolean;
}

/** How the parts of a problem relate. */
export interface SplitLayout {
  /** Two or more parts. A problem on a grid has the kinetic part first and the potential second. */
  readonly parts: readonly PartTraits[];
  /** The part along whose flow time advances; all others see it frozen. If absent, each part keeps its own time. */
  readonly clock?: number;
  /** True if the parts are (kinetic, potential). Strang and Yoshida then put the potential outside. */
  readonly kineticFirst?: boolean;
  /** True if the parts work on the wide states of compensated sums. They must then take only real substeps. */
  readonly compensated?: boolean;
}

/**
 * A part at work in one solve. States are the `data` of a `Dense`. The caller counts the flows in
 * `stats.exponentials`; the part counts the rest of its work.
 */
export interface BoundPart {
  /**
   * Replaces `y` by its flow over the substep dt + i·dtImag, from the time t + i·tImag. The imaginary parts are zero
   * unless the scheme is complex. On a fixed grid the same few substeps recur bit for bit, so they can key a cache.
   */
  flow(y: Float64Array, t: number, dt: number, dtImag: number, tImag: number): void;
  /** Drops what it has kept of earlier flows, since the equation may have changed. */
  forget?(): void;
  /** Writes F(t, y). The defect needs it of every part. */
  readonly field?: Field;
  /** True if the flow is linear in `y`, and so is its own derivative. */
  readonly linear?: boolean;
  /**
   * Replaces `d` by the derivative of the flow at `y` in the direction `d`, for a real substep, and leaves `y` as it
   * is. Without this or `linear`, the defect takes differences of the flow.
   */
  derivative?(d: Float64Array, y: Float64Array, t: number, dt: number): void;
  /** Writes the derivative of the flow at `y` by its starting time. Without this, the defect takes differences. */
  timeDerivative?(out: Float64Array, t: number, y: Float64Array, dt: number): void;
  /**
   * Replaces `y` by the flow over unit time of dt·F + weight·G. G is the double commutator (18c) of Thalhammer and
   * Thalhammer-Thurner, in which this part appears twice. A table entry (b, c) gives dt = b·h and weight = c·h³; in
   * the scheme "Mod", b = 2/3 and c = −1/72.
   */
  modifiedFlow?(y: Float64Array, t: number, dt: number, weight: number): void;
}

/** Parts whose flows all work on one `state`, which lasts only until other compiled code runs. */
export interface StagedParts {
  readonly parts: readonly BoundPart[];
  readonly state: Float64Array;
  /** Makes ready for a run of flows. */
  enter(): void;
}

/** A problem that `splitting` can solve. */
export interface SplitProblem<State extends NumericArray = NumericArray> extends Problem<State> {
  /** @internal The parts, and how they relate. */
  readonly layout: SplitLayout;
  /**
   * @internal Prepares the parts for one solve, in the order of `layout.parts`. `complex` tells whether they will get
   * complex states: it is true if the problem is complex, and also if it is real and the scheme is complex.
   */
  split(context: Context, complex: boolean): readonly BoundPart[];
  /** @internal Prepares the same parts in a form that is quicker in runs of steps, if they have one. */
  staged?(context: Context): StagedParts | undefined;
}

/** Whether a problem offers parts. */
export function isSplitProblem(problem: Problem): problem is SplitProblem {
  return typeof (problem as Partial<SplitProblem>).split === "function";
}
