/** Solves small or sparse systems of equations inside a graph, so that the solution is compiled with all the rest. */
import { forward, jacobian } from "./derivatives.ts";
import type { Graph, Node } from "./graph.ts";

/** A square matrix, as the entries of each row by their columns. */
export type Rows = Map<number, Node>[];

/** ∂outputs/∂variables, without the entries that are always zero. */
export function jacobianRows(graph: Graph, outputs: readonly Node[], variables: readonly Node[]): Rows {
  const found = jacobian(graph, outputs, variables);
  if (!found) {
    throw new RangeError("Cannot compile: a Jacobian of the formula has millions of entries. Use a smaller model");
  }
  const { rowStarts, columns, entries } = found;
  return outputs.map((_, i) =>
    new Map(entries.slice(rowStarts[i], rowStarts[i + 1]).map((entry, k) => [columns[rowStarts[i] + k], entry]))
  );
}

/**
 * Gaussian elimination, which overwrites `rows`. The pivots are on the diagonal, so the matrix should be near a definite
 * one. The shortest row goes first, which keeps a sparse matrix sparse.
 */
export function eliminate(graph: Graph, rows: Rows, right: readonly Node[]): { solution: Node[]; pivots: Node[] } {
  const b = [...right], left = new Set(rows.keys()), order: number[] = [], pivots: Node[] = [], inverses: Node[] = [];
  while (left.size > 0) {
    const k = left.values().reduce((best, i) => rows[i].size < rows[best].size ? i : best);
    left.delete(k);
    order.push(k);
    inverses[k] = graph.div(graph.one, pivots[k] = rows[k].get(k) ?? graph.zero);
    rows[k].delete(k);
    for (const i of left) {
      if (!rows[i].has(k)) continue;
      const factor = graph.mul(rows[i].get(k)!, inverses[k]);
      rows[i].delete(k);
      for (const [j, entry] of rows[k]) {
        rows[i].set(j, graph.sub(rows[i].get(j) ?? graph.zero, graph.mul(factor, entry)));
      }
      b[i] = graph.sub(b[i], graph.mul(factor, b[k]));
    }
  }
  for (const k of order.reverse()) {
    const known = graph.sum(Array.from(rows[k], ([j, entry]) => graph.mul(entry, b[j])));
    b[k] = graph.mul(graph.sub(b[k], known), inverses[k]);
  }
  return { solution: b, pivots };
}

/** What becomes of `values`, to first order, when a step of Newton's iteration in `unknowns` zeroes `residuals`. */
export function newtonStep(
  graph: Graph,
  residuals: readonly Node[],
  unknowns: readonly Node[],
  values: readonly Node[],
): Node[] {
  const { solution } = eliminate(graph, jacobianRows(graph, residuals, unknowns), residuals);
  return forward(graph, values, unknowns, solution).map((excess, i) => graph.sub(values[i], excess));
}
