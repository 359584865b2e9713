import { dependence, neededNodes, perProgram, type Program } from "./program.ts";

/**
 * Whether a program raises a function of the time, its first input, to a power. A high power of a cosine is a pulse that
 * no Taylor series beside it shows, whereas the recurrences guard against pulses made of `exp`, `tanh` or a denominator.
 */
export const mayHidePulse: (program: Program) => boolean = perProgram(({ graph, inputs: [time], outputs }) => {
  const timed = dependence(graph, time);
  return neededNodes(graph, outputs).some((node) => graph.kind(node) === "pow" && timed[graph.operand(node, 0)]);
});
