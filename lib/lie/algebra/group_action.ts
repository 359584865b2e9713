/** How the matrices of a group move a state. */
import { copy, type Dense, describeShape } from "../../array/dense.ts";
import { transposeInto } from "../../linalg/dense/dense_ops.ts";
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { turning } from "../../linalg/flat/norms.ts";
import { multiplyInto } from "../../linalg/flat/product.ts";
import { keepLarger } from "../../linalg/flat/real_vectors.ts";
import type { Context } from "../../core/context.ts";
import type { Action, InverseDexp } from "./action.ts";
import { MatrixInverseDexp } from "./dexpinv.ts";

/**
 * How the generator acts: `"left"` is y' = Ay, `"conjugate"` is Y' = AY − YA, and `"mobius"` is the Riccati equation
 * y' = ay + b − ycy − yd for A = [[a, b], [c, d]].
 */
export type ActionName = "left" | "conjugate" | "mobius";

/** `"affine"` is y' = ay + b for A = [[a, b], [0, 0]], which is how forcing enters. */
export type ActionKind = ActionName | "affine";

/** A Möbius map whose exponent has a larger `turning` is applied in pieces, since the exponential is ill-conditioned. */
const MOBIUS_TURNING = 4;
const MAX_PIECES = 2 ** 20;

/** The size of the generator that acts on this state. */
export function generatorSize(action: string, kind: ActionKind, { shape }: Dense): number {
  const [rows, columns = 1] = shape;
  if (shape.length > 2 || (kind === "conjugate" && (shape.length < 2 || rows !== columns))) {
    const wanted = kind === "conjugate" ? 'a square matrix for the action "conjugate"' : "a vector or a matrix";
    throw new TypeError(`Cannot ${action}: y0 is ${describeShape(shape)}, but must be ${wanted}`);
  }
  return kind === "mobius" || kind === "affine" ? rows + columns : rows;
}

/** An action at work on the states of one solve. `out` is never an input. */
export abstract class GroupAction implements Action {
  readonly algebra: MatrixAlgebra;
  protected readonly context: Context;
  /** The group element that `move` applies. */
  protected readonly group: Float64Array;
  protected readonly rows: number;
  protected readonly columns: number;
  readonly #other: Float64Array;

  constructor(context: Context, size: number, { shape, complex, data }: Dense) {
    this.context = context;
    this.algebra = new MatrixAlgebra(size, complex, context.workspace);
    this.group = this.algebra.element();
    this.rows = shape[0];
    this.columns = shape[1] ?? 1;
    this.#other = context.workspace.floats(data.length);
  }

  /** Makes `move` apply exp(omega). */
  exponentiate(omega: Float64Array): void {
    this.context.stats.exponentials++;
    this.algebra.exp(this.group, omega);
  }

  /** Makes `move` apply the group element `g`. */
  adopt(g: Float64Array): void {
    copy(this.group, g);
  }

  /** Moves `y` by the present group element. */
  abstract move(out: Float64Array, y: Float64Array): void;

  flow(out: Float64Array, u: Float64Array, y: Float64Array): void {
    this.exponentiate(u);
    this.move(out, y);
  }

  inverseDexp(depth: number): InverseDexp {
    return new MatrixInverseDexp(this.algebra, depth, this.context.stats);
  }

  turning(a: Float64Array): number {
    return turning(a, this.algebra);
  }

  abstract tangent(out: Float64Array, a: Float64Array, y: Float64Array): void;

  /**
   * The error that an error `e` in the exponent makes in a step from `y` to `next`. Each entry is the larger of those
   * at the two ends, which agree in short steps. One end alone would hide the error of fast growth or decay.
   */
  errorOf(out: Float64Array, e: Float64Array, y: Float64Array, next: Float64Array): void {
    const other = this.#other;
    this.tangent(out, e, y);
    this.tangent(other, e, next);
    keepLarger(out, other);
  }
}

class LeftAction extends GroupAction {
  move(out: Float64Array, y: Float64Array): void {
    this.algebra.apply(out, this.group, y, this.columns);
  }

  tangent(out: Float64Array, a: Float64Array, y: Float64Array): void {
    this.algebra.apply(out, a, y, this.columns);
  }
}

class Conjugation extends GroupAction {
  readonly #inverse = this.algebra.element();
  readonly #scratch = this.algebra.element();

