/** Tells from a graph whether its dependence on time could hide a short smooth pulse. */
import type { Kind } from "./graph.ts";
import { dependence, neededNodes, perProgram, type Program } from "./program.ts";

/** Of these come only polynomials and waves, whose series show everywhere what is coming, and switches, which are found. */
const PLAIN: readonly Kind[] = [
  "variable",
  "add",
  "sub",
  "mul",
  "neg",
  "sin",
  "cos",
  "select",
  "lt",
  "le",
  "not",
  "and",
  "or",
];

/** Whether the time, a program's first input, passes through any other operation, such as `exp` or a denominator. */
export const mayHidePulse: (program: Program) => boolean = perProgram(({ graph, inputs: [time], outputs }) => {
  const timed = dependence(graph, time);
  return neededNodes(graph, outputs).some((node) =>
    graph.kind(node) === "div" ? timed[graph.operand(node, 1)] : timed[node] && !PLAIN.includes(graph.kind(node))
  );
});
