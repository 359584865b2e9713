/** Arithmetic on the rectangles that hold numerical ranges. */
import { modulus } from "../flat/norms.ts";
import type { Enclosure } from "./bound_operator.ts";

/** A Hermitian or skew-Hermitian part below this fraction of the other is taken for rounding. */
const ROUNDING = 16 * Number.EPSILON;

/** The enclosure of the zero operator. */
export function pointEnclosure(): Enclosure {
  return { left: 0, right: 0, bottom: 0, top: 0 };
}

/** The enclosure of an operator whose norm is at most `radius`, which may be infinite. */
export function normEnclosure(radius: number, hermitian: boolean): Enclosure {
  return { left: -radius, right: radius, bottom: hermitian ? 0 : -radius, top: hermitian ? 0 : radius };
}

/** Whether the operator is Hermitian. */
export function isHermitian({ bottom, top }: Enclosure): boolean {
  return bottom === 0 && top === 0;
}

/** Whether the operator is skew-Hermitian. */
export function isSkew({ left, right }: Enclosure): boolean {
  return left === 0 && right === 0;
}

/** A bound on the norm of the operator. */
export function normBound({ left, right, bottom, top }: Enclosure): number {
  return Math.max(-left, right) + Math.max(-bottom, top);
}

/** The real part of the centre. */
export function realCentre({ left, right }: Enclosure): number {
  return (left + right) / 2;
}

/** The imaginary part of the centre. Real vectors take no complex shift, so for them it is 0. */
export function imaginaryCentre({ bottom, top }: Enclosure, complex: boolean): number {
  return complex ? (bottom + top) / 2 : 0;
}

/** The distance from the centre to a corner. */
export function radiusOf({ left, right, bottom, top }: Enclosure): number {
  return modulus(right - left, top - bottom) / 2;
}

function most(factor: number, low: number, high: number): number {
  return factor === 0 ? 0 : factor * (factor > 0 ? high : low);
}

/** The largest real part in (re + i·im)·range, which bounds the rate of growth of the exponential. */
export function abscissa(range: Enclosure, re: number, im: number): number {
  return most(re, range.left, range.right) + most(-im, range.bottom, range.top);
}

/** Makes `sum` that of the zero operator. */
export function clearEnclosure(sum: Enclosure): void {
  sum.left = sum.right = 0;
  sum.bottom = sum.top = 0;
}

/** sum += (re + i·im)·range. */
export function addEnclosure(sum: Enclosure, re: number, im: number, range: Enclosure): void {
  sum.right += abscissa(range, re, im);
  sum.left -= abscissa(range, -re, -im);
  sum.top += abscissa(range, im, -re);
  sum.bottom -= abscissa(range, -im, re);
}

/** Gershgorin's discs for the Hermitian and the skew-Hermitian part of a matrix, gathered entry by entry. */
export class Discs {
  /** For each row: the diagonal entry's two parts, and the two radii. */
  readonly #rows: Float64Array;

  /** Starts with a zero matrix of order n. */
  constructor(n: number) {
    this.#rows = new Float64Array(4 * n);
  }

  /** Takes in the entry a + ib at (i, j) together with c + id at (j, i). Give each such pair once. */
  pair(i: number, j: number, a: number, b: number, c: number, d: number): void {
    const rows = this.#rows;
    if (i === j) {
      rows[4 * i] = a;
      rows[4 * i + 1] = b;
      return;
    }
    const hermitian = (b === d ? Math.abs(a + c) : modulus(a + c, b - d)) / 2;
    const skew = (b === -d ? Math.abs(a - c) : modulus(a - c, b + d)) / 2;
    rows[4 * i + 2] += hermitian;
    rows[4 * j + 2] += hermitian;
    rows[4 * i + 3] += skew;
    rows[4 * j + 3] += skew;
  }

  /** Writes the enclosure to `range`, and starts afresh. */
  enclose(range: Enclosure = pointEnclosure()): Enclosure {
    const rows = this.#rows;
    let left = Infinity, right = -Infinity, bottom = Infinity, top = -Infinity;
    for (let at = 0; at < rows.length; at += 4) {
      left = Math.min(left, rows[at] - rows[at + 2]);
      right = Math.max(right, rows[at] + rows[at + 2]);
      bottom = Math.min(bottom, rows[at + 1] - rows[at + 3]);
      top = Math.max(top, rows[at + 1] + rows[at + 3]);
    }
    rows.fill(0);
    const width = Math.max(-left, right), height = Math.max(-bottom, top);
    range.left = width < ROUNDING * height ? 0 : left;
    range.right = width < ROUNDING * height ? 0 : right;
    range.bottom = height < ROUNDING * width ? 0 : bottom;
    range.top = height < ROUNDING * width ? 0 : top;
    return range;
  }
}
