/**
 * The Magnus exponent of one step as polynomials: a table times a list of monomials. The variables are τ = t·(unit of A)
 * and, for each term c_γ s^γ of the drive in the step's own time s, u_γ = t·c_γ·(unit of B).
 */
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { bitCount } from "../../numeric/counting.ts";
import type { BracketSpace } from "./bracket_space.ts";
import { magnusSeries, type Truncation, type WordSeries } from "./word_series.ts";

/** An entry this far below the sum of the sizes of its contributions is the rounding of a zero. */
const ROUNDING = 2 ** -50;
/** The rows that `addProduct` takes at a time. */
const BAND = 4;

/** A monomial of depth k, as its variables in rising order, and what it multiplies. */
interface Column {
  readonly factors: readonly number[];
  readonly entries: Float64Array;
  size: number;
}

/** The terms of one depth, as a dense table over the rows that they touch. Symmetry often empties half of all rows. */
interface Block {
  readonly depth: number;
  /** Padded to whole bands with row 0, whose extra entries are zeros. */
  readonly rows: Int32Array;
  /** The place of each column's monomial. */
  readonly columns: Int32Array;
  /** Indexed by band, column, and row within the band. */
  readonly entries: Float64Array;
}

/**
 * The columns of each depth. A Lie element Σ c_w w of depth k equals Σ (c_w/k)[w₁, [w₂, … w_k]] (Dynkin, Specht and
 * Wever), so the generators' own brackets suffice, and nothing leaves a basis that is cut at a depth.
 */
function tabulate({ powers, series }: WordSeries, space: BracketSpace): Column[][] {
  const levels = series.map(() => new Map<number, Column>());
  const visit = (k: number, word: number, nested: Float64Array): void => {
    const letters = bitCount(word), largest = largestMagnitude(nested);
    if (largest === 0) return;
    series[k].forEach((words, i) => {
      if (words.length === 0 || powers[i].length > letters) return;
      // Only words that end in ab are visited: those that end in ba give the opposite bracket, and the others none.
      const c = k === 1 ? words[word] : (words[word] - words[word ^ 3]) / k, key = i * (k + 1) + letters;
      if (!levels[k].has(key)) {
        const plain = [...Array(k - letters).fill(0), ...Array(letters - powers[i].length).fill(1)];
        const factors = [...plain, ...powers[i].map((power) => power + 1).reverse()];
        levels[k].set(key, { factors, entries: new Float64Array(space.length), size: 0 });
      }
      const column = levels[k].get(key)!;
      column.size += Math.abs(c) * largest;
      for (let row = 0; row < nested.length; row++) column.entries[row] += c * nested[row];
    });
    if (k + 1 === series.length || word === 0) return;
    for (const letter of k === 1 ? [0] : [0, 1]) visit(k + 1, letter << k | word, space.bracket(letter, nested));
  };
  space.generators.forEach((generator, letter) => visit(1, letter, generator));
  return levels.map((level) => [...level.values()]);
}

/** Packs the columns of one depth, without the rows and columns that hold only rounding. */
function blockOf(
  level: Column[],
  depth: number,
  length: number,
  placeOf: (factors: readonly number[]) => number,
): Block {
  // A and B themselves are kept whole: a small entry there is the user's, not rounding.
  const noise = depth === 1 ? 0 : ROUNDING;
  const counts = ({ entries, size }: Column, row: number) => Math.abs(entries[row]) > noise * size;
  const everyRow = Array.from({ length }, (_, row) => row);
  const columns = level.filter((column) => everyRow.some((row) => counts(column, row)));
  const used = everyRow.filter((row) => columns.some((column) => counts(column, row)));
  const rows = new Int32Array(BAND * Math.ceil(used.length / BAND));
  const entries = new Float64Array(rows.length * columns.length);
  rows.set(used);
  used.forEach((row, i) => {
    const start = (i - i % BAND) * columns.length + i % BAND;
    columns.forEach((column, j) => entries[start + BAND * j] = column.entries[row]);
  });
  return { depth, rows, columns: Int32Array.from(columns, ({ factors }) => placeOf(factors)), entries };
}

function addProduct(out: Float64Array, at: number, { rows, columns, entries }: Block, values: Float64Array): void {
  for (let row = 0, k = 0; row < rows.length; row += BAND) {
    let a = 0, b = 0, c = 0, d = 0;
    for (let j = 0; j < columns.length; j++, k += BAND) {
      const x = values[columns[j]];
      a += entries[k] * x, b += entries[k + 1] * x, c += entries[k + 2] * x, d += entries[k + 3] * x;
    }
    out[at + rows[row]] += a, out[at + rows[row + 1]] += b, out[at + rows[row + 2]] += c, out[at + rows[row + 3]] += d;
  }
}

