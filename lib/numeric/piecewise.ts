import { barycentricBasis, chebyshevPoints, slopeBasis } from "./chebyshev_points.ts";

/** A polynomial on one interval. Row j of `values` belongs to Chebyshev point j. */
export interface Piece {
  from: number;
  to: number;
  readonly values: Float64Array;
}

/** out = Σ basis[j]·(row j of `values`). */
export function blendRows(out: Float64Array, basis: Float64Array, values: Float64Array): void {
  const width = out.length, rows = basis.length;
  for (let i = 0; i < width; i++) {
    let sum = 0;
    for (let j = 0, at = i; j < rows; j++, at += width) sum += basis[j] * values[at];
    out[i] = sum;
  }
}

/** A vector-valued function made of polynomials on adjoining intervals. It grows to the right and forgets on the left. */
export class PiecewisePolynomial {
  readonly #points: readonly number[];
  readonly #basis: Float64Array;
  readonly #slopeBasis: Float64Array;
  readonly #pieces: Piece[] = [];
  /** The pieces before this one are forgotten, and wait to be used again. */
  #first = 0;
  readonly #spare: Piece[] = [];

  constructor(degree: number) {
    this.#points = chebyshevPoints(degree);
    this.#basis = new Float64Array(degree + 1);
    this.#slopeBasis = new Float64Array(degree + 1);
  }

  get isEmpty(): boolean {
    return this.#pieces.length === 0;
  }

  /** The latest `count` pieces, in order. */
  last(count: number): readonly Piece[] {
    return this.#pieces.slice(-count);
  }

  /** Adds a piece with a copy of `values`. */
  append(from: number, to: number, values: Float64Array): void {
    const piece = this.#spare.pop() ?? { from, to, values: new Float64Array(values.length) };
    piece.from = from;
    piece.to = to;
    piece.values.set(values);
    this.#pieces.push(piece);
  }

  /** Gives up the pieces that end before x. */
  forget(x: number): void {
    const pieces = this.#pieces;
    while (this.#first < pieces.length - 1 && pieces[this.#first].to < x) this.#spare.push(pieces[this.#first++]);
    if (2 * this.#first <= pieces.length) return;
    pieces.copyWithin(0, this.#first).length -= this.#first;
    this.#first = 0;
  }

  /** Removes the latest `count` pieces. */
  drop(count: number): void {
    for (let k = 0; k < count; k++) this.#spare.push(this.#pieces.pop()!);
  }

  /** Ends the function at x, if it goes further. */
  cut(x: number): void {
    while (this.#pieces.length > this.#first && this.#pieces.at(-1)!.from >= x) this.drop(1);
    const piece = this.#pieces.at(-1);
    if (!piece || x >= piece.to) return;
    const whole = { ...piece, values: piece.values.slice() }, width = whole.values.length / this.#points.length;
    this.#points.forEach((point, j) => {
      this.readPiece(piece.values.subarray(j * width, (j + 1) * width), whole, piece.from + point * (x - piece.from));
    });
    piece.to = x;
  }

  /** Writes the value at x of the piece in which `near` lies. Beyond the ends, the outermost pieces go on. */
  read(out: Float64Array, x: number, near: number = x): void {
    this.readPiece(out, this.#pieceAt(near), x);
  }

  /** The same for the slope. */
  readSlope(out: Float64Array, x: number, near: number): void {
    const { from, to, values } = this.#pieceAt(near);
    barycentricBasis(this.#basis, this.#points, (x - from) / (to - from));
    blendRows(out, slopeBasis(this.#slopeBasis, this.#basis, to - from), values);
  }

  #pieceAt(near: number): Piece {
    const pieces = this.#pieces;
    let low = this.#first;
    for (let high = pieces.length - 1; low < high;) {
      const middle = (low + high) >>> 1;
      if (pieces[middle].to < near) low = middle + 1;
      else high = middle;
    }
    return pieces[low];
  }

  /** Writes the value at x of any piece of this degree. */
  readPiece(out: Float64Array, { from, to, values }: Piece, x: number): void {
    blendRows(out, barycentricBasis(this.#basis, this.#points, (x - from) / (to - from)), values);
  }
}
