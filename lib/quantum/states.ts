/** Common states. */
import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkNonNegative, describeValue } from "../array/checks.ts";
import { sizeOf, toView, zeros } from "../array/dense.ts";
import type { ArrayInput, Complex, ComplexArray, RealArray } from "../array/types.ts";
import { euclideanNorm } from "../linalg/flat/norms.ts";
import { toComplex } from "../linalg/operator/operands.ts";
import { MAX_SIZE } from "../linalg/operator/sparse_matrix.ts";
import { checkStateSize } from "../model/problem.ts";
import { total } from "../numeric/total.ts";
import { checkDims, densityOf, readState } from "./parts.ts";

/** The ket in which part k, of `dims[k]` levels, is in its level `indices[k]`. One part may be given as two numbers. */
export function basisState(dims: number | readonly number[], indices: number | readonly number[]): RealArray {
  checkArguments("basisState", arguments, 2);
  const action = "build basisState", sizes = checkDims(action, typeof dims === "number" ? [dims] : dims);
  const levels = typeof indices === "number" ? [indices] : indices;
  if (!Array.isArray(levels) || levels.length !== sizes.length) {
    throw new TypeError(
      `Cannot ${action}: indices is ${describeValue(indices)}, but dims needs ${sizes.length} of them`,
    );
  }
  const ket = zeros([sizeOf(sizes)]);
  ket.data[sizes.reduce((at, n, k) => at * n + checkInteger(action, `indices[${k}]`, levels[k], 0, n - 1), 0)] = 1;
  return toView(ket);
}

/** The coherent state |α⟩, cut to its lowest `n` levels and scaled to norm 1. */
export function coherentState(n: number, alpha: number | Partial<Complex>): ComplexArray {
  checkArguments("coherentState", arguments, 2);
  const action = "build coherentState", { re, im } = toComplex(alpha, "alpha", action);
  const ket = zeros([checkInteger(action, "the number of levels", n, 1, MAX_SIZE)], true), { data } = ket;
  const size = Math.hypot(re, im), angle = Math.atan2(im, re), peak = Math.min(n - 1, Math.floor(size ** 2));
  // The moduli |α|ᵏ/√k! are built outwards from the largest, since they overflow from k = 0 on.
  data[peak] = 1;
  for (let k = peak; k > 0; k--) data[k - 1] = data[k] * Math.sqrt(k) / size;
  for (let k = peak + 1; k < n; k++) data[k] = data[k - 1] * size / Math.sqrt(k);
  const length = euclideanNorm(data);
  for (let k = 0; k < n; k++) {
    data[n + k] = im === 0 ? 0 : data[k] / length * Math.sin(k * angle);
    data[k] *= Math.cos(k * angle) / length;
  }
  return toView(ket);
}

/** The density matrix of an oscillator in equilibrium at this mean occupation, cut to `n` levels and scaled to trace 1. */
export function thermalState(n: number, occupation: number): RealArray {
  checkArguments("thermalState", arguments, 2);
  const action = "build thermalState", ratio = checkNonNegative(action, "occupation", occupation) / (1 + occupation);
  checkStateSize(action, [checkInteger(action, "the number of levels", n), n], true);
  const weights = Array.from({ length: n }, (_, k) => ratio ** k), sum = total(weights), rho = zeros([n, n]);
  weights.forEach((weight, k) => rho.data[k * n + k] = weight / sum);
  return toView(rho);
}

/** The matrix |ψ⟩⟨ψ| of a ket. A matrix comes back as a complex copy. */
export function densityMatrix(state: ArrayInput): ComplexArray {
  checkArguments("densityMatrix", arguments, 1);
  const action = "form a density matrix";
  return toView(densityOf(action, readState(action, "the state", state)));
}
