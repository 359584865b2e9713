/** What can be asked of a ket or a density matrix. */
import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkOptions, describeValue } from "../array/checks.ts";
import { type Dense, sizeOf, toView, zeros } from "../array/dense.ts";
import type { ArrayInput, ComplexArray } from "../array/types.ts";
import { denseDot, denseProduct, denseScaled, denseSum, denseTranspose } from "../linalg/dense/dense_ops.ts";
import { hermitianEigen, hermitianEigenvalues } from "../linalg/dense/hermitian_eigen.ts";
import { checkStateSize } from "../model/problem.ts";
import { total } from "../numeric/total.ts";
import { checkDims, densityOf, isKet, readPhysicalState, readState, STATE_SLACK } from "./parts.ts";

/** What each basis state of these parts adds to an index of the whole. */
function offsetsOf(dims: readonly number[], parts: readonly number[]): number[] {
  return parts.reduce((offsets, part) => {
    const stride = sizeOf(dims.slice(part + 1)), own = Array.from({ length: dims[part] }, (_, k) => k * stride);
    return offsets.flatMap((offset) => own.map((more) => offset + more));
  }, [0]);
}

/**
 * The density matrix of the parts `keep` of a system, counted from 0 and in the order given. `dims` has the number of
 * levels of each part, and its first is the slowest index.
 *
 * @example
 * ```ts
 * import { entropy, partialTrace } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const bell = [Math.SQRT1_2, 0, 0, Math.SQRT1_2];
 * assert(Math.abs(entropy(partialTrace(bell, { dims: [2, 2], keep: [0] })) - Math.LN2) < 1e-14);
 * ```
 */
export function partialTrace(
  state: ArrayInput,
  options: { readonly dims: readonly number[]; readonly keep: number | readonly number[] },
): ComplexArray {
  checkArguments("partialTrace", arguments, 2);
  const action = "take a partial trace", whole = readState(action, "the state", state), { shape: [n], data } = whole;
  checkOptions(action, options, ["dims", "keep"]);
  const dims = checkDims(action, options.dims), keep = typeof options.keep === "number" ? [options.keep] : options.keep;
  if (sizeOf(dims) !== n) {
    throw new TypeError(
      `Cannot ${action}: the state has ${n} levels, but dims [${dims.join(", ")}] make ${sizeOf(dims)}`,
    );
  }
  if (!Array.isArray(keep) || new Set(keep).size < keep.length) {
    throw new TypeError(
      `Cannot ${action}: keep is ${describeValue(keep)}, but must list different parts, as in [0, 2]`,
    );
  }
  keep.forEach((part, k) => checkInteger(action, `keep[${k}]`, part, 0, dims.length - 1));
  const kept = offsetsOf(dims, keep), m = kept.length, plane = data.length / 2;
  const traced = offsetsOf(dims, [...dims.keys()].filter((part) => !keep.includes(part)));
  checkStateSize(action, [m, m], true);
  const result = zeros([m, isKet(whole) ? traced.length : m], true), out = result.data, half = out.length / 2;
  for (let i = 0, at = 0; i < m; i++) {
    if (isKet(whole)) {
      for (const k of traced) out[half + at] = data[plane + kept[i] + k], out[at++] = data[kept[i] + k];
      continue;
    }
    for (let j = 0; j < m; j++, at++) {
      for (const k of traced) {
        const from = (kept[i] + k) * n + kept[j] + k;
        out[at] += data[from], out[half + at] += data[plane + from];
      }
    }
  }
  return toView(isKet(whole) ? denseProduct(result, denseTranspose(result, true)) : result);
}

/** Returns the rising eigenvalues of a state, unless the least is plainly negative. */
function checkEigenvalues(action: string, name: string, values: Float64Array): Float64Array {
  if (values[0] >= -STATE_SLACK) return values;
  throw new RangeError(`Cannot ${action}: ${name} has the eigenvalue ${values[0]}, so it is no density matrix`);
}

/**
 * The von Neumann entropy −Tr ρ ln ρ, in nats. Divide it by `Math.LN2` for bits.
 *
 * Like `fidelity`, `traceDistance`, `concurrence` and `wigner`, it refuses a state whose norm or trace is further than
 * 10⁻³ from 1.
 */
export function entropy(state: ArrayInput): number {
  checkArguments("entropy", arguments, 1);
  const action = "find the entropy", rho = readPhysicalState(action, "the state", state);
  if (isKet(rho)) return 0;
  const values = checkEigenvalues(action, "the state", hermitianEigenvalues(rho));
  return Math.max(0, values.reduce((sum, p) => p > 0 ? sum - p * Math.log(p) : sum, 0));
}

