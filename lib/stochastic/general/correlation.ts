/** Correlated Wiener processes are L times independent ones, where LLᵀ is their correlation. */
import { describeShape } from "../../array/dense.ts";
import { toDense } from "../../array/input.ts";
import type { RealInput } from "../../array/types.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import { buildProgram, inline, interpret } from "../../formula/graph/program.ts";
import { placedOf } from "../../model/placed_formula.ts";

/** A pivot below this is the rounding of zero, as where two processes are one. */
const SINGULAR = 1e-14;
/** How far the matrix may be from symmetric, from a unit diagonal and from having no negative eigenvalue. */
const SLACK = 1e-6;

/** Cholesky's lower triangular factor of an m×m matrix, which may be singular. */
function cholesky(graph: Graph, C: readonly Node[], m: number): Node[] {
  const L = new Array<Node>(m * m).fill(graph.zero);
  for (let j = 0; j < m; j++) {
    const rest = (i: number) =>
      L.slice(j * m, j * m + j).reduce((sum, x, k) => graph.sub(sum, graph.mul(L[i * m + k], x)), C[i * m + j]);
    const pivot = rest(j), regular = graph.apply("lt", graph.constant(SINGULAR), pivot);
    const root = graph.apply("sqrt", pivot);
    for (let i = j; i < m; i++) L[i * m + j] = graph.select(regular, graph.div(rest(i), root), graph.zero);
  }
  return L;
}

/** The factor L of a checked correlation: its values, and its nodes for given parameters. */
export function readCorrelation(
  action: string,
  given: unknown,
  m: number,
): { values: Float64Array; nodes(graph: Graph, parameters: readonly Node[]): Node[] } {
  const placed = placedOf(given);
  const { shape, data: C } = toDense((placed?.call() ?? given) as RealInput, "correlation", { action, complex: false });
  if (shape.length !== 2 || shape[0] !== m || shape[1] !== m) {
    throw new TypeError(`Cannot ${action}: correlation is ${describeShape(shape)}, but the noise needs ${m}×${m}`);
  }
  const constants = (graph: Graph, values: Float64Array) => Array.from(values, (x) => graph.constant(x));
  const L = Float64Array.from(interpret(buildProgram([], (graph) => cholesky(graph, constants(graph, C), m)), []));
  const refuse = (flaw: string) => new RangeError(`Cannot ${action}: ${flaw}`);
  for (let i = 0; i < m; i++) {
    if (Math.abs(C[i * m + i] - 1) > SLACK) {
      throw refuse(`correlation[${i}][${i}] is ${C[i * m + i]}, but must be 1. Put the strengths into the noise`);
    }
    for (let j = 0; j <= i; j++) {
      if (Math.abs(C[i * m + j] - C[j * m + i]) > SLACK) {
        throw refuse(`correlation[${i}][${j}] is ${C[i * m + j]}, but correlation[${j}][${i}] is ${C[j * m + i]}`);
      }
      let product = 0;
      for (let k = 0; k <= j; k++) product += L[i * m + k] * L[j * m + k];
      if (Math.abs(product - C[i * m + j]) <= SLACK) continue;
      throw refuse(`correlation has a negative eigenvalue, so no ${m} processes are correlated in this way`);
    }
  }
  const reading = placed?.examine([]).reading;
  return {
    values: L,
    nodes: (graph, p) => reading ? cholesky(graph, inline(graph, reading, [p]), m) : constants(graph, L),
  };
}
