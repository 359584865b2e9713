/**
 * exp(zM)y by a Chebyshev series along the longer side of M's enclosure (Tal-Ezer and Kosloff 1984). It needs no inner
 * products and four vectors. If M is not Hermitian, the terms are bounded on an ellipse around the enclosure, which
 * bounds them on M too (Crouzeix and Palencia 2017).
 */
import { abscissa, imaginaryCentre, realCentre } from "../operator/enclosure.ts";
import { modulus } from "../flat/norms.ts";
import type { BoundOperator, Enclosure } from "../operator/bound_operator.ts";
import { allowedCancellation, type ProductCounter, type Propagator } from "./propagator.ts";
import { addScaled, divide, norm, recur, scale } from "../flat/vector.ts";
import type { Workspace } from "../../wasm/workspace.ts";

const MAX_TERMS = 2 ** 17;
const CROUZEIX = 1 + Math.SQRT2;

/** The coefficients of exp(wx − σw) = Σ cₖTₖ(x), with σ the sign of Re w: scaled Bessel functions Iₖ(w). */
class Coefficients {
  re = new Float64Array(64);
  im = new Float64Array(64);
  /** Σ |cⱼ|ρʲ over j > k. */
  tail = new Float64Array(64);
  count = 0;
  /** The largest |cₖ|ρᵏ, and at least 1. */
  peak = 1;

  /** Computes all that matter where |Tₖ| ≤ ρᵏ. Returns false if they are too many. */
  compute(re: number, im: number, rho: number): boolean {
    const length = modulus(re, im), u = 2 * (re / length) / length, v = -2 * (im / length) / length;
    // Forwards, the recurrence grows as fast as the coefficients fall, which tells where to start backwards.
    let count = 1;
    for (let a = 0, b = 0, c = 1, d = 0; Math.abs(c) + Math.abs(d) < 1e26; count++) {
      if (count >= MAX_TERMS) return false;
      const p = (a - count * (u * c - v * d)) / rho, q = (b - count * (u * d + v * c)) / rho;
      a = c / rho;
      b = d / rho;
      c = p;
      d = q;
    }
    if (++count > this.re.length) [this.re, this.im, this.tail] = [0, 1, 2].map(() => new Float64Array(2 * count));
    this.count = count;
    this.#fill(u, v, re < 0 ? -1 : 1);
    let sum = 0;
    this.peak = 1;
    for (let k = count - 1; k >= 0; k--) {
      const size = modulus(this.re[k], this.im[k]) * rho ** k;
      this.tail[k] = sum;
      sum += size;
      this.peak = Math.max(this.peak, size);
    }
    return sum < Infinity;
  }

  /** Multiplies all by exp(i·angle). */
  turn(angle: number): void {
    const { re, im } = this, cos = Math.cos(angle), sin = Math.sin(angle);
    for (let k = 0; k < this.count; k++) {
      const p = cos * re[k] - sin * im[k];
      im[k] = cos * im[k] + sin * re[k];
      re[k] = p;
    }
  }

  /** Miller's method: the ratios Iₖ/Iₖ₋₁ = 1/(2k/w + Iₖ₊₁/Iₖ), scaled so that the series is 1 at x = σ. */
  #fill(u: number, v: number, sign: number): void {
    const { re, im, count } = this;
    for (let k = count - 1, a = 0, b = 0; k > 0; k--) {
      const p = k * u + a, q = k * v + b, length = modulus(p, q) || Number.EPSILON;
      re[k] = a = p / length / length;
      im[k] = b = -q / length / length;
    }
    let sumRe = re[0] = 1, sumIm = im[0] = 0;
    for (let k = 1, a = 2, b = 0, power = sign; k < count; k++, power *= sign) {
      const p = a * re[k] - b * im[k];
      im[k] = b = a * im[k] + b * re[k];
      re[k] = a = p;
      sumRe += power * a;
      sumIm += power * b;
    }
    const square = sumRe * sumRe + sumIm * sumIm;
    for (let k = 0; k < count; k++) {
      const p = (re[k] * sumRe + im[k] * sumIm) / square;
      im[k] = (im[k] * sumRe - re[k] * sumIm) / square;
      re[k] = p;
    }
  }
}

export class Chebyshev implements Propagator {
  readonly #workspace: Workspace;
  readonly #complex: boolean;
  readonly #counter: ProductCounter;
  readonly #series = new Coefficients();
  #vectors: Float64Array[] | undefined;
  /** The |z| beyond which a series was found to cancel. */
  #limit = Infinity;
  /**
   * What `plan` chose: M = centre + focus·X, or centre + i·focus·X if upright, and the factor left out of the series.
   * The fields start as fractions so that the engine stores them as doubles from the first.
   */
  #upright = false;
  #centreRe = 0.5;
  #centreIm = 0.5;
  #focus = 0.5;
  #rho = 0.5;
  #pieces = 1;
  #logFactor = 0.5;
  #angle = 0.5;

  constructor(workspace: Workspace, complex: boolean, counter: ProductCounter) {
    this.#workspace = workspace;
    this.#complex = complex;
    this.#counter = counter;
  }

