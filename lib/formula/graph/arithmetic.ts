/** Arithmetic on the nodes of one graph, for writing formulas by hand. Sums and products run from left to right. */
import type { Graph, Node } from "./graph.ts";

/** The operations, ready to be taken apart. */
export function arithmeticOf(graph: Graph) {
  const times = (...factors: Node[]) => factors.reduce((product, factor) => graph.mul(product, factor));
  return {
    times,
    plus: (...terms: Node[]) => graph.sum(terms),
    minus: (a: Node, b: Node) => graph.sub(a, b),
    negative: (a: Node) => graph.neg(a),
    half: (a: Node) => graph.mul(a, graph.constant(0.5)),
    dot: (a: readonly Node[], b: readonly Node[]) => dotNodes(graph, a, b),
    /** Σ weights[k]·vectors[k]. */
    combination: (weights: readonly Node[], vectors: readonly (readonly Node[])[]) =>
      vectors[0].map((_, i) => graph.sum(vectors.map((vector, k) => times(weights[k], vector[i])))),
  };
}

/** a · b over the entries of a. */
export function dotNodes(graph: Graph, a: readonly Node[], b: readonly Node[]): Node {
  return graph.sum(a.map((x, i) => graph.mul(x, b[i])));
}

/** a × b for the first three entries of each. */
export function crossNodes(graph: Graph, a: readonly Node[], b: readonly Node[]): Node[] {
  return [[1, 2], [2, 0], [0, 1]].map(([i, j]) => graph.sub(graph.mul(a[i], b[j]), graph.mul(a[j], b[i])));
}
