/**
 * Parameters that sit exactly on a kink or a jump of a formula, as k = 0 does in `Math.abs(k)`. No step of a solve
 * crosses such a place, so only the formula itself can show that the two sides have different slopes.
 */
import type { Problem } from "../core/contracts.ts";
import { NoDerivative } from "../core/no_derivative.ts";
import { remembered } from "../core/remembered.ts";
import { forward } from "../formula/graph/derivatives.ts";
import { Graph, type Node } from "../formula/graph/graph.ts";
import { buildProgram, dependence, inline, interpret, neededNodes, type Program } from "../formula/graph/program.ts";
import { PIECES } from "../formula/graph/switches.ts";
import { isGridProblem } from "../quantum/waves/grid_problem.ts";
import { gridEquation, gridStart } from "./grids.ts";
import { type Entries, keyOf } from "./programs.ts";
import type { Unknowns } from "./unknowns.ts";
import type { Operation } from "../formula/graph/operations.ts";

/** A parameter is moved by this share of itself, or from zero by this much, to see each side of a kink. */
const NUDGE = 4e-15;

/** A test for equality holds at one point only, where its margin is zero. */
const EQUALITY: typeof PIECES[string] = {
  mode: (graph, a, b) => graph.apply("eq", a, b),
  piece: (graph, mode, a, b) => [mode, graph.sub(a, b)],
};

function piecesAt(graph: Graph, node: Node) {
  return graph.kind(node) === "eq" ? EQUALITY : PIECES[graph.kind(node)];
}

/** A number from 0.5 to 1.5 that is special in no way. */
function arbitrary(k: number): number {
  return 1 + Math.sin(1 + k * k) / 2;
}

/** The operations that are not smooth and read the entries, and a program of each one's mode and of its two margins. */
function watchOf({ graph, inputs, outputs }: Program, entries: Entries): { nodes: Node[]; watch: Program } {
  const moves = dependence(graph, entries.map((at) => inputs.at(-1)![at]));
  const nodes = neededNodes(graph, outputs).filter((node) => moves[node] && piecesAt(graph, node));
  const facts = nodes.flatMap((node) => {
    const pieces = piecesAt(graph, node)!, a = graph.operand(node, 0), b = graph.operand(node, 1);
    const mode = pieces.mode(graph, a, b), [, margin, other = margin] = pieces.piece(graph, mode, a, b);
    return [mode, margin, other];
  });
  return { nodes, watch: { graph, inputs, outputs: facts } };
}

/** A program's outputs and then their slopes along the entries, with some of its operations held in these modes. */
function withSlopes(program: Program, entries: Entries, modes: ReadonlyMap<Node, number>): Program {
  return buildProgram(program.inputs.map(({ length }) => length), (graph, ...inputs) => {
    const held = (node: Node, a: Node, b: Node) =>
      modes.has(node)
        ? piecesAt(program.graph, node)!.piece(graph, graph.constant(modes.get(node)!), a, b)[0]
        : undefined;
    const values = inline(graph, program, inputs, held), rates = entries.map((at) => graph.constant(arbitrary(at)));
    return [...values, ...forward(graph, values, entries.map((at) => inputs.at(-1)![at]), rates)];
  });
}

/** Whether a program of some inputs and then the parameters has no derivative by the entries, whatever those inputs are. */
function isOnKink(program: Program, entries: Entries, packed: Float64Array): boolean {
  const { nodes, watch } = remembered(program, `kinks ${keyOf(entries)}`, () => watchOf(program, entries));
  if (nodes.length === 0) return false;
  const others = program.inputs.slice(0, -1), point = others.map((input) => input.map(arbitrary));
  function factsAt(side: number): number[] {
    const moved = packed.slice();
    for (const at of entries) moved[at] += side * NUDGE * arbitrary(at) * (Math.abs(packed[at]) || 1);
    return interpret(watch, [...point, moved]);
  }
  const here = factsAt(0), touching = [...nodes.keys()].filter((k) => here[3 * k + 1] === 0 || here[3 * k + 2] === 0);
  if (touching.length === 0) return false;
  const sides = [factsAt(1), factsAt(-1)];
  const ties = touching.filter((k) => sides.some((side) => side[3 * k] !== here[3 * k]));
  if (ties.length === 0) return false;

  const graph = new Graph(), inputs = others.map(({ length }) => graph.variables(length));
  inputs.push(Array.from(packed, (value) => graph.constant(value)));
  /** With the parameters as constants, and −0 as 0, equal expressions of the other inputs become the same node. */
  function folded(modes: Map<Node, number>): Node[] {
    const source = withSlopes(program, entries, modes);
    return inline(graph, source, inputs, (node, a, b, c) => {
      const copy = graph.apply(source.graph.kind(node) as Operation, a, b, c);
      return graph.value(copy) === 0 ? graph.zero : copy;
    });
  }
  const taken = folded(new Map());
  return sides.some((side) =>
    folded(new Map(ties.map((k) => [nodes[k], side[3 * k]]))).some((node, i) => node !== taken[i])
  );
}

/** Refuses unknowns that sit on a kink or a jump of one of these formulas of a problem. */
export function checkNoKink(problem: Problem, { list, entries }: Unknowns, formulas: readonly Program[]): void {
  const { packed } = problem.definition!;
  // The formulas of a grid's points are read only where its equation is built.
  const ofGrid = isGridProblem(problem)
    ? [gridEquation(problem, entries).program, gridStart(problem) ?? []].flat()
    : [];
  const kinked = [...formulas, ...ofGrid].find((program) => isOnKink(program, entries, packed));
  if (!kinked) return;
  const culprit = list.find(({ first, length }) => isOnKink(kinked, entries.slice(first, first + length), packed));
  throw new NoDerivative(
    `${
      culprit ? `the parameter ${culprit.name}` : "a parameter"
    } sits exactly on a kink or a jump of a formula, as k = 0 ` +
      "does in Math.abs(k), so there are only one-sided derivatives. Move it a little, or leave it out of `derivatives`",
  );
}
