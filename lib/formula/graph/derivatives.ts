/**
 * Exact derivatives, as further nodes of the same graph. A branch that is not taken contributes nothing, even where its
 * own derivative is NaN. Jumps have no derivative, and count as flat.
 */
import { type Graph, type Node, NONE } from "./graph.ts";
import { alternatives, eachPartial } from "./partials.ts";
import { Cones, dependence, neededNodes, perProgram, type Program } from "./program.ts";

/** A derivative that is `value` where `gate` holds, and exactly zero elsewhere, whatever multiplies it. */
interface Gated {
  readonly gate: Node;
  readonly value: Node;
}

function open(graph: Graph, term: Gated | undefined): Node {
  return term ? graph.select(term.gate, term.value, graph.zero) : graph.zero;
}

function plus(graph: Graph, a: Gated | undefined, b: Gated): Gated {
  if (!a) return b;
  if (a.gate === b.gate) return { gate: a.gate, value: graph.add(a.value, b.value) };
  return { gate: graph.apply("or", a.gate, b.gate), value: graph.add(open(graph, a), open(graph, b)) };
}

/** A term, where a condition holds (for branch 0) or fails (for branch 1). */
function within(graph: Graph, { gate, value }: Gated, condition: Node, branch: number): Gated {
  return { gate: graph.apply("and", gate, branch === 0 ? condition : graph.apply("not", condition)), value };
}

/** Forward mode: the derivatives of `outputs` when each of `variables` changes at its rate in `rates`. */
export function forward(
  graph: Graph,
  outputs: readonly Node[],
  variables: readonly Node[],
  rates: readonly Node[],
): Node[] {
  const tangents: (Gated | undefined)[] = Array(graph.size);
  variables.forEach((node, i) => rates[i] !== graph.zero && (tangents[node] = { gate: graph.one, value: rates[i] }));
  const moves = (node: Node) => tangents[node] !== undefined;
  for (const node of neededNodes(graph, outputs)) {
    if (moves(node) || ![0, 1, 2].some((k) => moves(graph.operand(node, k)))) continue;
    const [condition, ...branches] = alternatives(graph, node) ?? [];
    branches.forEach((operand, branch) => {
      if (moves(operand)) {
        tangents[node] = plus(graph, tangents[node], within(graph, tangents[operand]!, condition!, branch));
      }
    });
    eachPartial(graph, node, moves, (operand, slope) => {
      const { gate, value } = tangents[operand]!;
      tangents[node] = plus(graph, tangents[node], { gate, value: graph.mul(slope, value) });
    });
  }
  return outputs.map((node) => open(graph, tangents[node]));
}

/** Carries `adjoints` back through `nodes`, which have their operands first and all `matter`. */
function carryBack(
  graph: Graph,
  nodes: ArrayLike<Node>,
  adjoints: (Gated | undefined)[],
  matters: (node: Node) => boolean,
): void {
  for (let i = nodes.length - 1; i >= 0; i--) {
    const node = nodes[i], adjoint = adjoints[node];
    if (!adjoint) continue;
    const [condition, ...branches] = alternatives(graph, node) ?? [];
    branches.forEach((operand, branch) => {
      if (matters(operand)) {
        adjoints[operand] = plus(graph, adjoints[operand], within(graph, adjoint, condition!, branch));
      }
    });
    eachPartial(graph, node, matters, (operand, slope) => {
      adjoints[operand] = plus(graph, adjoints[operand], {
        gate: adjoint.gate,
        value: graph.mul(adjoint.value, slope),
      });
    });
  }
}

/** Reverse mode: the gradient of Σ weights[i]·outputs[i] by `variables`, with the weights held fixed. */
export function reverse(
  graph: Graph,
  outputs: readonly Node[],
  weights: readonly Node[],
  variables: readonly Node[],
): Node[] {
  const depends = dependence(graph, variables), matters = (node: Node) => depends[node] === 1;
  const adjoints: (Gated | undefined)[] = Array(graph.size);
  outputs.forEach((node, i) => adjoints[node] = plus(graph, adjoints[node], { gate: graph.one, value: weights[i] }));
  carryBack(graph, neededNodes(graph, outputs).filter(matters), adjoints, matters);
  return variables.map((node) => open(graph, adjoints[node]));
}

