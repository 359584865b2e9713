/**
 * exp(zM)y from the space of y, My, M²y, …, by Lanczos's or Arnoldi's recurrence. The error is bounded through the
 * integral of the defect, as by Jawecki, Auzinger and Koch (2020).
 */
import { abscissa, isHermitian, isSkew } from "../operator/enclosure.ts";
import { Hessenberg } from "./hessenberg.ts";
import { modulus } from "../flat/norms.ts";
import type { BoundOperator } from "../operator/bound_operator.ts";
import type { ProductCounter, Propagator } from "./propagator.ts";
import { addAndDot, addScaled, divide, dot, imaginaryDot, norm, scale } from "../flat/vector.ts";
import type { Workspace } from "../../wasm/workspace.ts";

const EPSILON = Number.EPSILON;
/** The defect is integrated over this many pieces, each end of which may become the end of the substep. */
const PIECES = 8;
/** Vectors are orthogonalised twice once their overlap may exceed this. */
const ALLOWED_OVERLAP = 1e-10;

/** How a Krylov space is built. */
export interface KrylovSettings {
  /** The most vectors in the basis. */
  readonly capacity: number;
  /** Always use that many, and estimate no error. */
  readonly fixed: boolean;
  /** Orthogonalise against all vectors even where three terms would do. */
  readonly arnoldi: boolean;
}

export class Krylov implements Propagator {
  readonly #workspace: Workspace;
  readonly #complex: boolean;
  readonly #settings: KrylovSettings;
  readonly #counter: ProductCounter;
  readonly #h: Hessenberg;
  /** Vectors are allocated when they are first needed. */
  readonly #basis: Float64Array[] = [];
  #size = 0;
  /** The norm of the vector that the space was built from; NaN if a product was not finite. */
  #length = 0.5;
  /** An estimate of the largest inner product of two vectors of the basis. */
  #overlap = 0.5;
  /** The |z| of the last substep of this exponential. */
  #lastReach = Infinity;

  constructor(workspace: Workspace, complex: boolean, settings: KrylovSettings, counter: ProductCounter) {
    this.#workspace = workspace;
    this.#complex = complex;
    this.#settings = settings;
    this.#counter = counter;
    this.#h = new Hessenberg(workspace, settings.capacity);
  }

  restart(): void {
    this.#lastReach = Infinity;
  }

  advance(y: Float64Array, action: BoundOperator, re: number, im: number, tolerance: number): number {
    const part = this.build(y, action, re, im, tolerance);
    this.evaluate(y, part * re, part * im);
    return part;
  }

