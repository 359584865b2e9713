/** Functions as graphs, and the walks over them that all later stages share. */
import { Graph, type Node, NONE } from "./graph.ts";
import { calculate, type Operation } from "./operations.ts";

/** A function from several flat arrays to one. Whatever is derived from it is cached by its identity. */
export interface Program {
  readonly graph: Graph;
  /** The variables that stand for the entries of each argument. */
  readonly inputs: readonly (readonly Node[])[];
  readonly outputs: readonly Node[];
}

/** The nodes that `outputs` need, themselves included, with operands first. Those that are `given` need no others. */
export function neededNodes(graph: Graph, outputs: readonly Node[], given?: (node: Node) => boolean): Node[] {
  const needed = new Uint8Array(graph.size), nodes: Node[] = [];
  for (const node of outputs) needed[node] = 1;
  for (let node = graph.size - 1; node >= 0; node--) {
    if (!needed[node]) continue;
    nodes.push(node);
    if (given?.(node)) continue;
    for (let k = 0; k < 3 && graph.operand(node, k) !== NONE; k++) needed[graph.operand(node, k)] = 1;
  }
  return nodes.reverse();
}

/** Finds the nodes that a few outputs need, in a time that does not depend on the rest of the graph. */
export class Cones {
  readonly #graph: Graph;
  readonly #matters: (node: Node) => boolean;
  readonly #seen: Uint8Array;

  /** The search does not enter nodes that do not matter. */
  constructor(graph: Graph, matters: (node: Node) => boolean = () => true) {
    this.#graph = graph;
    this.#matters = matters;
    this.#seen = new Uint8Array(graph.size);
  }

  /** The nodes, with operands first. */
  of(outputs: readonly Node[]): Int32Array {
    const seen = this.#seen, nodes: Node[] = [];
    const enter = (node: Node) =>
      node !== NONE && !seen[node] && this.#matters(node) && (seen[node] = 1, nodes.push(node));
    outputs.forEach(enter);
    for (const node of nodes) for (let k = 0; k < 3; k++) enter(this.#graph.operand(node, k));
    for (const node of nodes) seen[node] = 0;
    return Int32Array.from(nodes).sort();
  }
}

/** For each node of the graph, 1 if it depends on any of `sources`. */
export function dependence(graph: Graph, sources: readonly Node[]): Uint8Array {
  const depends = new Uint8Array(graph.size);
  for (const node of sources) depends[node] = 1;
  for (let node = 0; node < depends.length; node++) {
    for (let k = 0; k < 3 && graph.operand(node, k) !== NONE; k++) depends[node] |= depends[graph.operand(node, k)];
  }
  return depends;
}

/** Gives the node that takes the place of `node`, whose operands have become a, b and c, or `undefined` to keep it. */
export type Rewrite = (node: Node, a: Node, b: Node, c: Node) => Node | undefined;

/** Copies a program into `target`, with any nodes of `target` for its inputs, and returns its outputs there. */
export function inline(
  target: Graph,
  { graph, inputs, outputs }: Program,
  values: readonly (readonly Node[])[],
  rewrite?: Rewrite,
): Node[] {
  const copies = new Int32Array(graph.size).fill(NONE);
  inputs.forEach((input, i) => input.forEach((node, j) => copies[node] = values[i]?.[j] ?? NONE));
  const copyOf = (node: Node) => node === NONE ? NONE : copies[node];
  for (const node of neededNodes(graph, outputs)) {
    if (copies[node] !== NONE) continue;
    const kind = graph.kind(node);
    if (kind === "variable") throw new Error("Cannot inline a program: one of its variables is given no value");
    const a = copyOf(graph.operand(node, 0)), b = copyOf(graph.operand(node, 1)), c = copyOf(graph.operand(node, 2));
    copies[node] = kind === "constant"
      ? target.constant(graph.value(node)!)
      : rewrite?.(node, a, b, c) ?? target.apply(kind, a, b, c);
  }
  return outputs.map(copyOf);
}

/** A program in a graph of its own, whose arguments have these lengths. */
export function buildProgram(
  lengths: readonly number[],
  build: (graph: Graph, ...inputs: Node[][]) => readonly Node[],
): Program {
  const graph = new Graph(), inputs = lengths.map((length) => graph.variables(length));
  return { graph, inputs, outputs: build(graph, ...inputs) };
}

/** `derive`, remembered for each program for as long as that lives. */
export function perProgram<P extends Program, T>(derive: (program: P) => T): (program: P) => T {
  const known = new WeakMap<P, T>();
  return (program) => {
    if (!known.has(program)) known.set(program, derive(program));
    return known.get(program)!;
  };
}

/** The outputs by JavaScript's own arithmetic, without compiling. `disturb` may change the result of each operation. */
export function interpret(
  { graph, inputs, outputs }: Program,
  values: readonly ArrayLike<number>[],
  disturb?: (value: number, op: Operation) => number,
): number[] {
  const results = new Float64Array(graph.size);
  inputs.forEach((input, i) => input.forEach((node, j) => results[node] = values[i][j]));
  const operand = (node: Node, k: number) => results[graph.operand(node, k)] as number | undefined;
  for (const node of neededNodes(graph, outputs)) {
    const kind = graph.kind(node);
    if (kind === "constant") results[node] = graph.value(node)!;
    else if (kind !== "variable") {
      const value = calculate(kind, operand(node, 0)!, operand(node, 1), operand(node, 2));
      results[node] = disturb ? disturb(value, kind) : value;
    }
  }
  return outputs.map((node) => results[node]);
}
