/** The power series of y' = Σ pᵢ(s)Mᵢy, for polynomials pᵢ and operators Mᵢ: (k + 1)·yₖ₊₁ = Σᵢ Mᵢ Σⱼ pᵢⱼ·yₖ₋ⱼ. */
import { combine } from "../flat/combine.ts";
import { imaginaryCentre, radiusOf, realCentre } from "../operator/enclosure.ts";
import { modulus } from "../flat/norms.ts";
import type { BoundOperator } from "../operator/bound_operator.ts";
import { addScaled, clear, norm, scale } from "../flat/vector.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** The radians through which a vector may turn in one series. Its largest term is then 17 times the sum. */
const PIECE = 4.5;
/** Pieces are halved if a term is this many times the vector, or if there are this many terms. */
const LARGEST_TERM = 64, MAX_TERMS = 80;
const MAX_HALVINGS = 10, MAX_PIECES = 2 ** 20;
/** The share of the vector that a series may leave out. */
const NEGLIGIBLE = Number.EPSILON / 8;

/** Polynomials are lists of factors: for each power, the real parts for all operators and then the imaginary parts. */
export class PolynomialAction {
  readonly #actions: readonly BoundOperator[];
  readonly #complex: boolean;
  readonly #counts: { products: number; exponentials: number };
  /** The latest terms, the newest first, and a free vector at the end. */
  readonly #terms: Float64Array[];
  readonly #mixed: Float64Array;
  readonly #scratch: Float64Array;
  /** The polynomials of the present piece. */
  readonly #local: Float64Array;
  /** For each count, that many weights. */
  readonly #weights: Float64Array[];
  /** The norm of each term, and a bound on the operator of each power. */
  readonly #sizes = new Float64Array(MAX_TERMS + 1);
  readonly #bounds: Float64Array;
  readonly #workspace: Workspace;
  /** All terms of the latest `expand`. */
  readonly #kept: Float64Array[] = [];
  #keptCount = 0;
  #sumOfKept?: Float64Array;