  /** Builds a basis from y, and returns the part of z that it serves, as `advance` does. */
  build(y: Float64Array, action: BoundOperator, re: number, im: number, tolerance: number): number {
    const { capacity, fixed, arnoldi } = this.#settings, h = this.#h, range = action.enclosure;
    const dimension = this.#complex ? y.length / 2 : y.length, reach = modulus(re, im);
    const hermitian = isHermitian(range), growth = abscissa(range, re, im);
    h.tridiagonal = (hermitian || isSkew(range)) && !arnoldi && dimension > capacity;
    this.#length = norm(y);
    divide(this.#basis[0] ??= this.#workspace.floats(y.length), y, this.#length);
    // `bound` is |z|ᵐ·h₂₁h₃₂…/m!, which bounds the error for free, and is sharp unless zM is large.
    for (let m = 1, bound = 1, unchecked = 0;; m++) {
      const w = this.#basis[m] ??= this.#workspace.floats(y.length);
      action.apply(w, this.#basis[m - 1]);
      this.#counter.products++;
      const beta = hermitian && h.tridiagonal ? this.#lanczos(w, m - 1) : this.#arnoldi(w, m - 1);
      h.set(m, m - 1, beta, 0);
      this.#size = m;
      if (!(beta < Infinity)) {
        this.#length = NaN;
        return 1;
      }
      const risk = amplification(growth - (re * h.re(0, 0) - im * h.im(0, 0)));
      const column = modulus(h.re(m - 1, m - 1), h.im(m - 1, m - 1)) + (m > 1 ? h.re(m - 1, m - 2) : 0);
      if (m === dimension || beta * risk <= 2 * EPSILON * column) return 1;
      bound *= reach * beta / m;
      if (fixed ? m === capacity : bound * risk <= tolerance) return 1;
      if (m === capacity) return this.#longestPart(m, re, im, tolerance, growth);
      const nextBound = bound * reach * (range.right - range.left) / 2 / (m + 1);
      if (!fixed && hermitian && h.tridiagonal && nextBound * risk <= tolerance) {
        // The next vector is there without a product. The centre of the spectrum stands in for its diagonal entry.
        divide(w, w, beta);
        h.set(m - 1, m, beta, 0);
        h.set(m, m, (range.left + range.right) / 2, 0);
        this.#size++;
        return 1;
      }
      // The sharper estimate is dear, so it waits until the products since the last one have cost as much.
      unchecked += 2 * y.length;
      if (!fixed && m >= 6 && reach <= 2 * this.#lastReach) {
        const spread = reach * h.spread(m);
        if (spread > m / 2 && unchecked > 2 * h.cost(m, spread)) {
          if (this.#piecesServed(m, re, im, tolerance, growth) === PIECES) return 1;
          unchecked = 0;
        }
      }
      divide(w, w, beta);
    }
  }

  /** Writes exp(zM)y to `out`, for a z on the stretch that the last `build` serves. */
  evaluate(out: Float64Array, re: number, im: number): void {
    const h = this.#h, m = this.#size, length = this.#length, { y } = h;
    if (Number.isNaN(length)) return void out.fill(NaN);
    h.restart();
    h.prepare(m, m, re, im, 1);
    h.advance(EPSILON / 8);
    // The small terms come first, to keep their digits.
    for (let j = m - 1; j >= 0; j--) {
      const a = length * y[2 * j], b = this.#complex ? length * y[2 * j + 1] : 0;
      if (j === m - 1) scale(out, a, b, this.#basis[j]);
      else addScaled(out, a, b, this.#basis[j]);
    }
  }

  /** Fills column j from w = M·(vector j) for a Hermitian M, and returns the norm of what is left of w. */
  #lanczos(w: Float64Array, j: number): number {
    const h = this.#h, v = this.#basis[j];
    const alpha = j === 0 ? dot(w, v) : addAndDot(w, -h.re(j, j - 1), this.#basis[j - 1], v);
    if (j > 0) h.set(j - 1, j, h.re(j, j - 1), 0);
    h.set(j, j, alpha, 0);
    return norm(w, addAndDot(w, -alpha, v, w));
  }

  /** The same for any M, by Gram-Schmidt. The newest vector goes first, so that a shift of M costs no orthogonality. */
  #arnoldi(w: Float64Array, j: number): number {
    const h = this.#h, first = h.tridiagonal ? Math.max(0, j - 1) : 0;
    if (j === 0) this.#overlap = 0;
    for (let pass = 0;; pass++) {
      let removed = 0;
      for (let i = j; i >= first; i--) {
        const v = this.#basis[i], re = dot(v, w), im = this.#complex ? imaginaryDot(v, w) : 0;
        addScaled(w, -re, -im, v);
        h.set(i, j, pass ? h.re(i, j) + re : re, pass ? h.im(i, j) + im : im);
        removed += (i === j ? EPSILON : EPSILON + this.#overlap) * (Math.abs(re) + Math.abs(im));
      }
      const left = norm(w);
      if (pass > 0 || h.tridiagonal) return left;
      this.#overlap = Math.max(this.#overlap, removed / left);
      if (this.#overlap < ALLOWED_OVERLAP && !this.#settings.fixed) return left;
    }
  }

  #longestPart(m: number, re: number, im: number, tolerance: number, growth: number): number {
    const reach = modulus(re, im);
    for (let part = Math.min(1, 2 * this.#lastReach / reach); part > EPSILON; part /= PIECES) {
      const served = part * this.#piecesServed(m, part * re, part * im, part * tolerance, part * growth) / PIECES;
      if (served === 0) continue;
      this.#lastReach = served * reach;
      return served;
    }
    return 0;
  }

  /** How many pieces of z the first m vectors serve. */
  #piecesServed(m: number, re: number, im: number, tolerance: number, growth: number): number {
    const h = this.#h, { y } = h, weight = h.re(m, m - 1) * modulus(re, im) / PIECES;
    h.restart();
    h.prepare(m, m + 1, re / PIECES, im / PIECES, PIECES);
    let defect = 0, logLength = 0, served = 0;
    for (let k = 1; k <= PIECES; k++) {
      h.advance(Math.min(EPSILON, tolerance) * (growth === 0 ? 1e-3 : 1e-12));
      let square = 0;
      for (let i = 0; i < 2 * m; i++) square += y[i] * y[i];
      const length = Math.sqrt(square);
      if (!(length > 0 && length < Infinity)) break;
      // The integral misses what oscillates, and the sample what decays.
      defect += Math.max(modulus(y[2 * m], y[2 * m + 1]), weight * modulus(y[2 * m - 2], y[2 * m - 1])) / length;
      logLength += Math.log(length);
      if (defect * amplification(growth * k / PIECES - logLength) <= tolerance * k / PIECES) served = k;
      for (let i = 0; i < 2 * m; i++) y[i] /= length;
      y[2 * m] = y[2 * m + 1] = 0;
    }
    return served;
  }
}

/**
 * How much faster than the solution an error may grow, from the logarithm of that factor. Beyond the cap, rounding
 * would grow as much. Where M is not enclosed, errors are taken to grow like the solution.
 */
function amplification(logarithm: number): number {
  return logarithm > 0 && logarithm < Infinity ? Math.min(Math.exp(logarithm), 1 / EPSILON) : 1;
}
