/** The steps of a splitting scheme: plain, merged, and with each kind of error estimate. */
import type { Complex } from "../../array/types.ts";
import { modulus } from "../../linalg/flat/norms.ts";
import { scale } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { Scheme } from "../../core/contracts.ts";
import type { BoundPart, SplitLayout, StagedParts } from "./contracts.ts";
import { Defect } from "./defect.ts";
import { runPlan, sharedSubsteps, type Substep } from "./plan.ts";

/** A plan bound to the parts of one solve. */
export interface Splitter {
  readonly plan: readonly Substep[];
  readonly parts: readonly BoundPart[];
  readonly staged?: StagedParts;
  readonly layout: SplitLayout;
  /** The number of doubles in a state. */
  readonly length: number;
  readonly context: Context;
}

/** Replaces `y` by the state at t + h, and writes the estimate of its local error. */
export type Estimator = (y: Float64Array, error: Float64Array, t: number, h: number) => void;

/** The estimate κ(S − Ŝ) from a partner Ŝ. The substeps that both share at their start are done once. */
export function pairEstimator(splitter: Splitter, partner: readonly Substep[], kappa: Complex): Estimator {
  const { plan, parts, length, context: { stats } } = splitter;
  const shared = sharedSubsteps(plan, partner);
  const head = plan.slice(0, shared), tail = plan.slice(shared), partnerTail = partner.slice(shared);
  return (y, error, t, h) => {
    runPlan(head, parts, y, t, h, stats);
    error.set(y);
    runPlan(tail, parts, y, t, h, stats);
    runPlan(partnerTail, parts, error, t, h, stats);
    for (let i = 0; i < length; i++) error[i] = y[i] - error[i];
    scale(error, kappa.re, kappa.im, error);
  };
}

/** The estimate h·D/(p + 1) from the classical (θ = 0) or the symmetrized (θ = ½) defect D. */
export function defectEstimator(splitter: Splitter, order: number, theta: number): Estimator {
  const { plan, parts, layout, length, context } = splitter;
  const defect = new Defect(plan, parts, layout, theta, length, context);
  return (y, error, t, h) => {
    defect.step(y, error, t, h);
    for (let i = 0; i < length; i++) error[i] *= h / (order + 1);
  };
}

/** Several steps in which the last flow of each is merged with the first of the next, if the plan allows it. */
function mergedSteps(splitter: Splitter): Scheme["advance"] {
  const { plan, staged, layout, context: { stats } } = splitter, { parts } = staged ?? splitter;
  const first = plan[0], last = plan[plan.length - 1];
  const mergeable = first.part === last.part && layout.parts[first.part].exact && !first.commutator && !last.commutator;
  if (!mergeable) return undefined;
  const opening = [first], closing = plan.slice(1);
  const joined = [...plan.slice(1, -1), { ...last, re: last.re + first.re, im: last.im + first.im }];
  return (t, h, count, y, out) => {
    if (count === 0) return out.set(y);
    const state = staged?.state ?? out;
    state.set(y);
    staged?.enter();
    runPlan(opening, parts, state, t, h, stats);
    for (let n = 0; n < count; n++) runPlan(n + 1 < count ? joined : closing, parts, state, t + n * h, h, stats);
    if (staged) out.set(state);
  };
}

/** The steps of a plan. With `correct`, each subtracts its estimate. */
export function splittingSteps(
  splitter: Splitter,
  estimate?: { estimator: Estimator; errorPower: number; correct: boolean },
): Scheme {
  const { plan, parts, length, context } = splitter;
  const correction = estimate?.correct ? context.workspace.floats(length) : null;
  return {
    errorPower: estimate?.errorPower,
    advance: correction ? undefined : mergedSteps(splitter),
    step(t, h, y, out, error) {
      out.set(y);
      error ??= correction;
      if (!error) return runPlan(plan, parts, out, t, h, context.stats);
      estimate!.estimator(out, error, t, h);
      if (correction) { for (let i = 0; i < length; i++) out[i] -= error[i]; }
    },
  };
}

/** Runs a complex scheme on a real problem: each step starts from a real state, and keeps the real part. */
export function realPartOf(scheme: Scheme, length: number, context: Context): Scheme {
  const [state, next, estimate] = context.workspace.several(3, 2 * length);
  const realNext = next.subarray(0, length), realEstimate = estimate.subarray(0, length);
  return {
    errorPower: scheme.errorPower,
    step(t, h, y, out, error) {
      state.set(y);
      scheme.step(t, h, state, next, error && estimate);
      out.set(realNext);
      if (!error) return;
      // For real equations the leading error of some pairs is imaginary, so its real part alone would be blind.
      for (let i = 0; i < length; i++) {
        const re = realEstimate[i], im = estimate[length + i];
        error[i] = (re < 0 ? -1 : 1) * modulus(re, im);
      }
    },
  };
}
