/** Finds out which entries of y each entry of f reads, by varying many of them at once. */
import { fillIrregular } from "../../linalg/flat/vector.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import type { Field } from "../../core/contracts.ts";
import { colourColumns } from "./colouring.ts";
import { addImage, type Entries, termSizes } from "./entries.ts";
import type { SparsePattern } from "../../linalg/operator/pattern.ts";

/** Entries are varied by about this share of their size. */
const NUDGE = 1e-4;
/** Each round cuts the blocks of columns into this many. */
const BRANCHES = 4;
/** A pattern is not worth having if it needs more groups of columns, or has more entries for each row. */
const MOST_GROUPS = 1200, MOST_IN_A_ROW = 150;
/** A rough pattern leaves out what is below this share of the strongest in its row, and keeps at most so many. */
const WEAK = 0.01, LONGEST_ROUGH_ROW = 16;
/** So many rows are examined for an entry that a pattern lacks. */
const SUSPECTS = 8;

/** The change that an entry of a row must exceed to stay in a rough pattern. */
function leastKept(changes: Float64Array): number {
  const sorted = changes.toSorted();
  return Math.max(WEAK * sorted.at(-1)!, sorted.at(-1 - LONGEST_ROUGH_ROW) ?? 0);
}

/** The function f at one time, near a state. */
export class Neighbourhood {
  /** A point near the state, at which no entry of the Jacobian vanishes by chance, and f there. */
  readonly point: Float64Array;
  readonly value: Float64Array;
  readonly #nudges: Float64Array;
  readonly #evaluate: (out: Float64Array, y: Float64Array) => void;
  readonly #moved: Float64Array;
  readonly #image: Float64Array;

  /** `sizes` holds the size of each entry of y, or a typical one where it is near zero. */
  constructor(f: Field, t: number, y: Float64Array, sizes: Float64Array) {
    const zeros = () => new Float64Array(y.length);
    this.#evaluate = (out, y) => f(out, t, y);
    this.#nudges = fillIrregular(zeros(), 1).map((x, j) => NUDGE * sizes[j] * (Math.sign(x) + x / 2));
    this.point = fillIrregular(zeros(), 2).map((x, j) => y[j] + NUDGE * sizes[j] * (2 + x / 2));
    this.value = zeros(), this.#moved = zeros(), this.#image = zeros();
    this.#evaluate(this.value, this.point);
    if (allFinite(this.value)) return;
    this.point.set(y);
    this.#evaluate(this.value, y);
  }

  /**
   * The pattern of the Jacobian, or undefined if it is too full. It starts with all columns in one block, and cuts the
   * blocks until they are single columns. Blocks that share no row are varied together, so a stencil on n points takes
   * O(log n) evaluations. A `rough` pattern has the strong couplings only, and is always found.
   */
  findPattern(rough: boolean): SparsePattern | undefined {
    const size = this.point.length;
    let width = 1;
    while (width < size) width *= BRANCHES;
    let pattern = { size, starts: new Int32Array(size + 1).map((_, i) => i), columns: new Int32Array(size) };
    for (; width > 1; width /= BRANCHES) {
      const changes = this.#varyBranches(pattern, width, rough);
      if (!changes) return undefined;
      const starts = new Int32Array(size + 1), columns = new Int32Array(changes.length);
      for (let i = 0, count = 0; i < size; starts[++i] = count) {
        const first = BRANCHES * pattern.starts[i], end = BRANCHES * pattern.starts[i + 1];
        const least = rough ? leastKept(changes.subarray(first, end)) : 0, own = Math.floor(BRANCHES * i / width);
        for (let q = first; q < end; q++) {
          const block = BRANCHES * pattern.columns[q / BRANCHES | 0] + q % BRANCHES;
          if (!(changes[q] <= least) || (rough && block === own)) columns[count++] = block;
        }
      }
      if (starts[size] > MOST_IN_A_ROW * size) return undefined;
      pattern = { size, starts, columns: columns.slice(0, starts[size]) };
    }
    return pattern;
  }

  /** For each entry of a pattern of blocks, and each branch of its block: how much that branch changes the row. */
  #varyBranches(pattern: SparsePattern, width: number, rough: boolean): Float64Array | undefined {
    const { point, value } = this, moved = this.#moved, n = point.length, part = width / BRANCHES;
    const { groups, starts, rows, places } = colourColumns(pattern, Math.ceil(n / width));
    if (!rough && groups.length > MOST_GROUPS) return undefined;
    const changes = new Float64Array(BRANCHES * places.length);
    for (const group of groups) {
      for (let branch = 0; branch < BRANCHES && group[0] * width + branch * part < n; branch++) {
        moved.set(point);
        for (const block of group) {
          const first = block * width + branch * part;
          for (let j = first, end = Math.min(n, first + part); j < end; j++) moved[j] += this.#nudges[j];
        }
        const image = this.#image;
        this.#evaluate(image, moved);
        for (const block of group) {
          for (let q = starts[block]; q < starts[block + 1] && block * width + branch * part < n; q++) {
            changes[BRANCHES * places[q] + branch] = Math.abs(image[rows[q]] - value[rows[q]]);
          }
        }
      }
    }
    return changes;
  }

  /**
   * A row and a column at which f has a derivative, but the pattern of `jacobian` has no place. `jacobian` holds
   * differences at `point`. The rows in which it predicts a change worst are the suspects, and each is then tested.
   */
  findMissing(jacobian: Entries): [number, number] | undefined {
    const { point, value } = this, { pattern: { starts, columns } } = jacobian;
    const step = this.#nudges.map((x) => x / 1000), misfit = this.#image;
    this.#evaluate(misfit, point.map((x, j) => x + step[j]));
    addImage(misfit, -1, jacobian, step);
    const terms = new Float64Array(value.length);
    termSizes(terms, jacobian, this.#nudges);
    terms.forEach((x, i) => terms[i] = x / NUDGE + Math.abs(value[i]));
    const doubt = misfit.map((x, i) => Math.abs(x - value[i]) / terms[i] || 0);
    for (let k = 0; k < SUSPECTS; k++) {
      const row = doubt.reduce((worst, x, i) => x > doubt[worst] ? i : worst, 0);
      if (doubt[row] === 0) return undefined;
      const column = this.#strayColumn(
        row,
        columns.subarray(starts[row], starts[row + 1]),
        1e4 * Number.EPSILON * terms[row],
      );
      if (column !== undefined) return [row, column];
      doubt[row] = 0;
    }
  }

  /** A column outside `known` that changes a row by more than `noise`, found by bisection. */
  #strayColumn(row: number, known: Int32Array, noise: number): number | undefined {
    const { point } = this, moved = this.#moved;
    const change = (first: number, end: number) => {
      moved.set(point);
      for (let j = first; j < end; j++) moved[j] += this.#nudges[j];
      for (const j of known) moved[j] = point[j];
      this.#evaluate(this.#image, moved);
      return Math.abs(this.#image[row] - this.value[row]);
    };
    let first = 0, end = point.length;
    if (!(change(first, end) > noise)) return undefined;
    while (end - first > 1) {
      const middle = first + end >> 1;
      if (change(first, middle) >= change(middle, end)) end = middle;
      else first = middle;
    }
    return first;
  }
}
