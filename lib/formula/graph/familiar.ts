/** Recognises a small program that was built before, so that a problem that is built again compiles nothing again. */
import type { Node } from "./graph.ts";
import { buildProgram, inline, perProgram, type Program } from "./program.ts";

/** The most programs that are remembered, and the most nodes in one. */
const MAX_PROGRAMS = 32, MAX_NODES = 2000;

/** The latest comes last. */
const recent = new Map<string, Program>();

function spelling({ graph, inputs, outputs }: Program): string {
  let text = `${inputs.join(";")} ${outputs}`;
  for (let node = 0; node < graph.size; node++) {
    const value = graph.value(node);
    if (value !== undefined) text += Object.is(value, -0) ? " -0" : ` ${value}`;
    else text += ` ${graph.kind(node)},${graph.operand(node, 0)},${graph.operand(node, 1)},${graph.operand(node, 2)}`;
  }
  return text;
}

/** An earlier program with the very same nodes, or else this one. */
export function familiar(program: Program): Program {
  if (program.graph.size > MAX_NODES) return program;
  const key = spelling(program), known = recent.get(key) ?? program;
  recent.delete(key);
  recent.set(key, known);
  if (recent.size > MAX_PROGRAMS) recent.delete(recent.keys().next().value!);
  return known;
}

/**
 * A program whose constant factors are further entries of its last argument, and their values. All programs that differ
 * only in those factors, as sums of terms with other matrices do, then share their compiled code.
 */
export const withOpenFactors = perProgram((program: Program): { program: Program; factors: number[] } => {
  const factors: number[] = [], unknowns = new Map<number, Node>();
  const open = buildProgram(
    program.inputs.map(({ length }) => length),
    (graph, ...inputs) =>
      inline(graph, program, inputs, (node, a) => {
        const factor = program.graph.kind(node) === "mul"
          ? program.graph.value(program.graph.operand(node, 1))
          : undefined;
        if (factor === undefined) return undefined;
        if (!unknowns.has(factor)) {
          unknowns.set(factor, graph.variable());
          inputs.at(-1)!.push(unknowns.get(factor)!);
          factors.push(factor);
        }
        return graph.mul(a, unknowns.get(factor)!);
      }),
  );
  // A second copy drops the constants that are left unused.
  const lean = buildProgram(open.inputs.map(({ length }) => length), (graph, ...inputs) => inline(graph, open, inputs));
  return { program: familiar(lean), factors };
});