function addTransposed(out: Float64Array, { rows, columns, entries }: Block, y: Float64Array, at: number): void {
  for (let row = 0, k = 0; row < rows.length; row += BAND) {
    const a = y[at + rows[row]], b = y[at + rows[row + 1]], c = y[at + rows[row + 2]], d = y[at + rows[row + 3]];
    for (let j = 0; j < columns.length; j++, k += BAND) {
      out[columns[j]] += entries[k] * a + entries[k + 1] * b + (entries[k + 2] * c + entries[k + 3] * d);
    }
  }
}

/** The coordinates of the exponent M, with U = exp(−iM), and their derivatives. No method allocates. */
export class MagnusPolynomials {
  /** The number of coordinates. */
  readonly length: number;
  /** The number of monomials in the table. */
  readonly terms: number;
  /** τ, u_0, …, u_m. The caller fills it before each call. */
  readonly variables: Float64Array;
  readonly #blocks: Block[];
  /** Monomial j is monomial `#parents[j]`, which comes before it, times variable `#factors[j]`. Monomial 0 is 1. */
  readonly #parents: Int32Array;
  readonly #factors: Int32Array;
  readonly #values: Float64Array;
  readonly #slopes: Float64Array;

  /** With `centred`, s runs from −1/2 to 1/2, where half of the terms vanish. Otherwise it runs from 0 to 1. */
  constructor(space: BracketSpace, truncation: Truncation, centred: boolean) {
    const parents = [0], factors = [0], places = new Map<number, number>(), count = truncation.derivatives + 2;
    const times = (parent: number, factor: number): number => {
      const key = parent * count + factor;
      if (!places.has(key)) {
        places.set(key, parents.length);
        parents.push(parent);
        factors.push(factor);
      }
      return places.get(key)!;
    };
    this.#blocks = tabulate(magnusSeries(truncation, centred), space)
      .map((level, depth) => blockOf(level, depth, space.length, (monomial) => monomial.reduce(times, 0)))
      .filter(({ columns }) => columns.length > 0);
    this.length = space.length;
    this.terms = this.#blocks.reduce((sum, { columns }) => sum + columns.length, 0);
    this.variables = new Float64Array(count);
    this.#parents = Int32Array.from(parents);
    this.#factors = Int32Array.from(factors);
    this.#values = new Float64Array(parents.length).fill(1);
    this.#slopes = new Float64Array(parents.length);
  }

  /** Writes the coordinates to `out[at…]`. If `depth` is given, only the terms of that depth count. */
  evaluate(out: Float64Array, at: number, depth?: number): void {
    this.#monomials();
    for (let i = 0; i < this.length; i++) out[at + i] = 0;
    for (const block of this.#blocks) {
      if (depth === undefined || block.depth === depth) addProduct(out, at, block, this.#values);
    }
  }

  /** Writes the derivative of the coordinates when the variables change at the given rates. */
  differentiate(out: Float64Array, rates: Float64Array): void {
    this.#monomials();
    const slopes = this.#slopes.fill(0), values = this.#values, parents = this.#parents, factors = this.#factors;
    for (let j = 1; j < values.length; j++) {
      slopes[j] = slopes[parents[j]] * this.variables[factors[j]] + values[parents[j]] * rates[factors[j]];
    }
    out.fill(0);
    for (const block of this.#blocks) addProduct(out, 0, block, slopes);
  }

  /** Turns a gradient in the coordinates, at `gradient[at…]`, into the gradient in the variables. */
  pullBack(out: Float64Array, gradient: Float64Array, at: number): void {
    this.#monomials();
    const slopes = this.#slopes.fill(0), values = this.#values, parents = this.#parents, factors = this.#factors;
    const variables = this.variables;
    for (const block of this.#blocks) addTransposed(slopes, block, gradient, at);
    for (let i = 0; i < out.length; i++) out[i] = 0;
    for (let j = values.length - 1; j > 0; j--) {
      out[factors[j]] += slopes[j] * values[parents[j]];
      slopes[parents[j]] += slopes[j] * variables[factors[j]];
    }
  }

  #monomials(): void {
    const values = this.#values, parents = this.#parents, factors = this.#factors, variables = this.variables;
    for (let j = 1; j < values.length; j++) values[j] = values[parents[j]] * variables[factors[j]];
  }
}
