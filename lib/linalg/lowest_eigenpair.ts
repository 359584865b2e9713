/** The lowest eigenpair by Lanczos iteration in two passes, which holds four vectors whatever the length of the run. */
import { checkArguments } from "../array/arguments.ts";
import { checkNumber, checkOptions } from "../array/checks.ts";
import { toView } from "../array/dense.ts";
import { isComplexInput, toDense } from "../array/input.ts";
import type { ArrayInput, NumericArray, RealInput } from "../array/types.ts";
import type { ArrayOfAll } from "./operator/operands.ts";
import type { BoundOperator } from "./operator/bound_operator.ts";
import { type OperatorInput, plainHost, provesHermitian, toOperator } from "./operator/operator_use.ts";
import { addAndDot, addScaled, divide, dot, fillIrregular, norm, takeOut } from "./flat/vector.ts";
import { withWorkspace, type Workspace } from "../wasm/workspace.ts";

const MAX_RESTARTS = 20;
const MAX_ITERATIONS = 20_000;
/** A run from an arbitrary start stops at this residual, before lost orthogonality can duplicate the eigenvalue. */
const FIRST_RESIDUAL = 1e-9;

/** Options of `lowestEigenpair`. */
export interface EigenpairOptions<Vector extends ArrayInput = ArrayInput> {
  /** The residual ‖Hv − λv‖ to reach, over ‖H‖. Default 1e-14. */
  readonly rtol?: number;
  /** Eigenvectors that were found before. The result is the lowest pair apart from them. */
  readonly orthogonalTo?: readonly Vector[];
}

/** An eigenvalue with its eigenvector. */
export interface Eigenpair<Vector extends NumericArray = NumericArray> {
  /** The eigenvalue. */
  readonly value: number;
  /** The eigenvector, of norm 1 and with its largest entry positive. It is complex if an input is. */
  readonly vector: Vector;
  /** ‖Hv − λv‖, which bounds the error of the eigenvalue. */
  readonly residual: number;
}

/** The lowest eigenvector of a symmetric tridiagonal matrix of norm 1 or less: bisection, then inverse iteration. */
function lowestRitzVector(alpha: number[], beta: number[]): number[] {
  const m = alpha.length, pivots = new Float64Array(m);
  const isBelow = (shift: number) => {
    for (let i = 0; i < m; i++) {
      pivots[i] = alpha[i] - shift - (i > 0 ? beta[i - 1] ** 2 / pivots[i - 1] : 0);
      if (!(pivots[i] > 0)) return false;
    }
    return true;
  };
  let low = -2;
  for (let width = 2; width > Number.EPSILON; width /= 2) if (isBelow(low + width)) low += width;
  isBelow(low - Number.EPSILON);
  let s = alpha.map((_, i): number => i === 0 ? 1 : 0);
  for (let pass = 0; pass < 3; pass++) {
    for (let i = 1; i < m; i++) s[i] -= beta[i - 1] / pivots[i - 1] * s[i - 1];
    for (let i = m - 1; i >= 0; i--) s[i] = (s[i] - (i < m - 1 ? beta[i] * s[i + 1] : 0)) / pivots[i];
    const length = Math.sqrt(s.reduce((sum, x) => sum + x * x, 0));
    s = s.map((x) => x / length);
  }
  return s;
}

class LanczosSearch {
  /** The best vector so far, of norm 1. */
  readonly x: Float64Array;
  /** An estimate of ‖H‖. */
  size = 0;
  readonly #action: BoundOperator;
  readonly #vectors: Float64Array[];
  readonly #complex: boolean;
  readonly #excluded: Float64Array[] = [];

  constructor(workspace: Workspace, action: BoundOperator, length: number, complex: boolean, excluded: Float64Array[]) {
    this.#action = action;
    this.#complex = complex;
    this.#vectors = workspace.several(3, length);
    for (const vector of excluded) this.#excluded.push(this.#normalise(workspace.copy(vector)));
    this.x = this.#normalise(fillIrregular(workspace.floats(length), excluded.length + 1));
  }

