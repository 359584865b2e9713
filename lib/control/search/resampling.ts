/** The growth of a spline during a search: (42) and (43) of dos Santos and Kokkelmans (2025). */
import { toView } from "../../array/dense.ts";
import { remembered } from "../../core/remembered.ts";
import { norm } from "../../linalg/measures.ts";
import { total } from "../../numeric/total.ts";
import { type ControlProblem, MOST_DENSE } from "../cost/problem.ts";
import { compileMagnus } from "../polynomials/compile.ts";
import { widthOf } from "../pulse/hermite.ts";
import { knotDerivatives, type Pulse, splineOf } from "../pulse/spline.ts";
import { ACTION, MAX_SEGMENTS } from "./constraints.ts";
import { complexMatrixOf } from "../../linalg/operator/operator_use.ts";

/** k_M and Γ, which the paper does not state. */
const TRUNCATION = { depth: 8, degree: 10 };
/** A resampled spline has at most this share of the threshold. */
const HEADROOM = 0.1;

/** Refuses a search whose pulses the estimate does not cover. */
export function checkResampling({ drives, variants }: ControlProblem, clock: number | undefined): void {
  if (clock) {
    throw new TypeError(`Cannot ${ACTION}: resample and clock contradict each other, for each tick is a segment`);
  }
  const levels = Math.max(...variants[0].map(({ from }) => from.shape[0]));
  if (drives === 1 && levels <= MOST_DENSE) return;
  throw new TypeError(
    `Cannot ${ACTION}: resample needs one drive and at most ${MOST_DENSE} levels, but the problem has ${drives} and ` +
      `${levels}. Choose the number of segments instead`,
  );
}

/** The series of each sector, and the 1-norms of its basis. */
function seriesOf(problem: ControlProblem, derivatives: number) {
  return remembered(problem, `last terms ${derivatives}`, () =>
    problem.variants.flat().map(({ generators }) => {
      const [A, B] = generators.map((generator) => toView(complexMatrixOf(generator)));
      const series = compileMagnus({ A, B, ...TRUNCATION, derivatives });
      return { series, sizes: Array.from({ length: series.dimension }, (_, mu) => norm(series.basis(mu), 1)) };
    }));
}

/** The size (42) of the last Magnus term, in the sector where it is largest, summed over the segments as in (43). */
export function truncationEstimate(problem: ControlProblem, pulse: Pulse): number {
  const width = widthOf(pulse.smoothness), sectors = seriesOf(problem, width - 1);
  return total(pulse.durations.map((h, s) => {
    const d = Array.from({ length: width }, (_, order) => pulse.derivative(pulse.knots[s], order));
    return Math.max(...sectors.map(({ series, sizes }) => {
      const { data } = series.lastTerm(h, d);
      return Math.sqrt(sizes.reduce((sum, size, mu) => sum + (size * data[mu]) ** 2, 0));
    }));
  }));
}

/** Whether the estimate is above the threshold, and the spline can still grow. */
export function isOutgrown(problem: ControlProblem, pulse: Pulse, threshold: number): boolean {
  return pulse.durations.length < MAX_SEGMENTS && truncationEstimate(problem, pulse) > threshold;
}

/** The pulse through its own values and derivatives at more, equally spaced knots: enough to leave headroom. */
export function resampled(problem: ControlProblem, pulse: Pulse, threshold: number): Pulse {
  const { duration } = pulse;
  let finer = pulse;
  for (let excess; (excess = truncationEstimate(problem, finer) / (HEADROOM * threshold)) > 1;) {
    const { length } = finer.durations;
    if (length === MAX_SEGMENTS) break;
    // The sum falls as the number of segments to the power k_M.
    const count = Math.min(MAX_SEGMENTS, Math.floor(length * Math.min(2, excess ** (1 / TRUNCATION.depth))) + 1);
    const knots = Array.from({ length: count + 1 }, (_, k) => duration * k / count);
    const derivatives = knotDerivatives(pulse).map((_, order) => knots.map((t) => pulse.derivative(t, order)));
    finer = splineOf(Array(count).fill(duration / count), derivatives);
  }
  return finer;
}
