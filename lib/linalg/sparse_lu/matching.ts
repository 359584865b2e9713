import type { SparsePattern } from "../operator/pattern.ts";

/**
 * For each column a row of its own in which it has an entry, the diagonal one as far as possible (Duff 1981). If there is
 * no such choice, every matrix of the pattern is singular, and the result is undefined.
 */
export function matchColumns({ size, starts, columns }: SparsePattern): Int32Array | undefined {
  const rowOf = new Int32Array(size).fill(-1), unmatched: number[] = [];
  for (let i = 0; i < size; i++) {
    for (let p = starts[i]; p < starts[i + 1]; p++) if (columns[p] === i) rowOf[i] = i;
    if (rowOf[i] < 0) unmatched.push(i);
  }
  // A search through rows that could each give up their column, until one has a free column to take in its place.
  const seenBy = new Int32Array(size).fill(-1), next = new Int32Array(size), untested = starts.slice();
  for (const first of unmatched) {
    const path = [first];
    next[first] = starts[first];
    for (;;) {
      const i = path.at(-1);
      if (i === undefined) return undefined;
      while (untested[i] < starts[i + 1] && rowOf[columns[untested[i]]] >= 0) untested[i]++;
      if (untested[i] < starts[i + 1]) {
        next[i] = untested[i] + 1;
        break;
      }
      while (next[i] < starts[i + 1] && seenBy[columns[next[i]]] === first) next[i]++;
      if (next[i] === starts[i + 1]) path.pop();
      else {
        const j = columns[next[i]++];
        seenBy[j] = first;
        next[rowOf[j]] = starts[rowOf[j]];
        path.push(rowOf[j]);
      }
    }
    for (const i of path) rowOf[columns[next[i] - 1]] = i;
  }
  return rowOf;
}