  override exponentiate(omega: Float64Array): void {
    super.exponentiate(omega);
    const scratch = this.#scratch, { n, complex } = this.algebra;
    transposeInto(scratch, omega, n, n, complex, true);
    let skew = true;
    for (let i = 0; i < omega.length && skew; i++) skew = scratch[i] === -omega[i];
    if (skew) return transposeInto(this.#inverse, this.group, n, n, complex, true);
    for (let i = 0; i < omega.length; i++) scratch[i] = -omega[i];
    this.context.stats.exponentials++;
    this.algebra.exp(this.#inverse, scratch);
  }

  override adopt(g: Float64Array): void {
    super.adopt(g);
    const { n } = this.algebra, unit = this.#scratch.fill(0);
    for (let i = 0; i < n; i++) unit[i * n + i] = 1;
    this.context.stats.linearSolves++;
    if (!this.algebra.solve(this.#inverse, g, unit, n)) this.#inverse.fill(NaN);
  }

  move(out: Float64Array, y: Float64Array): void {
    this.algebra.multiply(this.#scratch, this.group, y);
    this.algebra.multiply(out, this.#scratch, this.#inverse);
  }

  tangent(out: Float64Array, a: Float64Array, y: Float64Array): void {
    this.algebra.commutator(out, a, y);
  }
}

/** Acts on y by multiplying y stacked on the identity, and takes the upper block. */
class AffineAction extends GroupAction {
  readonly #planes = this.algebra.complex ? 2 : 1;
  readonly #stacked = this.context.workspace.floats(this.#planes * this.algebra.n * this.columns);
  readonly #product = this.context.workspace.floats(this.#stacked.length);
  /** The lower block of the last product. */
  protected readonly lower = this.context.workspace.floats(this.#planes * this.columns ** 2);

  move(out: Float64Array, y: Float64Array): void {
    this.upper(out, this.group, y);
  }

  tangent(out: Float64Array, a: Float64Array, y: Float64Array): void {
    this.upper(out, a, y);
  }

  protected upper(out: Float64Array, a: Float64Array, y: Float64Array): void {
    const { rows, columns } = this, top = rows * columns, bottom = columns * columns, all = top + bottom;
    const stacked = this.#stacked, product = this.#product;
    for (let p = 0; p < this.#planes; p++) for (let i = 0; i < top; i++) stacked[p * all + i] = y[p * top + i];
    for (let j = 0; j < columns; j++) stacked[top + j * columns + j] = 1;
    this.algebra.apply(product, a, stacked, columns);
    for (let p = 0; p < this.#planes; p++) {
      for (let i = 0; i < top; i++) out[p * top + i] = product[p * all + i];
      for (let i = 0; i < bottom; i++) this.lower[p * bottom + i] = product[p * all + top + i];
    }
  }
}

/** y ↦ (αy + β)(γy + δ)⁻¹. Each step's map acts on the present y, since a product of many would lose all accuracy. */
class MobiusAction extends AffineAction {
  readonly #small = new MatrixAlgebra(this.columns, this.algebra.complex, this.context.workspace);
  readonly #divisor = this.#small.element();
  readonly #piece = this.algebra.element();
  readonly #scratch = this.context.workspace.several(2, (this.algebra.complex ? 2 : 1) * this.rows * this.columns);
  #pieces = 1;

  override exponentiate(omega: Float64Array): void {
    this.#pieces = Math.max(1, Math.ceil(turning(omega, this.algebra) / MOBIUS_TURNING));
    if (!(this.#pieces <= MAX_PIECES)) return this.adopt(this.#piece.fill(NaN));
    for (let i = 0; i < omega.length; i++) this.#piece[i] = omega[i] / this.#pieces;
    super.exponentiate(this.#piece);
  }

  override adopt(g: Float64Array): void {
    super.adopt(g);
    this.#pieces = 1;
  }

  override move(out: Float64Array, y: Float64Array): void {
    const { rows, columns, algebra: { complex } } = this, first = this.#scratch[0], second = this.#scratch[1];
    for (let piece = 0; piece < this.#pieces; piece++) {
      this.upper(first, this.group, piece === 0 ? y : out);
      transposeInto(second, first, rows, columns, complex);
      transposeInto(this.#divisor, this.lower, columns, columns, complex);
      this.context.stats.linearSolves++;
      if (!this.#small.solve(first, this.#divisor, second, rows)) first.fill(NaN);
      transposeInto(out, first, columns, rows, complex);
    }
  }

  override tangent(out: Float64Array, a: Float64Array, y: Float64Array): void {
    const product = this.#scratch[0];
    this.upper(out, a, y);
    multiplyInto(product, y, this.lower, this.rows, this.columns, this.columns, this.algebra.complex);
    for (let i = 0; i < out.length; i++) out[i] -= product[i];
  }
}

const ACTIONS = { left: LeftAction, conjugate: Conjugation, affine: AffineAction, mobius: MobiusAction };

/** Prepares an action for states like `start`. */
export function bindAction(kind: ActionKind, start: Dense, context: Context): GroupAction {
  return new ACTIONS[kind](context, generatorSize("solve", kind, start), start);
}
