/** Filon's rule in the eigenbasis of A: (35) to (42) of Hajiketabi and Casas (2020). */
import { denseIdentity } from "../../array/dense.ts";
import { generalEigen } from "../../linalg/dense/general_eigen.ts";
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { StepFailure } from "../../core/context.ts";

/** Writes u = ∫ exp(−τA)·M(τ)·exp(τA) dτ over a step, from M at its middle and its end; M(0) is zero. */
export type FrameIntegral = (u: Float64Array, h: number, a: Float64Array, changes: Float64Array[]) => void;

/** The inverse of a basis of unit eigenvectors may be this large before half the digits are lost. */
const MAX_CONDITION = 1e8;

/**
 * Writes ∫₀¹ sᵏ exp(zs) ds for k = 1 and 2, as (re, im, re, im). The closed forms (41) cancel badly for small z, and
 * z is zero on the whole diagonal, so a series serves there.
 */
function exponentialMoments(out: Float64Array, re: number, im: number): void {
  const square = re * re + im * im;
  out.fill(0);
  if (square < 1) {
    for (let j = 0, termRe = 1, termIm = 0; j < 20; j++) {
      out[0] += termRe / (j + 2), out[1] += termIm / (j + 2);
      out[2] += termRe / (j + 3), out[3] += termIm / (j + 3);
      const nextRe = (termRe * re - termIm * im) / (j + 1);
      termIm = (termRe * im + termIm * re) / (j + 1);
      termRe = nextRe;
    }
    return;
  }
  // Integration by parts: mₖ = (exp z − k·mₖ₋₁)/z, starting from m₀ = (exp z − 1)/z.
  const endRe = Math.exp(re) * Math.cos(im), endIm = Math.exp(re) * Math.sin(im);
  for (let k = 0, lowerRe = 1, lowerIm = 0; k <= 2; k++) {
    const momentRe = ((endRe - lowerRe) * re + (endIm - lowerIm) * im) / square;
    const momentIm = ((endIm - lowerIm) * re - (endRe - lowerRe) * im) / square;
    if (k > 0) out[2 * k - 2] = momentRe, out[2 * k - 1] = momentIm;
    lowerRe = (k + 1) * momentRe, lowerIm = (k + 1) * momentIm;
  }
}

/** The integral that is exact when M is quadratic in time. A's eigenvalues need not be imaginary. */
export function filonRule({ n, complex }: MatrixAlgebra, workspace: Workspace): FrameIntegral {
  const algebra = new MatrixAlgebra(n, true, workspace), size = n * n, moments = workspace.floats(4);
  const unit = workspace.copy(denseIdentity(n, true).data);
  const [inverse, middle, end, product] = workspace.several(4, 2 * size);

  function sandwich(left: Float64Array, m: Float64Array, right: Float64Array): void {
    algebra.multiply(product, left, m);
    algebra.multiply(m, product, right);
  }

  return (u, h, a, changes) => {
    if (!(largestMagnitude(a) < Infinity)) return void u.fill(NaN);
    const { values: { data: lambda }, vectors: { data: basis } } = generalEigen({ shape: [n, n], complex, data: a });
    if (!algebra.solve(inverse, basis, unit, n) || !(largestMagnitude(inverse) < MAX_CONDITION)) {
      throw new StepFailure('A cannot be diagonalised, which the Filon rule needs. Use quadrature: "simpson"');
    }
    middle.fill(0).set(changes[0]);
    end.fill(0).set(changes[1]);
    sandwich(inverse, middle, basis);
    sandwich(inverse, end, basis);
    for (let at = 0; at < size; at++) {
      const k = Math.floor(at / n), l = at % n;
      exponentialMoments(moments, h * (lambda[l] - lambda[k]), h * (lambda[n + l] - lambda[n + k]));
      // M(sh) = linear·s + quadratic·s².
      const linearRe = 4 * middle[at] - end[at], linearIm = 4 * middle[size + at] - end[size + at];
      const quadraticRe = end[at] - linearRe, quadraticIm = end[size + at] - linearIm;
      end[at] = linearRe * moments[0] - linearIm * moments[1] + quadraticRe * moments[2] - quadraticIm * moments[3];
      end[size + at] = linearRe * moments[1] + linearIm * moments[0] + quadraticRe * moments[3] +
        quadraticIm * moments[2];
    }
    sandwich(basis, end, inverse);
    // For a real A the imaginary part is rounding error, and is left out.
    for (let i = 0; i < u.length; i++) u[i] = h * end[i];
  };
}