  /** The Rayleigh quotient of `x`, and its residual. */
  measure(): { value: number; residual: number } {
    const [w] = this.#vectors;
    this.#action.apply(w, this.x);
    const value = dot(this.x, w);
    addScaled(w, -value, 0, this.x);
    return { value, residual: norm(this.#exclude(w)) };
  }

  /** Replaces `x` by the Ritz vector of a run that ends when its residual falls to `tolerance`·‖H‖. */
  improve(tolerance: number): void {
    const alpha: number[] = [], beta: number[] = [];
    let s: number[] = [], nextCheck = 1;
    this.#run((_, a, b) => {
      this.size = Math.max(this.size, Math.abs(a) + b + (beta.at(-1) ?? 0));
      alpha.push(a);
      const m = beta.push(b), unit = this.size || 1;
      if (m < nextCheck && b > FIRST_RESIDUAL * unit) return true;
      nextCheck = Math.ceil(1.05 * m + 2);
      s = lowestRitzVector(alpha.map((x) => x / unit), beta.map((x) => x / unit));
      return Math.abs(b * s[m - 1]) > tolerance * unit && m < MAX_ITERATIONS;
    });
    let j = 0;
    this.#run((v) => {
      if (j === 0) this.x.fill(0);
      addScaled(this.x, s[j], 0, v);
      return ++j < s.length;
    });
    this.#normalise(this.x);
  }

  /** Runs the recurrence from `x` for as long as `visit` returns true. */
  #run(visit: (v: Float64Array, alpha: number, beta: number) => boolean): void {
    let [previous, v, w] = this.#vectors;
    v.set(this.x);
    previous.fill(0);
    for (let beta = 0;; [previous, v, w] = [v, w, previous]) {
      this.#action.apply(w, v);
      const alpha = addAndDot(w, -beta, previous, v);
      addScaled(w, -alpha, 0, v);
      beta = norm(this.#exclude(w));
      if (!(beta < Infinity)) throw new RangeError("Cannot find the lowest eigenpair: a product with H is not finite");
      if (!visit(v, alpha, beta)) return;
      divide(w, w, beta);
    }
  }

  #exclude(w: Float64Array): Float64Array {
    takeOut(w, this.#excluded, this.#complex);
    return w;
  }

  #normalise(w: Float64Array): Float64Array {
    const before = norm(w), after = norm(this.#exclude(this.#exclude(w)));
    if (!(after > 1e-10 * before)) {
      throw new RangeError("Cannot find the lowest eigenpair: orthogonalTo must be independent, and leave some room");
    }
    divide(w, w, after);
    return w;
  }
}

/** A copy of x, turned so that its largest entry is real and positive. */
export function fixPhase(x: Float64Array, size: number): Float64Array {
  const im = (i: number) => x.length > size ? x[size + i] : 0, square = (i: number) => x[i] ** 2 + im(i) ** 2;
  let best = 0;
  // The margin keeps rounding from deciding between entries of equal size.
  for (let i = 1; i < size; i++) if (square(i) > (1 + 1e-6) * square(best)) best = i;
  const result = new Float64Array(x.length), length = Math.sqrt(square(best));
  addScaled(result, x[best] / length, -im(best) / length, x);
  return result;
}

/**
 * The lowest eigenvalue of a Hermitian operator of any size, with its eigenvector.
 *
 * @example
 * ```ts
 * import { banded, lowestEigenpair } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * const chain = banded({ size: 99, diagonals: { [-1]: -1, 1: -1 } });
 * assert(Math.abs(lowestEigenpair(chain).value + 2 * Math.cos(Math.PI / 100)) < 1e-13);
 * ```
 */
export function lowestEigenpair<M extends OperatorInput, Found extends ArrayInput = RealInput>(
  H: M,
  options: EigenpairOptions<Found> = {},
): Eigenpair<ArrayOfAll<[M, NoInfer<Found> | RealInput]>> {
  checkArguments("lowestEigenpair", arguments, 2);
  const action = "find the lowest eigenpair", operator = toOperator(H, "H", action), { size } = operator;
  checkOptions(action, options, ["rtol", "orthogonalTo"]);
  const rtol = checkNumber(action, "rtol", options.rtol ?? 1e-14, "from 1e-15 to 1", (x) => x >= 1e-15 && x <= 1);
  const { orthogonalTo = [] } = options;
  if (!Array.isArray(orthogonalTo)) throw new TypeError(`Cannot ${action}: orthogonalTo must be a list of vectors`);
  if (!provesHermitian(operator)) throw new TypeError(`Cannot ${action}: H is not Hermitian`);
  const complex = operator.complex || orthogonalTo.some(isComplexInput);
  const excluded = orthogonalTo.map((v, k) =>
    toDense(v, `orthogonalTo[${k}]`, { action, complex, shape: [size] }).data
  );
  return withWorkspace((workspace) => {
    const bound = operator.bind(plainHost(workspace), complex);
    const search = new LanczosSearch(workspace, bound, complex ? 2 * size : size, complex, excluded);
    for (let restart = 0; restart < MAX_RESTARTS; restart++) {
      search.improve(Math.max(rtol / 8, restart === 0 ? FIRST_RESIDUAL : 0));
      const { value, residual } = search.measure();
      if (residual > rtol * search.size) continue;
      return { value, residual, vector: toView({ shape: [size], complex, data: fixPhase(search.x, size) }) };
    }
    const reached = (search.measure().residual / search.size).toExponential(1);
    throw new RangeError(`Cannot ${action}: the residual stays at ${reached}·‖H‖, above rtol = ${rtol}. Raise rtol`);
  });
}
