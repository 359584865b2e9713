/** A `linearAdditiveSde` as the methods that follow a path see it: a drift, a noise matrix, and their derivatives. */
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { turning } from "../../linalg/flat/norms.ts";
import type { Context } from "../../core/context.ts";
import type { Span } from "../../model/problem.ts";
import { additiveTerms } from "../noise/additive.ts";
import type { Field } from "../../core/contracts.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import type { AdditiveTerms } from "../noise/contracts.ts";
import type { GaussianTerms, ValueAt } from "./dense_scheme.ts";
import { NoiseFactor } from "./noise_factor.ts";
import { bindLatest, type Coefficient } from "../../model/coefficient.ts";
import type { Deferred } from "../../model/derivatives.ts";

/** The step of the differences for C', as a share of the problem's time scale, and the error that they leave. */
const DIFFERENCE_STEP = 1e-5, DIFFERENCE_ERROR = 1e-6;

/**
 * G(t) with GGᵀ = C' − AC − CAᵀ, for methods that follow a path. Section 4.1 of Jasuja and Atzberger prints G in place
 * of GGᵀ.
 */
function balancingNoise(
  terms: GaussianTerms,
  varies: boolean,
  A: ValueAt,
  span: Span,
  context: Context,
  slope?: ValueAt,
): ValueAt {
  const { n } = terms, covariance = terms.covariance!, { workspace } = context;
  const algebra = new MatrixAlgebra(n, false, workspace), factor = new NoiseFactor(n, workspace);
  const [product, balance] = workspace.several(2, n * n), first = Math.min(...span), last = Math.max(...span);
  const direction = span[1] < span[0] ? -1 : 1;
  let known = NaN;
  return (t) => {
    const time = terms.constant ? 0 : context.inside(t);
    if (time === known && !context.diagnosing) return factor.matrix;
    const a = A(t), rate = Math.max(turning(a, algebra), 1 / (last - first)), C = covariance(t);
    algebra.multiply(product, a, C);
    for (let i = 0; i < n; i++) {
      factor.units[i] = rate * C[i * n + i];
      for (let j = 0; j < n; j++) balance[i * n + j] = -direction * (product[i * n + j] + product[j * n + i]);
    }
    const gap = Math.max(DIFFERENCE_STEP / rate, 2 ** 20 * Number.EPSILON * Math.abs(t));
    const centre = Math.max(first + gap, Math.min(last - gap, t));
    if (slope) addScaled(balance, direction, 0, slope(t));
    for (let k = -1; varies && !slope && k <= 1; k++) {
      // The slope at t of the parabola through three samples, which stay inside the span.
      const weight = direction * (k / 2 + (t - centre) / gap * (k === 0 ? -2 : 1)) / gap;
      const sample = covariance(centre + k * gap);
      for (let p = 0; p < sample.length; p++) balance[p] += weight * sample[p];
    }
    if (!factor.compute(balance, DIFFERENCE_ERROR, DIFFERENCE_ERROR)) {
      throw new RangeError(
        `Cannot solve: no noise gives the equilibrium covariance C, since C' − AC − CAᵀ has a negative eigenvalue at ` +
          `t = ${t}. Check A and covariance, or give \`noise\``,
      );
    }
    known = time;
    return factor.matrix;
  };
}

/** What is known of how the coefficients change with time. */
export interface Changes {
  /** The noise or the covariance, whichever is given, and its derivative if it is a formula. */
  readonly stated: Coefficient;
  readonly slope?: Deferred;
  /** ∂/∂t of the drift, if that is known. */
  readonly timeDerivative?: Field;
}

/** The terms for methods that see any additive problem. */
export function pathTerms(
  terms: GaussianTerms,
  changes: Changes,
  span: Span,
  context: Context,
): AdditiveTerms {
  const { n, forcing, constantA } = terms, algebra = new MatrixAlgebra(n, false, context.workspace);
  const matrix = algebra.element();
  let known = NaN;
  function A(t: number): Float64Array {
    const time = constantA ? 0 : context.inside(t);
    if (time !== known || context.diagnosing) terms.A(matrix, t), known = time;
    return matrix;
  }
  const varies = changes.stated.dependsOn.t;
  const slope = varies && changes.slope
    ? bindLatest({ ...changes.stated, bind: changes.slope.bind }, context)
    : undefined;
  const noise = terms.noise ?? balancingNoise(terms, varies, A, span, context, slope);
  const zero = !varies && (terms.noise || constantA) && context.workspace.floats(terms.noise?.(0).length ?? n * n);
  return additiveTerms({
    drift(out, t, y) {
      algebra.apply(out, A(t), y, 1);
      const push = forcing?.(t);
      for (let i = 0; push && i < n; i++) out[i] += push[i];
    },
    noise,
    noiseDerivative: zero ? () => zero : terms.noise && slope,
    jacobian: (out, t) => out.set(A(t)),
    timeDerivative: changes.timeDerivative,
    secondDerivative: (out) => void out.fill(0),
  });
}
