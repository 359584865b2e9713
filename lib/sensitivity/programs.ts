/**
 * What is derived from a program of (t, y, parameters). Only the chosen `entries` of the parameters count as variable,
 * so a slope by another one does no harm if it is infinite.
 */
import type { Problem } from "../core/contracts.ts";
import { remembered } from "../core/remembered.ts";
import { forward, reverse } from "../formula/graph/derivatives.ts";
import type { Graph, Node } from "../formula/graph/graph.ts";
import { buildProgram, dependence, inline, neededNodes, perProgram, type Program } from "../formula/graph/program.ts";
import { readFormula } from "../formula/read.ts";
import type { Reading } from "../formula/reader/trace.ts";
import { isFormula } from "../model/formula.ts";
import { NoDerivative } from "../core/no_derivative.ts";

export type Entries = readonly number[];

const keys = new WeakMap<Entries, string>();

/** A text that is the same for equal lists of entries. */
export function keyOf(entries: Entries): string {
  if (!keys.has(entries)) keys.set(entries, entries.join());
  return keys.get(entries)!;
}

/** The number of operations in a program. */
export const costOf = perProgram(({ graph, outputs }: Program) => neededNodes(graph, outputs).length);

/** For each output, whether it depends on one of these entries, or with `orState` on the state. */
export function outputsThatMove({ graph, inputs, outputs }: Program, entries: Entries, orState = false): boolean[] {
  const moves = dependence(graph, [...entries.map((at) => inputs.at(-1)![at]), ...(orState ? inputs[1] : [])]);
  return outputs.map((node) => moves[node] === 1);
}

/** A program as the value of a formula with this shape. */
export function asReading(program: Program, shape: readonly number[] = [program.outputs.length]): Reading {
  return { ...program, shape, complex: false, fixed: [] };
}

/** Reads a formula of the time and of a problem's state. `needed` completes "… is a plain function, but". */
export function readOfState(
  given: unknown,
  name: string,
  { span, start, definition }: Problem,
  needed: string,
): Reading {
  if (!isFormula(given)) {
    throw new NoDerivative(`${name} is a plain function, but ${needed}. Write it as formula((t, y, parameters) => …)`);
  }
  return readFormula(given, { name, values: [span[0], start], parameters: definition?.parameters });
}

/** `values`, and then their derivative for each further block of `states`, whose first block is the state itself. */
export function stack(graph: Graph, values: Node[], states: Node[][], parameters: Node[], entries: Entries): Node[][] {
  const [y, ...slopes] = states;
  return [
    values,
    ...slopes.map((slope, j) => {
      const moved = j < entries.length ? [parameters[entries[j]]] : [];
      return forward(graph, values, [...y, ...moved], [...slope, graph.one]);
    }),
  ];
}

/** Cuts a list into `count` blocks of one length. */
export function blocksOf(nodes: readonly Node[], count: number): Node[][] {
  const n = nodes.length / count;
  return Array.from({ length: count }, (_, j) => nodes.slice(j * n, (j + 1) * n));
}

/**
 * The program of a state with `count` derivatives behind it, which gives its outputs with their derivatives behind
 * them. The first of those directions each move one of the `entries` too.
 */
export function stackedProgram(program: Program, entries: Entries, count = entries.length): Reading {
  return remembered(program, `stack ${count} ${keyOf(entries)}`, () => {
    const [, { length: n }, { length }] = program.inputs;
    return asReading(buildProgram([1, n * (count + 1), length], (graph, t, y, p) => {
      const states = blocksOf(y, count + 1);
      return stack(graph, inline(graph, program, [t, states[0], p]), states, p, entries).flat();
    }));
  });
}

/** The change of the outputs. After the program's inputs it takes the changes of t, of y and of the entries. */
export function pushProgram(program: Program, entries: Entries): Program {
  return remembered(program, `push ${keyOf(entries)}`, () => {
    const lengths = program.inputs.map(({ length }) => length);
    return buildProgram([...lengths, 1, lengths[1], entries.length], (graph, t, y, p, dt, dy, dp) => {
      const values = inline(graph, program, [t, y, p]), inTime = forward(graph, values, t, dt);
      return forward(graph, values, [...y, ...entries.map((at) => p[at])], [...dy, ...dp])
        .map((change, i) => graph.add(change, graph.select(dt[0], inTime[i], graph.zero)));
    });
  });
}

/** The gradient of a weighted sum of the outputs: by y, by the entries, or by t, y and the entries. The weights come last. */
export function pullProgram(program: Program, entries: Entries, by: "state" | "entries" | "all"): Program {
  return remembered(program, `pull ${by} ${keyOf(entries)}`, () => {
    const lengths = [...program.inputs.map(({ length }) => length), program.outputs.length];
    return buildProgram(lengths, (graph, t, y, p, weights) => {
      const chosen = entries.map((at) => p[at]);
      const variables = { state: y, entries: chosen, all: [...t, ...y, ...chosen] };
      return reverse(graph, inline(graph, program, [t, y, p]), weights, variables[by]);
    });
  });
}
