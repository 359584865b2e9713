/** The size of an explicit step's error, on numbers and in a graph. */
import type { ErrorNorm } from "../../core/context.ts";
import { arithmeticOf } from "../../formula/graph/arithmetic.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";

/** The weight of the third-order error of "DP853" beside the fifth-order one. */
const ROUGH_WEIGHT = 0.01;

/** Scales the fifth-order `error` of "DP853" by its ratio to the third-order one, so that it behaves like h⁸. */
export function temperError(
  error: Float64Array,
  rough: Float64Array,
  norm: ErrorNorm,
  y: Float64Array,
  next: Float64Array,
): void {
  const ratio = norm(rough, y, next) / norm(error, y, next), share = 1 / Math.sqrt(1 + ROUGH_WEIGHT * ratio * ratio);
  if (share >= 0) { for (let i = 0; i < error.length; i++) error[i] *= share; }
}

/** The error, tempered if there is a rough one, and its size in the driver's usual norm. `tolerances` are rtol and each atol. */
export function measuredError(
  graph: Graph,
  [error, rough]: readonly (readonly Node[])[],
  y: readonly Node[],
  next: readonly Node[],
  [rtol, ...atols]: readonly Node[],
): { error: readonly Node[]; size: Node } {
  const { plus, times, dot } = arithmeticOf(graph), { one, zero } = graph;
  const larger = (a: Node, b: Node) => graph.select(graph.apply("lt", b, a), a, b);
  const allowances = y.map((_, i) => {
    const magnitude = larger(graph.apply("abs", y[i]), graph.apply("abs", next[i]));
    const least = larger(times(graph.constant(Number.EPSILON), magnitude), graph.constant(Number.MIN_VALUE));
    return larger(plus(atols[i], times(rtol, magnitude)), least);
  });
  function norm(entries: readonly Node[]): Node {
    const scaled = entries.map((x, i) => graph.div(x, allowances[i]));
    return graph.apply("sqrt", graph.div(dot(scaled, scaled), graph.constant(y.length)));
  }
  if (!rough) return { error, size: norm(error) };
  const ratio = graph.div(norm(rough), norm(error));
  const share = graph.div(one, graph.apply("sqrt", plus(one, times(graph.constant(ROUGH_WEIGHT), ratio, ratio))));
  const tempered = error.map((x) => times(x, graph.select(graph.apply("le", zero, share), share, one)));
  return { error: tempered, size: norm(tempered) };
}
