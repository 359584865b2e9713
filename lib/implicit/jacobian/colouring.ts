import type { SparsePattern } from "../../linalg/operator/pattern.ts";

/** The columns of a pattern, in groups that share no row, so that one evaluation of f serves a whole group. */
export interface Colouring {
  readonly groups: readonly Int32Array[];
  /** Column j has its entries in `rows[starts[j] … starts[j + 1] − 1]`, and they are at `places` in the pattern. */
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  readonly places: Int32Array;
}

const colourings = new WeakMap<SparsePattern, Colouring>();

/** The greedy grouping of Curtis, Powell and Reid (1974), for a pattern of `count` columns. */
export function colourColumns(pattern: SparsePattern, count = pattern.size): Colouring {
  if (colourings.has(pattern)) return colourings.get(pattern)!;
  const { size, columns } = pattern, starts = new Int32Array(count + 1);
  for (let p = 0; p < columns.length; p++) starts[columns[p] + 1]++;
  for (let j = 0; j < count; j++) starts[j + 1] += starts[j];
  const rows = new Int32Array(columns.length), places = new Int32Array(columns.length), next = starts.slice();
  let hasFullRow = false;
  for (let i = 0; i < size; i++) {
    hasFullRow ||= pattern.starts[i + 1] - pattern.starts[i] === count;
    for (let p = pattern.starts[i]; p < pattern.starts[i + 1]; p++) {
      rows[next[columns[p]]] = i;
      places[next[columns[p]]++] = p;
    }
  }
  const colours = new Int32Array(count), barredFor = new Int32Array(count + 1).fill(-1), groups: number[][] = [];
  for (let j = 0; j < count; j++) {
    for (let q = starts[j]; q < starts[j + 1] && !hasFullRow; q++) {
      for (let p = pattern.starts[rows[q]]; p < places[q]; p++) barredFor[colours[columns[p]]] = j;
    }
    let colour = hasFullRow ? j : 0;
    while (barredFor[colour] === j) colour++;
    (groups[colours[j] = colour] ??= []).push(j);
  }
  const colouring = { groups: groups.map((group) => Int32Array.from(group)), starts, rows, places };
  colourings.set(pattern, colouring);
  return colouring;
}
