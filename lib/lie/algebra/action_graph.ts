/** The right-hand side that a generator of formulas and constants gives, as a graph. */
import type { Dense } from "../../array/dense.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import { matrixProduct, type Nodes } from "../../model/graphs.ts";
import { type ActionKind, generatorSize } from "./group_action.ts";

/** The most multiplications of entries that a graph is worth. Beyond them, the tuned products are faster. */
const MAX_PRODUCTS = 2 ** 16;

/** The rows from `first` up to `end` of a matrix with this many columns. */
function rowsOf(matrix: readonly Node[], first: number, end: number, columns: number, complex: boolean): Node[] {
  const planes = complex ? [0, matrix.length / 2] : [0];
  return planes.flatMap((at) => matrix.slice(at + first * columns, at + end * columns));
}

/** y stacked on the identity. */
function onIdentity(graph: Graph, y: readonly Node[], columns: number, complex: boolean): Node[] {
  const unit = Array.from({ length: columns ** 2 }, (_, at) => at % (columns + 1) === 0 ? graph.one : graph.zero);
  if (!complex) return [...y, ...unit];
  return [...y.slice(0, y.length / 2), ...unit, ...y.slice(y.length / 2), ...unit.map(() => graph.zero)];
}

/** Ay + b, [A, y] or the Riccati field, as `GroupAction.tangent` computes them. */
export function tangentNodes(
  kind: ActionKind,
  start: Dense,
  { nodes: A }: { nodes?: Nodes },
  forcing?: { nodes?: Nodes },
): Nodes | undefined {
  const { shape: [rows, columns = 1], complex } = start, n = generatorSize("solve", kind, start);
  if (!A || (forcing && !forcing.nodes) || n * n * columns > MAX_PRODUCTS) return undefined;
  return (graph, t, y, parameters) => {
    const a = A(graph, t, y, parameters), minus = (u: Node[], v: Node[]) => u.map((node, i) => graph.sub(node, v[i]));
    const times = (u: readonly Node[], v: readonly Node[], inner: number) => matrixProduct(graph, u, v, inner, complex);
    if (kind === "conjugate") return minus(times(a, y, n), times(y, a, n));
    if (kind === "left") {
      const b = forcing?.nodes?.(graph, t, y, parameters);
      return times(a, y, n).map((node, i) => graph.add(node, b?.[i] ?? graph.zero));
    }
    const image = times(a, onIdentity(graph, y, columns, complex), n);
    return minus(rowsOf(image, 0, rows, columns, complex), times(y, rowsOf(image, rows, n, columns, complex), columns));
  };
}
