/** Several low eigenpairs at once, by subspace iteration with a Chebyshev filter (Zhou, Saad, Tiago and Chelikowsky 2006). */
import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkNumber, checkOptions } from "../array/checks.ts";
import { type Dense, realView, toView, zeros } from "../array/dense.ts";
import type { RealArray } from "../array/types.ts";
import { withWorkspace, type Workspace } from "../wasm/workspace.ts";
import { takeColumns } from "./dense/dense_ops.ts";
import { hermitianEigen } from "./dense/hermitian_eigen.ts";
import type { Eigensystem } from "./eigen.ts";
import { addScaled, divide, dot, fillIrregular, imaginaryDot, norm, recur, takeOut } from "./flat/vector.ts";
import { fixPhase, lowestEigenpair } from "./lowest_eigenpair.ts";
import type { BoundOperator } from "./operator/bound_operator.ts";
import type { ArrayOfAll } from "./operator/operands.ts";
import type { Operator } from "./operator/operator.ts";
import { weightedSum } from "./operator/operator_algebra.ts";
import {
  type OperatorInput,
  operatorToDense,
  plainHost,
  provesHermitian,
  toOperator,
} from "./operator/operator_use.ts";

const ACTION = "find the lowest eigenpairs";
/** The dense matrix is quicker up to this order, and once the block is this share of it. */
const LARGEST_DENSE = 150, DENSE_SHARE = 1 / 6;
/** The block holds this many vectors more than are wanted, and grows up to this many doubles. */
const GUARDS = 4, ROOM = 2 ** 27;
/** A filter lifts the highest wanted level by e to this power over the levels that it cuts, and no level by more than that. */
const LIFT = 6, MOST_LIFT = 18;
const FIRST_DEGREE = 16, MOST_DEGREE = 2 ** 14, MAX_ROUNDS = 200;

/** Orthonormal vectors that approach the lowest eigenvectors. */
class Block {
  vectors: Float64Array[] = [];
  /** The Ritz values in rising order, and their residuals. */
  values: Float64Array = new Float64Array(0);
  residuals: number[] = [];
  readonly #workspace: Workspace;
  readonly #H: BoundOperator;
  readonly #complex: boolean;
  readonly #scratch: Float64Array[];
  #spare: Float64Array[] = [];
  #seed = 0;

  constructor(workspace: Workspace, H: BoundOperator, length: number, complex: boolean) {
    this.#workspace = workspace, this.#H = H, this.#complex = complex;
    this.#scratch = workspace.several(2, length);
  }