  /** Prepares for vectors of `length` doubles, and for polynomials up to `degree`. Every action must be enclosed. */
  constructor(
    workspace: Workspace,
    actions: readonly BoundOperator[],
    length: number,
    complex: boolean,
    degree: number,
    counts: { products: number; exponentials: number },
  ) {
    const weights = new Float64Array(degree + 1);
    this.#workspace = workspace;
    this.#actions = actions;
    this.#complex = complex;
    this.#counts = counts;
    [this.#mixed, this.#scratch, ...this.#terms] = workspace.several(degree + 4, length);
    this.#local = new Float64Array(2 * actions.length * (degree + 1));
    this.#weights = Array.from({ length: degree + 2 }, (_, count) => weights.subarray(0, count));
    this.#bounds = weights.slice();
  }

  /** How far the operator with the factors of this power lies from a multiple of the identity. */
  radius(factors: Float64Array, power: number): number {
    const count = this.#actions.length;
    let total = 0;
    for (let i = 0, at = 2 * count * power; i < count; i++, at++) {
      total += modulus(factors[at], factors[at + count]) * radiusOf(this.#actions[i].enclosure);
    }
    return total;
  }

  /** Writes y(1) to rounding, given `angle`, the largest `radius` on [0, 1]. Returns false if that is out of reach. */
  apply(out: Float64Array, y: Float64Array, powers: Float64Array, degree: number, angle: number): boolean {
    const fewest = Math.max(1, Math.ceil(angle / PIECE));
    for (let pieces = fewest; pieces <= Math.min(MAX_PIECES, fewest * 2 ** MAX_HALVINGS); pieces *= 2) {
      out.set(y);
      if (this.#inPieces(out, powers, degree, pieces)) return true;
    }
    return false;
  }

  /** Sums the series from `y` in one piece, and keeps its terms for `evaluate`. Returns false if the piece is too long. */
  expand(y: Float64Array, powers: Float64Array, degree: number): boolean {
    const kept = this.#kept, sum = this.#sumOfKept ??= this.#workspace.floats(y.length);
    const keep = (term: Float64Array) => (kept[this.#keptCount++] ??= this.#workspace.floats(y.length)).set(term);
    this.#local.set(powers.subarray(0, this.#local.length));
    this.#keptCount = 0;
    this.#counts.exponentials++;
    sum.set(y);
    keep(y);
    return this.#sum(sum, degree, keep);
  }

  /** Writes y(s) from the terms that were just kept. */
  evaluate(out: Float64Array, s: number, degree: number): void {
    const sizes = this.#sizes, weights = [1];
    let count = 1;
    for (let k = 1; k < this.#keptCount; k++) {
      weights.push(s * weights[k - 1]);
      if (weights[k] * sizes[k] > NEGLIGIBLE * sizes[0]) count = k + 1;
    }
    weights.length = count;
    combine(out, weights, this.#kept);
    this.#restoreCentres(out, degree, s);
  }

  #inPieces(y: Float64Array, powers: Float64Array, degree: number, pieces: number): boolean {
    const local = this.#local, row = 2 * this.#actions.length, end = row * (degree + 1);
    for (let at = 0; at < end; at++) local[at] = powers[at] / pieces ** (1 + Math.floor(at / row));
    for (let piece = 0; piece < pieces; piece++) {
      if (!this.#sum(y, degree)) return false;
      this.#restoreCentres(y, degree);
      this.#counts.exponentials++;
      // Horner's rule turns p(s) into p(s + 1).
      for (let from = 0; from < end; from += row) {
        for (let at = end - row - 1; at >= from; at--) local[at] += local[at + row];
      }
    }
    return true;
  }

  /** Sums the series of one piece, with each operator shifted to the centre of its enclosure. */
  #sum(y: Float64Array, degree: number, keep?: (term: Float64Array) => void): boolean {
    const terms = this.#terms, sizes = this.#sizes, bounds = this.#bounds, size = sizes[0] = norm(y);
    if (!(size < Infinity)) return true;
    for (let j = 0; j <= degree; j++) bounds[j] = this.radius(this.#local, j);
    terms[0].set(y);
    for (let k = 0; k < MAX_TERMS; k++) {
      // What the terms so far will add to all later ones, and how many of them still matter to the next.
      let rest = 0, count = 1;
      for (let j = 0, recent = 0; j <= degree; j++) {
        const earlier = j <= k ? sizes[k - j] : 0;
        rest += bounds[j] * (recent += earlier);
        if (bounds[j] * earlier > NEGLIGIBLE * size) count = j + 1;
      }
      if (rest <= (k + 1) * NEGLIGIBLE * size) return true;
      const next = terms.pop()!;
      clear(next);
      for (let i = 0; i < this.#actions.length; i++) this.#addProduct(next, i, count, k + 1);
      this.#counts.products++;
      terms.unshift(next);
      keep?.(next);
      addScaled(y, 1, 0, next);
      if (!((sizes[k + 1] = norm(next)) <= LARGEST_TERM * size)) return false;
    }
    return false;
  }

  /** next += Mᵢ Σⱼ pᵢⱼ·termsⱼ/divisor, over j below `most`. */
  #addProduct(next: Float64Array, i: number, most: number, divisor: number): void {
    const local = this.#local, count = this.#actions.length, row = 2 * count;
    let reals = 0, imaginaries = 0;
    for (let j = 0; j < most; j++) {
      if (local[j * row + i] !== 0) reals = j + 1;
      if (local[j * row + count + i] !== 0) imaginaries = j + 1;
    }
    if (reals <= 1 && imaginaries <= 1) {
      return this.#addShifted(next, i, this.#terms[0], local[i] / divisor, local[count + i] / divisor);
    }
    const mixed = this.#mixed;
    this.#mix(mixed, reals > 0 ? i : count + i, reals || imaginaries, divisor);
    if (reals > 0 && imaginaries > 0) {
      addScaled(mixed, 0, 1, this.#mix(this.#scratch, count + i, imaginaries, divisor));
    }
    this.#addShifted(next, i, mixed, Number(reals > 0), Number(reals === 0));
  }

  /** Combines the latest `count` terms with the real polynomial that starts at `first`. */
  #mix(out: Float64Array, first: number, count: number, divisor: number): Float64Array {
    const weights = this.#weights[count], row = 2 * this.#actions.length;
    for (let j = 0; j < count; j++) weights[j] = this.#local[first + j * row] / divisor;
    combine(out, weights, this.#terms);
    return out;
  }

  /** next += (re + i·im)(Mᵢ − centre)x. */
  #addShifted(next: Float64Array, i: number, x: Float64Array, re: number, im: number): void {
    const action = this.#actions[i], { enclosure } = action;
    const a = realCentre(enclosure), b = imaginaryCentre(enclosure, this.#complex);
    if (re === 0 && im === 0) return;
    if (action.add) action.add(next, x, re, im);
    else {
      action.apply(this.#scratch, x);
      addScaled(next, re, im, this.#scratch);
    }
    if (a !== 0 || b !== 0) addScaled(next, im * b - re * a, -re * b - im * a, x);
  }

  /** Multiplies by the exponential of the integral, up to s, of what the shifts left out. */
  #restoreCentres(y: Float64Array, degree: number, s = 1): void {
    const local = this.#local, count = this.#actions.length;
    let re = 0, im = 0;
    for (let i = 0; i < count; i++) {
      const { enclosure } = this.#actions[i], a = realCentre(enclosure), b = imaginaryCentre(enclosure, this.#complex);
      for (let j = 0, at = i, power = s; j <= degree; j++, at += 2 * count, power *= s) {
        re += power * (a * local[at] - b * local[at + count]) / (j + 1);
        im += power * (b * local[at] + a * local[at + count]) / (j + 1);
      }
    }
    if (re !== 0 || im !== 0) scale(y, Math.exp(re) * Math.cos(im), Math.exp(re) * Math.sin(im), y);
  }
}