/** The places at which a matrix may differ from zero, row by row, with rising columns. */
export interface Pattern {
  /** Row i has the entries from `rowStarts[i]` up to `rowStarts[i + 1]`. */
  readonly rowStarts: Int32Array;
  readonly columns: Int32Array;
}

/** The most nodes that all rows of a Jacobian may pass through. Beyond it, products with the Jacobian must serve. */
const MAX_VISITS = 2 ** 22;

/** The entries of ∂outputs/∂variables that are not always zero, or `undefined` if they are millions. */
export function jacobian(
  graph: Graph,
  outputs: readonly Node[],
  variables: readonly Node[],
): Pattern & { entries: Node[] } | undefined {
  const depends = dependence(graph, variables), matters = (node: Node) => depends[node] === 1;
  const columnOf = new Int32Array(graph.size).fill(NONE), cones = new Cones(graph, matters), rows: Int32Array[] = [];
  variables.forEach((node, j) => columnOf[node] = j);
  for (let i = 0, visits = 0; i < outputs.length; i++) {
    rows.push(cones.of([outputs[i]]));
    if ((visits += rows[i].length) > MAX_VISITS) return undefined;
  }
  const adjoints: (Gated | undefined)[] = Array(graph.size);
  const rowStarts = [0];
  const columns: number[] = [];
  const entries: Node[] = [];
  rows.forEach((nodes, i) => {
    if (nodes.length > 0) adjoints[outputs[i]] = { gate: graph.one, value: graph.one };
    carryBack(graph, nodes, adjoints, matters);
    for (const j of nodes.map((node) => columnOf[node]).filter((j) => j !== NONE).sort()) {
      const entry = open(graph, adjoints[variables[j]]);
      if (graph.value(entry) !== 0) columns.push(j), entries.push(entry);
    }
    for (const node of nodes) adjoints[node] = undefined;
    rowStarts.push(columns.length);
  });
  return { rowStarts: Int32Array.from(rowStarts), columns: Int32Array.from(columns), entries };
}

/** `derive`, remembered for each program and each of its inputs. */
function perInput<T>(
  derive: (program: Program, variables: readonly Node[]) => T,
): (program: Program, input: number) => T {
  const known = perProgram(() => new Map<number, T>());
  return (program, input) => {
    const results = known(program);
    if (!results.has(input)) results.set(input, derive(program, program.inputs[input]));
    return results.get(input)!;
  };
}

/** J·v for the Jacobian J by input number `input`. The direction v is a further input, after all the others. */
export const tangentProgram: (program: Program, input: number) => Program = perInput(
  ({ graph, inputs, outputs }, variables) => {
    const direction = graph.variables(variables.length);
    return { graph, inputs: [...inputs, direction], outputs: forward(graph, outputs, variables, direction) };
  },
);

/** wᵀ·J, with the weights w as a further input. */
export const adjointProgram: (program: Program, input: number) => Program = perInput(
  ({ graph, inputs, outputs }, variables) => {
    const weights = graph.variables(outputs.length);
    return { graph, inputs: [...inputs, weights], outputs: reverse(graph, outputs, weights, variables) };
  },
);

/** The entries of J in the order of its pattern, from the same inputs, or `undefined` if they are millions. */
export const jacobianProgram: (program: Program, input: number) => Program & Pattern | undefined = perInput(
  ({ graph, inputs, outputs }, variables) => {
    const found = jacobian(graph, outputs, variables);
    return found && { graph, inputs, outputs: found.entries, rowStarts: found.rowStarts, columns: found.columns };
  },
);
