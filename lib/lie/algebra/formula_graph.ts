/** A formula of the Lie algebra in a graph. */
import { arithmeticOf } from "../../formula/graph/arithmetic.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import { dependencies, type Element } from "./formula.ts";
import { mirrorOf } from "../../linalg/dense/dense_ops.ts";

/** The doubles of an element of the algebra. */
export type Nodes = readonly Node[];

/** The values of `results`, where `input(k)` is input k. */
export function formulaNodes(
  graph: Graph,
  results: readonly Element[],
  input: (k: number) => Nodes,
  commutator: (a: Nodes, b: Nodes) => Nodes,
): Nodes[] {
  const values = new Map<Element, Nodes>(), { combination } = arithmeticOf(graph);
  function valueOf(element: Element): Nodes {
    if (element.kind === "input") return input(element.index);
    const parts = element.parts.map((part) => values.get(part)!);
    if (element.kind === "bracket") return commutator(parts[0], parts[1]);
    return parts.length === 0
      ? input(0).map(() => graph.zero)
      : combination(element.weights.map((w) => graph.constant(w)), parts);
  }
  for (const element of dependencies(results)) values.set(element, valueOf(element));
  return results.map((element) => values.get(element)!);
}

/** The skew-Hermitian n×n matrix with the upper triangle of `a`. */
export function skewFrom(graph: Graph, a: Nodes, n: number): Node[] {
  return a.map((own, at) => {
    const mirror = mirrorOf(at, n);
    return at < mirror ? own : at >= n * n ? a[mirror] : at === mirror ? graph.zero : graph.neg(a[mirror]);
  });
}

/** ab − ba for n×n matrices, real or planar complex, without the products that cancel. */
export function commutatorNodes(graph: Graph, a: Nodes, b: Nodes, n: number): Node[] {
  type Scalar = [re: Node, im: Node];
  const entry = (m: Nodes, i: number, j: number): Scalar => [m[i * n + j], m[n * n + i * n + j] ?? graph.zero];
  const plus = (x: Scalar, y: Scalar): Scalar => [graph.add(x[0], y[0]), graph.add(x[1], y[1])];
  const minus = (x: Scalar, y: Scalar): Scalar => [graph.sub(x[0], y[0]), graph.sub(x[1], y[1])];
  const times = ([x, xi]: Scalar, [y, yi]: Scalar): Scalar => [
    graph.sub(graph.mul(x, y), graph.mul(xi, yi)),
    graph.add(graph.mul(x, yi), graph.mul(xi, y)),
  ];
  return a.map((_, at) => {
    const i = Math.floor(at % (n * n) / n), j = at % n;
    let total: Scalar = i === j ? [graph.zero, graph.zero] : plus(
      times(entry(a, i, j), minus(entry(b, j, j), entry(b, i, i))),
      times(entry(b, i, j), minus(entry(a, i, i), entry(a, j, j))),
    );
    for (let k = 0; k < n; k++) {
      if (k === i || k === j) continue;
      total = plus(total, minus(times(entry(a, i, k), entry(b, k, j)), times(entry(b, i, k), entry(a, k, j))));
    }
    return total[at < n * n ? 0 : 1];
  });
}
