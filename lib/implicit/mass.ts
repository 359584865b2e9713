/** A constant mass matrix, and the algebraic equations that a singular one hides. */
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { fillIrregular } from "../linalg/flat/vector.ts";
import { SparseMatrix } from "../linalg/operator/sparse_matrix.ts";
import { SparseLu } from "../linalg/sparse_lu/sparse_lu.ts";
import { withWorkspace } from "../wasm/workspace.ts";
import type { Entries } from "./jacobian/entries.ts";

/** A sparse vector. */
type Row = Map<number, number>;

/** A sum below this share of its terms is taken as zero. */
const CANCELLED = 1e-12;
/** The search for dependent rows gives up after this many operations. */
const MOST_WORK = 2e8;

/** The matrix M of M·y' = f(t, y). */
export interface Mass extends Entries {
  /** For each row that depends on the others, weights w with wᵀM = 0. The equation then demands wᵀf = 0. */
  readonly constraints: ReadonlyMap<number, Row>;
  /** The sum of the sizes of the entries in each row. */
  readonly rowSizes: Float64Array;
}

/** Whether M is regular once its empty rows are replaced by those of the identity, as in most large problems. */
function hasOnlyEmptyRows({ pattern: { size, starts, columns }, values }: Entries, rowSizes: Float64Array): boolean {
  const { pattern, re } = SparseMatrix.collect(size, false, (add) => {
    for (let i = 0; i < size; i++) {
      if (rowSizes[i] === 0) add(i, i, 1, 0);
      for (let p = starts[i]; p < starts[i + 1]; p++) add(i, columns[p], values[p] / rowSizes[i], 0);
    }
  }).compressed;
  return withWorkspace((workspace) => {
    const lu = new SparseLu(workspace, pattern, false), x = fillIrregular(workspace.floats(size));
    return lu.factor(re) && (lu.solve(x), largestMagnitude(x) < Math.sqrt(1 / CANCELLED));
  });
}

/** row −= multiple·other. Entries that cancel are dropped. */
function subtract(row: Row, multiple: number, other: Row): void {
  for (const [j, value] of other) {
    const term = multiple * value, rest = (row.get(j) ?? 0) - term;
    if (Math.abs(rest) <= CANCELLED * Math.abs(term)) row.delete(j);
    else row.set(j, rest);
  }
}

/** Gaussian elimination row by row, which notes the combinations of rows that vanish. */
function dependentRows({ pattern: { size, starts, columns }, values }: Entries, action: string): Map<number, Row> {
  const found = new Map<number, Row>(), pivots: { column: number; row: Row; weights: Row }[] = [];
  const pivotOf = new Float64Array(size).fill(Infinity);
  for (let i = 0, work = 0; i < size; i++) {
    const row: Row = new Map(), weights: Row = new Map([[i, 1]]);
    for (let p = starts[i]; p < starts[i + 1]; p++) row.set(columns[p], values[p]);
    while (row.size > 0) {
      let first = Infinity;
      for (const j of row.keys()) first = Math.min(first, pivotOf[j]);
      if (first === Infinity) break;
      const pivot = pivots[first], multiple = row.get(pivot.column)! / pivot.row.get(pivot.column)!;
      subtract(row, multiple, pivot.row);
      subtract(weights, multiple, pivot.weights);
      if ((work += row.size + weights.size) < MOST_WORK) continue;
      throw new RangeError(
        `Cannot ${action}: mass is singular or nearly so, and too large to search for its dependent rows. Write each ` +
          "algebraic equation with a row of zeros, in the row of an unknown that has no derivative",
      );
    }
    if (row.size === 0) found.set(i, weights);
    else {
      const [column] = [...row].reduce((best, entry) => Math.abs(entry[1]) > Math.abs(best[1]) ? entry : best);
      pivotOf[column] = pivots.push({ column, row, weights }) - 1;
    }
  }
  return found;
}

/** Finds the algebraic equations of a mass matrix. */
export function analyseMass(entries: Entries, action: string): Mass {
  const { pattern: { size, starts }, values } = entries, rowSizes = new Float64Array(size);
  for (let i = 0; i < size; i++) for (let p = starts[i]; p < starts[i + 1]; p++) rowSizes[i] += Math.abs(values[p]);
  if (!hasOnlyEmptyRows(entries, rowSizes)) {
    return { ...entries, rowSizes, constraints: dependentRows(entries, action) };
  }
  const constraints = new Map<number, Row>();
  rowSizes.forEach((total, i) => total === 0 && constraints.set(i, new Map([[i, 1]])));
  return { ...entries, rowSizes, constraints };
}
