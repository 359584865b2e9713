/**
 * The places at which a program is not smooth. Each has a mode, a whole number that tells which smooth piece holds.
 * With the modes frozen the program is smooth, even a little beyond the places at which they ought to change.
 */
import { Graph, type Node, NONE } from "./graph.ts";
import { dependence, inline, neededNodes, perProgram, type Program } from "./program.ts";

/** One comparison, `abs`, `min`, `max`, `sign`, rounding, remainder or `atan2`, of something that changes. */
export interface Switch {
  /** The operation, for messages. */
  readonly kind: string;
  /** Whether it depends on the first input and the parameters alone. */
  readonly timeOnly: boolean;
  /** Whether the program's value may jump there. At `abs`, `min` and `max` only its slope does. */
  readonly jumps: boolean;
}

/** The switches of a program whose first input is the time, and whose last is the parameters. */
export interface Switches {
  readonly list: readonly Switch[];
  /** From the program's inputs, the mode of each switch. */
  readonly modes: Program;
  /** From the program's inputs and then the modes, its outputs. */
  readonly frozen: Program;
  /**
   * From the same inputs as `frozen`, smooth functions that are not negative while the modes are right. Just after one
   * has turned negative, take all the modes afresh. Those of a branch that is not taken are 1.
   */
  readonly margins: Program;
  /** For each margin, the number of its switch. Roundings, remainders and `sign` have two. */
  readonly owners: readonly number[];
  /** In the program's own graph, the mode of each switch and the condition under which it has an effect. */
  readonly sources: readonly { readonly mode: Node; readonly active: Node }[];
}

/** An operation with operands a and b, in pieces. */
interface Pieces {
  /** The mode that holds. */
  mode(graph: Graph, a: Node, b: Node): Node;
  /** The value in mode m, and then the margins of that mode. */
  piece(graph: Graph, m: Node, a: Node, b: Node): Node[];
}

/** Mode 1 where `high` exceeds `low`, or with "le" equals it too. */
function twoSided(
  test: "lt" | "le",
  sides: (a: Node, b: Node, graph: Graph) => Node[],
  value: (graph: Graph, m: Node, a: Node, b: Node) => Node,
): Pieces {
  return {
    mode(graph, a, b) {
      const [low, high] = sides(a, b, graph);
      return graph.apply(test, low, high);
    },
    piece(graph, m, a, b) {
      const [low, high] = sides(a, b, graph), excess = graph.sub(high, low);
      return [value(graph, m, a, b), graph.select(m, excess, graph.neg(excess))];
    },
  };
}

/** The margins of x between m + below and m + below + 1. */
function stair(graph: Graph, x: Node, m: Node, below: number): Node[] {
  return [graph.sub(x, graph.add(m, graph.constant(below))), graph.sub(graph.add(m, graph.constant(below + 1)), x)];
}

function rounding(op: "floor" | "ceil" | "round", below: number): Pieces {
  return { mode: (graph, a) => graph.apply(op, a), piece: (graph, m, a) => [m, ...stair(graph, a, m, below)] };
}

/** The margins of x for trunc(x) = m. The stair at zero is twice as wide as the others. */
function truncation(graph: Graph, x: Node, m: Node): Node[] {
  const { zero } = graph;
  return [
    graph.sub(x, graph.sub(m, graph.apply("le", m, zero))),
    graph.sub(graph.add(m, graph.apply("le", zero, m)), x),
  ];
}

/** The operations that are not smooth. */
export const PIECES: Partial<Record<string, Pieces>> = {
  lt: twoSided("lt", (a, b) => [a, b], (_, m) => m),
  le: twoSided("le", (a, b) => [a, b], (_, m) => m),
  min: twoSided("lt", (a, b) => [a, b], (graph, m, a, b) => graph.select(m, a, b)),
  max: twoSided("lt", (a, b) => [b, a], (graph, m, a, b) => graph.select(m, a, b)),
  abs: twoSided("lt", (a, _, graph) => [a, graph.zero], (graph, m, a) => graph.select(m, graph.neg(a), a)),
  sign: {
    mode: (graph, a) => graph.apply("sign", a),
    piece: (graph, m, a) => [m, graph.select(m, graph.mul(m, a), a), graph.select(m, graph.one, graph.neg(a))],
  },
  floor: rounding("floor", 0),
  ceil: rounding("ceil", -1),
  round: rounding("round", -0.5),
  trunc: { mode: (graph, a) => graph.apply("trunc", a), piece: (graph, m, a) => [m, ...truncation(graph, a, m)] },
  mod: {
    mode: (graph, a, b) => graph.apply("trunc", graph.div(a, b)),
    piece: (graph, m, a, b) => [graph.sub(a, graph.mul(m, b)), ...truncation(graph, graph.div(a, b), m)],
  },
  // In each half of the plane, the angle is taken from the middle of that half, which puts the cut far away.
  atan2: twoSided("lt", (a, _, graph) => [a, graph.zero], (graph, m, y, x) => {
    const side = graph.select(m, graph.constant(-1), graph.one);
    const turned = graph.apply("atan2", graph.neg(graph.mul(side, x)), graph.mul(side, y));
    return graph.select(
      graph.apply("lt", graph.zero, x),
      graph.apply("atan2", y, x),
      graph.add(turned, graph.mul(side, graph.constant(Math.PI / 2))),
    );
  }),
};