  /** Adds arbitrary vectors until there are this many. */
  grow(count: number): void {
    while (this.vectors.length < count) {
      const [v, spare] = this.#workspace.several(2, this.#scratch[0].length);
      this.vectors.push(fillIrregular(v, ++this.#seed)), this.#spare.push(spare);
    }
  }

  /** Makes the vectors orthonormal, and turns them into Ritz vectors. */
  rotate(): void {
    const { vectors } = this;
    const p = vectors.length;
    const [w] = this.#scratch;
    const small = zeros([p, p], this.#complex);
    const { data } = small;
    vectors.forEach((v, j) => {
      for (let pass = 0; pass < 2; pass++) this.#exclude(v, j), divide(v, v, norm(v));
      this.#H.apply(w, v);
      for (let i = 0; i <= j; i++) {
        data[i * p + j] = data[j * p + i] = dot(vectors[i], w);
        if (this.#complex && i < j) data[(p + j) * p + i] = -(data[(p + i) * p + j] = imaginaryDot(vectors[i], w));
      }
    });
    if (!data.every(Number.isFinite)) throw new RangeError(`Cannot ${ACTION}: a product with H is not finite`);
    const { values, vectors: { data: turn } } = hermitianEigen(small);
    [this.vectors, this.#spare, this.values] = [this.#spare, vectors, values];
    this.residuals = this.vectors.map((v, j) => {
      v.fill(0);
      vectors.forEach((u, i) => addScaled(v, turn[i * p + j], this.#complex ? turn[(p + i) * p + j] : 0, u));
      this.#H.apply(w, v);
      addScaled(w, -values[j], 0, v);
      return norm(w);
    });
  }

  /** Applies the Chebyshev polynomial that is small from `cut` to `top` to all vectors but the first `found`. */
  filter(found: number, cut: number, top: number, most: number): void {
    const centre = (top + cut) / 2, radius = (top - cut) / 2;
    const stepsToLimit = (value: number) => Math.ceil(MOST_LIFT / Math.acosh(Math.max(1, (centre - value) / radius)));
    // The vectors that are found grow fastest from rounding, and are taken out again before they swamp the others.
    const degree = Math.min(most, stepsToLimit(this.values[found])), interval = stepsToLimit(this.values[0]);
    for (const v of this.vectors.slice(found)) {
      let [older, old, next] = [this.#scratch[0].fill(0), v, this.#scratch[1]];
      for (let k = 1; k <= degree; k++, [older, old, next] = [old, next, older]) {
        const factor = (k === 1 ? 1 : 2) / radius;
        this.#H.apply(next, old);
        recur(next, factor, -factor * centre, old, -1, older);
        if (k % interval === 0) this.#exclude(next, found), this.#exclude(old, found);
      }
      v.set(old);
    }
  }

  #exclude(w: Float64Array, count: number): void {
    takeOut(w, this.vectors.slice(0, count), this.#complex);
  }
}

/** The lowest pairs by iteration, or undefined if the block grows so large that the dense matrix is quicker. */
function iterate(
  workspace: Workspace,
  H: Operator,
  count: number,
  rtol: number,
): { values: Float64Array; vectors: Dense } | undefined {
  const { size, complex } = H, length = complex ? 2 * size : size, bound = H.bind(plainHost(workspace), complex);
  const block = new Block(workspace, bound, length, complex);
  const highest = lowestEigenpair(weightedSum([H], [-1], [0]), { rtol: 1e-3 });
  let degree = FIRST_DEGREE, before = Infinity, wanted = Math.ceil(1.25 * count) + GUARDS;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (wanted > DENSE_SHARE * size) return undefined;
    block.grow(wanted);
    block.rotate();
    const { values, residuals } = block, last = values[count - 1], peak = Math.max(-highest.value, values.at(-1)!);
    const allowed = rtol * Math.max(Math.abs(peak), Math.abs(values[0]));
    const found = residuals.findIndex((r) => r > allowed);
    if (found < 0 || found >= count) {
      const vectors = zeros([size, count], complex);
      for (let j = 0; j < count; j++) {
        fixPhase(block.vectors[j], size).forEach((x, i) => vectors.data[i * count + j] = x);
      }
      return { values: values.slice(0, count), vectors };
    }
    const top = Math.max(peak, Math.min(bound.enclosure.right, peak + highest.residual + (peak - values[0]) / 50)) +
      allowed;
    const worst = Math.max(...residuals.slice(0, count));
    const resolved = () => last + (top - last) * (LIFT / 2 / degree) ** 2;
    if (worst > before / 10) {
      // Either the filter is too blunt, or the block ends inside a cluster of levels that no filter could part.
      const crowded = values.at(-1)! - last < (resolved() - last) / 16 && 4 * wanted * length <= ROOM;
      if (crowded) wanted *= 2;
      else degree = Math.min(MOST_DEGREE, 2 * degree);
    }
    before = wanted > values.length ? Infinity : worst;
    block.filter(found, Math.min(Math.max(values.at(-1)!, resolved()), (last + top) / 2), top, degree);
  }
  throw new RangeError(
    `Cannot ${ACTION}: the residual stays at ${before.toExponential(1)}, above rtol·‖H‖. Raise rtol`,
  );
}

/**
 * The `count` lowest eigenvalues of a Hermitian operator of any size, with orthonormal eigenvectors as the columns of a
 * matrix. Levels may be degenerate, or nearly so, and each counts as often as it occurs. `rtol` is the residual
 * ‖Hv − λv‖ to reach in each, over ‖H‖, by default 1e-13.
 *
 * It filters a block of vectors with Chebyshev polynomials, and holds at least 2.5 vectors for each that is wanted.
 * `lowestEigenpair` holds only four.
 *
 * @example
 * ```ts
 * import { banded, lowestEigenpairs } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * const { values } = lowestEigenpairs(banded({ size: 499, diagonals: { [-1]: -1, 1: -1 } }), { count: 3 });
 * assert(Math.abs(values.get(2) + 2 * Math.cos(3 * Math.PI / 500)) < 1e-13);
 * ```
 */
export function lowestEigenpairs<M extends OperatorInput>(
  H: M,
  options: { readonly count: number; readonly rtol?: number },
): Eigensystem<RealArray, ArrayOfAll<[M]>> {
  checkArguments("lowestEigenpairs", arguments, 2);
  const operator = toOperator(H, "H", ACTION);
  checkOptions(ACTION, options, ["count", "rtol"]);
  const count = checkInteger(ACTION, "count", options.count, 1, operator.size);
  const rtol = checkNumber(ACTION, "rtol", options.rtol ?? 1e-13, "from 1e-15 to 1", (x) => x >= 1e-15 && x <= 1);
  if (!provesHermitian(operator)) throw new TypeError(`Cannot ${ACTION}: H is not Hermitian`);
  const iterated = operator.size > LARGEST_DENSE
    ? withWorkspace((space) => iterate(space, operator, count, rtol))
    : undefined;
  const { values, vectors } = iterated ?? hermitianEigen(operatorToDense(operator));
  const lowest = iterated ? vectors : takeColumns(vectors, Array.from({ length: count }, (_, k) => k));
  return { values: realView(values.slice(0, count)), vectors: toView(lowest) };
}
