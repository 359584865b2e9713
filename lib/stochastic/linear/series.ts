/** Sums of matrices that do not depend on the path, weighted by iterated integrals that do. */
import { combine } from "../../linalg/flat/combine.ts";
import type { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import type { Stats } from "../../core/stats.ts";

/** A factor, and then the indices of an iterated integral: `[1 / 2, i, 0]` is ½Jᵢ₀, and `[1]` is 1. */
export type Weight = readonly [factor: number, ...word: number[]];

/** A matrix times the sum of its weights. */
export interface Term {
  readonly matrix: Float64Array;
  readonly weights: readonly Weight[];
}

/** Where the integral with these indices is kept. */
export type Locate = (word: readonly number[]) => readonly [Float64Array, number];

/** The most doubles that the matrices of a series may hold: 512 MiB. Each term counts as 64 at least. */
const MAX_DOUBLES = 2 ** 26, LEAST_TERM = 64;

/** Refuses a series of about `count` matrices if it would not fit. */
export function checkSeriesSize(action: string, count: number, { n, complex }: MatrixAlgebra): void {
  if (count * Math.max(LEAST_TERM, n * n * (complex ? 2 : 1)) <= MAX_DOUBLES) return;
  throw new RangeError(
    `Cannot ${action}: the series needs about ${count} matrices of size ${n}×${n}, above the limit of 512 MiB. ` +
      "Choose a lower order",
  );
}

/** Notes how matrices follow from others. They get their values, and new ones, from `run`. */
export class Recipe {
  readonly #algebra: MatrixAlgebra;
  readonly #instructions: (() => void)[] = [];
  #brackets = 0;

  constructor(algebra: MatrixAlgebra) {
    this.#algebra = algebra;
  }

  /** ab. */
  product(a: Float64Array, b: Float64Array): Float64Array {
    return this.#note((out) => this.#algebra.multiply(out, a, b));
  }

  /** ab − ba. */
  bracket(a: Float64Array, b: Float64Array): Float64Array {
    this.#brackets++;
    return this.#note((out) => this.#algebra.commutator(out, a, b));
  }

  /** Σ factors[k]·parts[k]. */
  sum(factors: readonly number[], parts: readonly Float64Array[]): Float64Array {
    const weights = Float64Array.from(factors);
    return this.#note((out) => combine(out, weights, parts));
  }

  identity(): Float64Array {
    const out = this.#algebra.element(), { n } = this.#algebra;
    for (let i = 0; i < n; i++) out[i * n + i] = 1;
    return out;
  }

  run(stats: Stats): void {
    stats.commutators += this.#brackets;
    for (let k = 0; k < this.#instructions.length; k++) this.#instructions[k]();
  }

  #note(write: (out: Float64Array) => void): Float64Array {
    const out = this.#algebra.element();
    this.#instructions.push(() => write(out));
    return out;
  }
}

/** A term of a series. */
export function term(matrix: Float64Array, ...weights: Weight[]): Term {
  return { matrix, weights };
}

/** Prepares the sum of `terms`, with the integrals that are in their places at each call. */
export function bindSeries(terms: readonly Term[], locate: Locate): (out: Float64Array) => void {
  const entries = terms.flatMap(({ weights }, k) =>
    weights.map(([factor, ...word]) => ({ k, factor, at: locate(word) }))
  );
  const owners = Int32Array.from(entries, ({ k }) => k), factors = Float64Array.from(entries, ({ factor }) => factor);
  const sources = entries.map(({ at }) => at[0]), places = Int32Array.from(entries, ({ at }) => at[1]);
  const matrices = terms.map(({ matrix }) => matrix), weights = new Float64Array(terms.length);
  return (out) => {
    for (let k = 0; k < weights.length; k++) weights[k] = 0;
    for (let e = 0; e < owners.length; e++) weights[owners[e]] += factors[e] * sources[e][places[e]];
    combine(out, weights, matrices);
  };
}

/**
 * The terms of degree two and, if asked, three of the logarithm of the flow of Σ aᵢ∘dWᵢ, for i from `first` on:
 * Σ_{i<j} ½(Jⱼᵢ − Jᵢⱼ)[aᵢ, aⱼ] and (1/6) Σ Jᵢⱼₖ([aₖ, [aⱼ, aᵢ]] + [aᵢ, [aⱼ, aₖ]]). Lord, Malham and Wiese print the
 * second with products of lower integrals on the wrong brackets, which costs half an order from three processes on.
 */
export function nestedBrackets(recipe: Recipe, a: readonly Float64Array[], first: number, third: boolean): Term[][] {
  const double: Term[] = [], triple: Term[] = [];
  for (let i = first; i < a.length; i++) {
    for (let j = i + 1; j < a.length; j++) {
      const inner = recipe.bracket(a[i], a[j]);
      double.push(term(inner, [1 / 2, j, i], [-1 / 2, i, j]));
      for (let k = first; third && k < a.length; k++) {
        const outer = recipe.bracket(a[k], inner);
        triple.push(term(outer, [1 / 6, j, i, k], [-1 / 6, i, j, k], [1 / 6, k, i, j], [-1 / 6, k, j, i]));
      }
    }
  }
  return [double, triple];
}
