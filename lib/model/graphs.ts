/** Puts the graphs of a problem's coefficients together into one for its right-hand side. */
import { asComplex, sizeOf } from "../array/dense.ts";
import type { Definition } from "../core/contracts.ts";
import type { Graph, Node } from "../formula/graph/graph.ts";
import { familiar } from "../formula/graph/familiar.ts";
import { buildProgram, inline, type Program } from "../formula/graph/program.ts";
import { trace } from "../formula/reader/trace.ts";
import type { TermItem } from "./terms.ts";
import type { Layout } from "./user_function.ts";

/** The doubles of a coefficient's value, as nodes of `graph`, given those of the time, the state and the parameters. */
export type Nodes = (graph: Graph, t: Node, y: readonly Node[], parameters: readonly Node[]) => Node[];

/** The most entries that a constant or a sum of terms may have in a graph. */
const MAX_ENTRIES = 64 * 64;

/** The real and imaginary part of a term's factor, which is a formula or a number. */
export function factorNodes(graph: Graph, { coefficient, formula }: TermItem, t: Node, p: readonly Node[]): Node[] {
  const numbers = typeof coefficient === "object" ? [coefficient.re, coefficient.im] : [coefficient as number];
  const [re, im] = formula ? inline(graph, formula.reading, [[t], p]) : numbers.map((x) => graph.constant(x));
  return [re, im ?? graph.zero];
}

/** Σ fₖ(t)·Mₖ, if it is small and every factor is a number or a formula. */
export function termNodes(items: readonly TermItem[], { shape, complex }: Layout): Nodes | undefined {
  const size = sizeOf(shape);
  const isKnown = ({ coefficient, formula }: TermItem) =>
    formula
      ? formula.reading.shape.length === 0 && (complex || !formula.reading.complex)
      : typeof coefficient !== "function";
  if (size > MAX_ENTRIES || !items.every(isKnown)) return undefined;
  return (graph, t, _, parameters) => {
    const sum = new Array<Node>(2 * size).fill(graph.zero);
    for (const item of items) {
      const [re, im] = factorNodes(graph, item, t, parameters);
      const entries = Array.from(asComplex(item.matrix).data, (x) => graph.constant(x));
      for (let i = 0; i < size; i++) addProduct(graph, sum, i, re, im, entries[i], entries[size + i]);
    }
    return complex ? sum : sum.slice(0, size);
  };
}

const plainPrograms = new Map<unknown, Program>();

/** A function of one number at a node. It is read as a formula is, so it may use nothing from outside but `Math`. */
export function applyPlain(graph: Graph, fn: (x: number) => number, x: Node): Node {
  if (!plainPrograms.has(fn)) plainPrograms.set(fn, trace(String(fn), fn.name, [{ shape: [], complex: false }], {}));
  return inline(graph, plainPrograms.get(fn)!, [[x], []])[0];
}

/** Adds (a + ib)(c + id) to entry `at` of a planar complex array. */
export function addProduct(graph: Graph, sum: Node[], at: number, a: Node, b: Node, c: Node, d: Node): void {
  const half = sum.length / 2;
  sum[at] = graph.add(sum[at], graph.sub(graph.mul(a, c), graph.mul(b, d)));
  sum[half + at] = graph.add(sum[half + at], graph.add(graph.mul(a, d), graph.mul(b, c)));
}

/** The product of two matrices, both real or both planar complex, where `a` has `inner` columns. */
export function matrixProduct(
  graph: Graph,
  a: readonly Node[],
  b: readonly Node[],
  inner: number,
  complex: boolean,
): Node[] {
  const planes = complex ? 2 : 1, rows = a.length / planes / inner, columns = b.length / planes / inner;
  const sum = new Array<Node>(2 * rows * columns).fill(graph.zero);
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < inner; k++) {
      const re = a[i * inner + k], im = complex ? a[(rows + i) * inner + k] : graph.zero;
      if (re === graph.zero && im === graph.zero) continue;
      for (let j = 0; j < columns; j++) {
        const other = complex ? b[(inner + k) * columns + j] : graph.zero;
        addProduct(graph, sum, i * columns + j, re, im, b[k * columns + j], other);
      }
    }
  }
  return complex ? sum : sum.slice(0, rows * columns);
}

/**
 * The member `program` of a problem whose right-hand side is `nodes`. It is absent if either argument is. Problems with
 * equal nodes share it, and all that is compiled from it, unless it is `partial`: their steps then depend on more.
 */
export function fieldProgram(
  { definition, start }: { definition?: Definition; start: { data: { length: number } } },
  nodes: Nodes | undefined,
  { partial = false } = {},
): (() => Program) | undefined {
  if (!definition || !nodes) return undefined;
  const { shared, packed } = definition, readings = [...definition.readings];
  return () => {
    const old = shared.field;
    if (old?.program.inputs[2].length === packed.length && readings.every((one, k) => one === old.readings[k])) {
      return old.program;
    }
    const lengths = [1, start.data.length, packed.length];
    const built = buildProgram(lengths, (graph, [t], y, p) => nodes(graph, t, y, p));
    const program = partial ? built : familiar(built);
    shared.field = { readings, program };
    return program;
  };
}
