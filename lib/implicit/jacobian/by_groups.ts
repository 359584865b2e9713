import { largestMagnitude } from "../../linalg/flat/norms.ts";
import type { Context } from "../../core/context.ts";
import type { Field } from "../../core/contracts.ts";
import { Quotients } from "../differences.ts";
import { colourColumns } from "./colouring.ts";
import { type Entries, fullPattern, SMALL, termSizes } from "./entries.ts";
import { Neighbourhood } from "./probing.ts";
import type { SparsePattern } from "../../linalg/operator/pattern.ts";
import { unitePatterns } from "../../linalg/operator/sparse_matrix.ts";

/** Up to this order, a Jacobian that is not sparse is formed all the same. */
const LARGEST_DENSE = 1024;
/** A rough Jacobian keeps the couplings of at least this share of the strongest in their row. */
const STRONG = 0.4;
const SHARE = Math.sqrt(Number.EPSILON);
/** No increment is so short that the rounding of entries of typical size makes up more than its inverse. */
const ABOVE_ROUNDING = 1e4;

/** ∂f/∂y by differences, with one evaluation for each group of columns. Without a given pattern it finds one. */
export class GroupedDifferences {
  /** True if the pattern has only the strong couplings, so that the result is no more than a preconditioner. */
  rough = false;
  readonly #context: Context;
  readonly #f: Field;
  readonly #quotients: Quotients;
  readonly #sizes: Float64Array;
  readonly #increments: Float64Array;
  #entries?: Entries;
  /** The evaluations that the solve had made when the pattern was last looked at. */
  #reviewed = 0;

  constructor(context: Context, size: number, f: Field, pattern?: SparsePattern) {
    this.#context = context;
    this.#f = f;
    this.#quotients = new Quotients(context.workspace, size, f);
    [this.#sizes, this.#increments] = context.workspace.several(2, size);
    if (pattern || size <= SMALL) this.#adopt(pattern ?? fullPattern(size));
  }

  /** The Jacobian, given `value` = f(t, y). It is valid until the next call. */
  at(t: number, y: Float64Array, value: Float64Array): Entries {
    this.#measure(y);
    if (!this.#entries) this.#search(t, y);
    const entries = this.#entries!, { groups, starts, rows, places } = colourColumns(entries.pattern);
    const quotients = this.#quotients, { values } = entries;
    quotients.moveTo(y, value);
    for (const group of groups) {
      quotients.vary(group, this.#increments, t, false);
      for (let k = 0; k < group.length; k++) {
        const j = group[k];
        for (let q = starts[j]; q < starts[j + 1]; q++) values[places[q]] = quotients.slope(rows[q], j);
      }
    }
    if (this.rough) this.#lump(entries, t, y);
    return entries;
  }

  /**
   * Cutting off the far couplings of a diffusion can make it indefinite. So only the strongest are kept, as in
   * algebraic multigrid, and the diagonal restores the true sum of each row.
   */
  #lump({ pattern: { size, starts, columns }, values }: Entries, t: number, y: Float64Array): void {
    const all = Int32Array.from(y, (_, j) => j), step = largestMagnitude(this.#increments);
    this.#quotients.vary(all, y.map(() => step), t, false);
    for (let i = 0; i < size; i++) {
      const row = values.subarray(starts[i], starts[i + 1]), diagonal = columns.indexOf(i, starts[i]) - starts[i];
      row[diagonal] = 0;
      const least = STRONG * largestMagnitude(row);
      row.forEach((x, k) => row[k] = Math.abs(x) < least ? 0 : x);
      row[diagonal] = row.reduce((rest, x) => rest - x, this.#quotients.slope(i, i));
    }
  }

  /**
   * The same for equations that must have all their slopes, as algebraic ones must. The slope by a tiny unknown may be
   * lost in the rounding of a row's larger terms. Such entries are taken again, with a longer increment.
   */
  thoroughlyAt(t: number, y: Float64Array, value: Float64Array): Entries {
    const entries = this.at(t, y, value), { groups, starts, rows, places } = colourColumns(entries.pattern);
    const { values } = entries;
    const short = this.#increments;
    const least = ABOVE_ROUNDING ** 1.5 * Number.EPSILON * largestMagnitude(y);
    if (short.every((increment) => increment > least / 100)) return entries;
    const long = short.map((increment) => Math.max(increment, least)), noise = new Float64Array(y.length);
    termSizes(noise, entries, y);
    for (const group of groups.filter((group) => group.some((j) => long[j] > short[j]))) {
      this.#quotients.vary(group, long, t, false);
      for (const j of group) {
        for (let q = starts[j]; q < starts[j + 1]; q++) {
          const slope = this.#quotients.slope(rows[q], j);
          const largest = Math.max(Math.abs(slope), Math.abs(values[places[q]]));
          if (largest * short[j] < ABOVE_ROUNDING * Number.EPSILON * noise[rows[q]]) values[places[q]] = slope;
        }
      }
    }
    return entries;
  }

  /** A place near (t, y) at which f has a derivative, but the pattern has none. */
  findMissing(t: number, y: Float64Array): [number, number] | undefined {
    this.#measure(y);
    const near = new Neighbourhood(this.#f, t, y, this.#sizes);
    return near.findMissing(this.at(t, near.point, near.value));
  }

  /**
   * Widens the pattern if f has come to read other entries, as an upwind scheme does when the wind turns. Called when
   * Newton's iteration fails, it looks only if the solve has doubled its work since the last time. Returns whether it
   * widened.
   */
  review(t: number, y: Float64Array): boolean {
    const { stats } = this.#context, count = this.#entries?.values.length ?? 0;
    if (count === 0 || count === y.length ** 2 || this.rough || stats.evaluations < 2 * this.#reviewed) return false;
    const lacking = this.findMissing(t, y) !== undefined;
    if (lacking) this.#search(t, y);
    this.#reviewed = stats.evaluations;
    return lacking;
  }

  #search(t: number, y: Float64Array): void {
    const find = (rough: boolean) => new Neighbourhood(this.#f, t, y, this.#sizes).findPattern(rough);
    const whole = find(false) ?? (y.length <= LARGEST_DENSE ? fullPattern(y.length) : undefined);
    this.rough = !whole;
    this.#measure(y);
    this.#adopt(unitePatterns(y.length, [whole ?? find(true), this.#entries?.pattern]));
  }

  #adopt(pattern: SparsePattern): void {
    this.#entries = { pattern, values: new Float64Array(pattern.columns.length) };
  }

  /** An entry below atol/rtol counts as small. Its increment is still its own share, as far as rounding allows. */
  #measure(y: Float64Array): void {
    const { adaptive, rtol, atol, atols } = this.#context.settings, largest = largestMagnitude(y);
    for (let j = 0; j < y.length; j++) {
      // In a rough pattern the columns of a group do share rows, and a long increment would drown a short one.
      const size = this.rough ? largest : Math.abs(y[j]), absolute = atols ? atols[j] : atol;
      const small = adaptive ? absolute / Math.max(rtol, ABOVE_ROUNDING * Number.EPSILON) : largest / 100;
      const typical = Math.min(small, largest || 1) || size || largest || 1;
      this.#sizes[j] = Math.max(size, typical);
      this.#increments[j] = Math.max(SHARE * (size || typical), ABOVE_ROUNDING * Number.EPSILON * typical);
    }
  }
}