  restart(): void {
    this.#limit *= 1.25;
  }

  /** Prepares the series for a finite enclosure, and returns the number of products that all of z would take. */
  plan(range: Enclosure, re: number, im: number, tolerance: number): number {
    this.#fit(range, re, im);
    const series = this.#series, allowed = Math.log(allowedCancellation(tolerance));
    const wRe = this.#focus * (this.#upright ? -im : re), wIm = this.#focus * (this.#upright ? re : im);
    const logFactor = re * this.#centreRe - im * this.#centreIm + Math.abs(wRe);
    let pieces = Math.max(1, Math.ceil(modulus(re, im) / this.#limit));
    // The logarithm of the largest term on the ellipse, over the most that the result can be.
    const rho = this.#rho, largest = modulus(wRe * (rho + 1 / rho), wIm * (rho - 1 / rho)) / 2;
    pieces = Math.max(pieces, Math.ceil(2 * (logFactor - Math.abs(wRe) + largest - abscissa(range, re, im)) / allowed));
    while (!series.compute(wRe / pieces, wIm / pieces, rho)) {
      pieces *= 2;
      if (!(pieces < 2 ** 53)) return Infinity;
    }
    this.#pieces = pieces;
    this.#logFactor = logFactor / pieces;
    this.#angle = (re * this.#centreIm + im * this.#centreRe + (wRe < 0 ? -wIm : wIm)) / pieces;
    let terms = 1;
    while (terms < series.count - 1 && CROUZEIX * series.tail[terms] > tolerance / pieces) terms++;
    return pieces * terms;
  }

  advance(y: Float64Array, action: BoundOperator, re: number, im: number, tolerance: number): number {
    if (this.plan(action.enclosure, re, im, tolerance) === Infinity) return 0;
    const series = this.#series, pieces = this.#pieces, length = norm(y);
    series.turn(this.#angle);
    const size = this.#sum(y, length, action, Math.max(tolerance / pieces, Number.EPSILON / 8));
    if (series.peak > size * allowedCancellation(tolerance)) {
      const excess = Math.log(series.peak / Math.max(size, Number.EPSILON)) / Math.log(allowedCancellation(tolerance));
      this.#limit = modulus(re, im) / pieces / (2 * excess);
      return 0;
    }
    scale(y, Math.exp(this.#logFactor) * length, 0, this.#vectors![3]);
    return 1 / pieces;
  }

  #fit(enclosure: Enclosure, re: number, im: number): void {
    const { left, right, bottom, top } = enclosure;
    const width = (right - left) / 2, height = this.#complex ? (top - bottom) / 2 : Math.max(top, -bottom);
    this.#centreRe = realCentre(enclosure);
    this.#centreIm = imaginaryCentre(enclosure, this.#complex);
    const upright = this.#upright = height > width, short = Math.min(width, height);
    const long = Math.max(width, height, Number.EPSILON / modulus(re, im));
    // Where the series oscillates, foci beyond the corners give a slimmer ellipse.
    const oscillates = Math.abs(upright ? re : im) > Math.abs(upright ? im : re);
    const focus = this.#focus = long * (oscillates ? 1 + (short / long) ** (2 / 3) / 2 : 1);
    const axis = (modulus(long - focus, short) + modulus(long + focus, short)) / (2 * focus);
    this.#rho = short === 0 ? 1 : axis + Math.sqrt(Math.max(0, axis * axis - 1));
  }

  /** Sums the series on y/length, and returns the norm of the sum. Upright, the terms are iᵏTₖ, which keeps them real. */
  #sum(y: Float64Array, length: number, action: BoundOperator, tolerance: number): number {
    const { re, im, tail, count } = this.#series, upright = this.#upright;
    const vectors = this.#vectors ??= this.#workspace.several(4, y.length), sum = vectors[3];
    let previous = vectors[0], term = vectors[1], next = vectors[2], size = 1;
    divide(term, y, length);
    scale(sum, re[0], this.#complex ? im[0] : 0, term);
    for (let k = 1; k < count; k++) {
      const weight = (k === 1 ? 1 : 2) / this.#focus;
      action.apply(next, term);
      this.#counter.products++;
      recur(next, weight, -weight * this.#centreRe, term, k === 1 ? 0 : upright ? 1 : -1, k === 1 ? term : previous);
      if (this.#centreIm !== 0) addScaled(next, 0, -weight * this.#centreIm, term);
      const turns = upright ? k % 4 : 0, sign = turns < 2 ? 1 : -1;
      const a = sign * (turns % 2 ? im[k] : re[k]), b = sign * (turns % 2 ? -re[k] : im[k]);
      addScaled(sum, a, this.#complex ? b : 0, next);
      const spare = previous;
      previous = term;
      term = next;
      next = spare;
      // The norm of the sum costs a pass, so it is renewed only when the old one would end the series.
      if (CROUZEIX * tail[k] > tolerance * size) continue;
      size = norm(sum);
      if (!(CROUZEIX * tail[k] > tolerance * size)) break;
    }
    return norm(sum);
  }
}