/** A matrix R with RR† = ρ. Eigenvalues that are rounding get no column, since their roots would be 1e-8. */
function rootOf(action: string, name: string, state: Dense): Dense {
  const [n] = state.shape;
  if (isKet(state)) return { ...state, shape: [n, 1] };
  const { values, vectors } = hermitianEigen(state), floor = n * Number.EPSILON * values[n - 1];
  const first = checkEigenvalues(action, name, values).findIndex((value) => value > floor), rank = n - first;
  const root = zeros([n, rank], true);
  root.data.forEach((_, at) => {
    const k = first + at % rank;
    root.data[at] = vectors.data[Math.floor(at / rank) * n + k] * Math.sqrt(values[k]);
  });
  return root;
}

/** The singular values of a complex matrix, largest first. As eigenvalues of [[0, M], [M†, 0]], small ones stay accurate. */
function singularValues({ shape: [rows, columns], data }: Dense): number[] {
  const n = rows + columns, block = zeros([n, n], true);
  for (let i = 0, at = 0; i < rows; i++) {
    for (let j = rows; j < n; j++, at++) {
      block.data[i * n + j] = block.data[j * n + i] = data[at];
      block.data[(n + j) * n + i] = -(block.data[(n + i) * n + j] = data[rows * columns + at]);
    }
  }
  return Array.from(hermitianEigenvalues(block)).reverse().slice(0, Math.min(rows, columns));
}

function readPair(action: string, a: ArrayInput, b: ArrayInput): [Dense, Dense] {
  const one = readPhysicalState(action, "a", a), other = readPhysicalState(action, "b", b);
  if (one.shape[0] === other.shape[0]) return [one, other];
  throw new TypeError(`Cannot ${action}: a has ${one.shape[0]} levels, but b has ${other.shape[0]}`);
}

/** The fidelity (Tr √(√a·b·√a))² of two states, which is |⟨a|b⟩|² for kets. QuTiP's `fidelity` is its square root. */
export function fidelity(a: ArrayInput, b: ArrayInput): number {
  checkArguments("fidelity", arguments, 2);
  const action = "find the fidelity", [one, other] = readPair(action, a, b);
  if (isKet(one) && isKet(other)) {
    const { re, im } = denseDot(one, other);
    return re * re + im * im;
  }
  const [ket, rho] = isKet(one) ? [one, other] : [other, one];
  if (isKet(ket)) {
    const overlap = denseDot(ket, denseProduct(rho, ket)).re;
    // The eigenvalues cost far more than the overlap, so they are only found if that is no probability.
    if (overlap < 0 || overlap > 1) checkEigenvalues(action, rho === one ? "a" : "b", hermitianEigenvalues(rho));
    return Math.max(0, overlap);
  }
  return total(
    singularValues(denseProduct(denseTranspose(rootOf(action, "a", one), true), rootOf(action, "b", other))),
  ) ** 2;
}

/** Half the sum of the moduli of the eigenvalues of a − b: 0 for equal states, and 1 for those that cannot be confused. */
export function traceDistance(a: ArrayInput, b: ArrayInput): number {
  checkArguments("traceDistance", arguments, 2);
  const action = "find the trace distance", [one, other] = readPair(action, a, b);
  if (isKet(one) && isKet(other)) {
    // The part of b that is orthogonal to a, which does not cancel as 1 − |⟨a|b⟩|² does.
    const { re, im } = denseDot(one, other), square = denseDot(one, one).re;
    const apart = denseSum(other, denseScaled({ re: re / square, im: im / square }, one), -1);
    return Math.sqrt(denseDot(apart, apart).re);
  }
  if (!isKet(one)) checkEigenvalues(action, "a", hermitianEigenvalues(one));
  if (!isKet(other)) checkEigenvalues(action, "b", hermitianEigenvalues(other));
  const values = hermitianEigenvalues(denseSum(densityOf(action, one), densityOf(action, other), -1));
  return values.reduce((sum, value) => sum + Math.abs(value) / 2, 0);
}

/** σy ⊗ σy. */
const SPIN_FLIP: Dense = {
  shape: [4, 4],
  complex: false,
  data: Float64Array.of(0, 0, 0, -1, 0, 0, 1, 0, 0, 1, 0, 0, -1, 0, 0, 0),
};

/** The concurrence of two qubits (Wootters 1998): 0 if they are not entangled, and 1 for a Bell state. */
export function concurrence(state: ArrayInput): number {
  checkArguments("concurrence", arguments, 1);
  const action = "find the concurrence", rho = readPhysicalState(action, "the state", state);
  if (rho.shape[0] !== 4) {
    throw new TypeError(
      `Cannot ${action}: the state has ${rho.shape[0]} levels, but two qubits have 4. Use partialTrace()`,
    );
  }
  const root = rootOf(action, "the state", rho);
  const [largest, ...others] = singularValues(denseProduct(denseTranspose(root), denseProduct(SPIN_FLIP, root)));
  return Math.max(0, largest - total(others));
}