/** For each needed node, the condition under which the outputs use it. */
export function activity(graph: Graph, nodes: readonly Node[], outputs: readonly Node[]): Int32Array {
  const active = new Int32Array(graph.size).fill(graph.zero);
  for (const node of outputs) active[node] = graph.one;
  for (const node of nodes.toReversed()) {
    const kind = graph.kind(node), first = graph.operand(node, 0);
    for (let k = 0; k < 3 && graph.operand(node, k) !== NONE; k++) {
      const operand = graph.operand(node, k);
      if (active[operand] === graph.one || graph.operand(operand, 0) === NONE) continue;
      const needs = k === 0
        ? graph.one
        : kind === "and" || kind === "select" && k === 1
        ? first
        : kind === "or" || kind === "select"
        ? graph.apply("not", first)
        : graph.one;
      active[operand] = graph.apply("or", active[operand], graph.apply("and", active[node], needs));
    }
  }
  return active;
}

/** The switches of a program, or `undefined` if it is smooth. */
export const switchesOf: (program: Program) => Switches | undefined = perProgram((program) => {
  const { graph: source, inputs } = program, nodes = neededNodes(source, program.outputs);
  if (!nodes.some((node) => PIECES[source.kind(node)])) return undefined;
  // A node flows if it changes even while the modes stay. Comparing what does not flow needs no switch of its own.
  const flows = new Uint8Array(source.size);
  const ofState = dependence(source, inputs.slice(1, -1).flat());
  const found: Node[] = [];
  for (const node of inputs.slice(0, -1).flat()) flows[node] = 1;
  for (const node of nodes) {
    const kind = source.kind(node), operands = kind === "select" ? [1, 2] : [0, 1];
    if (!operands.some((k) => flows[source.operand(node, k)])) continue;
    if (PIECES[kind]) found.push(node);
    flows[node] = Number(!/^(lt|le|eq|not|and|or|sign|floor|ceil|round|trunc)$/.test(kind));
  }
  if (found.length === 0) return undefined;
  const activeAt = activity(source, nodes, program.outputs), active = found.map((node) => activeAt[node]);
  const modes = found.map((node) =>
    PIECES[source.kind(node)]!.mode(source, source.operand(node, 0), source.operand(node, 1))
  );

  const graph = new Graph(), copies = inputs.map(({ length }) => graph.variables(length));
  const given = graph.variables(found.length);
  const numbers = new Map(found.map((node, i) => [node, i]));
  const margins: Node[][] = [];
  const copied = inline(
    graph,
    { graph: source, inputs, outputs: [...program.outputs, ...active] },
    copies,
    (node, a, b) => {
      const i = numbers.get(node);
      if (i === undefined) return undefined;
      const [value, ...own] = PIECES[source.kind(node)]!.piece(graph, given[i], a, b);
      margins[i] = own;
      return value;
    },
  );
  // Each mode is taken with the earlier switches frozen, so that no margin starts out negative by rounding.
  const consistent: Node[] = [];
  inline(graph, { graph: source, inputs, outputs: found }, copies, (node, a, b) => {
    const i = numbers.get(node), pieces = PIECES[source.kind(node)]!;
    return i === undefined ? undefined : pieces.piece(graph, consistent[i] = pieces.mode(graph, a, b), a, b)[0];
  });
  const outputs = copied.slice(0, program.outputs.length);
  const gates = copied.slice(outputs.length);
  const all = [...copies, given];
  return {
    list: found.map((node) => {
      const kind = source.kind(node);
      return { kind, timeOnly: !ofState[node], jumps: kind !== "abs" && kind !== "min" && kind !== "max" };
    }),
    modes: { graph, inputs: copies, outputs: consistent },
    frozen: { graph, inputs: all, outputs },
    margins: {
      graph,
      inputs: all,
      outputs: margins.flatMap((own, i) => own.map((margin) => graph.select(gates[i], margin, graph.one))),
    },
    owners: margins.flatMap((own, i) => own.map(() => i)),
    sources: modes.map((mode, i) => ({ mode, active: active[i] })),
  };
});
