/** The initial state as a function of the parameters. */
import type { Problem } from "../core/contracts.ts";
import { remembered } from "../core/remembered.ts";
import { compile } from "../formula/emit/compile.ts";
import type { Graph, Node } from "../formula/graph/graph.ts";
import { buildProgram, inline, type Program } from "../formula/graph/program.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { addProduct } from "../model/graphs.ts";
import { isGridProblem } from "../quantum/waves/grid_problem.ts";
import { gridStart } from "./grids.ts";
import { type Entries, pushProgram } from "./programs.ts";
import { NoDerivative } from "../core/no_derivative.ts";

/** |ψ⟩⟨ψ| for a planar ψ. */
function projector(graph: Graph, ket: readonly Node[]): Node[] {
  const n = ket.length / 2, rho = new Array<Node>(2 * n * n).fill(graph.zero);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) addProduct(graph, rho, i * n + j, ket[i], ket[n + i], ket[j], graph.neg(ket[n + j]));
  }
  return rho;
}

/** The doubles of the state that a builder makes of a given y0. */
function completed(graph: Graph, given: Node[], complex: boolean, { kind, start }: Problem): Node[] {
  if (kind === "lorentzOde") return [...given, given.reduce((total, x) => graph.apply("hypot", total, x), graph.zero)];
  const planar = start.complex && !complex ? [...given, ...given.map(() => graph.zero)] : given;
  return kind === "lindblad" && planar.length < start.data.length ? projector(graph, planar) : planar;
}

/** The doubles of the start as a program of (t, nothing, parameters), or `undefined` if no formula goes into it. */
export function startProgram(problem: Problem): Program | undefined {
  const { kind, start: { data }, definition } = problem, { startProgram: given, packed } = definition!;
  if (!given) return isGridProblem(problem) ? gridStart(problem) : undefined;
  const program = remembered(
    given,
    `start ${kind} ${data.length}`,
    () =>
      buildProgram(
        [1, 0, packed.length],
        (graph, _, __, p) => completed(graph, inline(graph, given, [p]), given.complex, problem),
      ),
  );
  const found = new Float64Array(program.outputs.length), slack = 1e-12 * largestMagnitude(data);
  compile(program)(found, 0, found, packed);
  if (found.length === data.length && found.every((x, i) => Math.abs(x - data[i]) <= slack)) return program;
  throw new NoDerivative(
    `this ${kind} corrects the start that its formula gives. Let the formula give the exact state`,
  );
}

/** The start, with room for `count` derivatives behind it. The first of them are those by the `entries`. */
export function stackedStart(problem: Problem, entries: Entries, count = entries.length): Float64Array {
  const { data } = problem.start, n = data.length, stacked = new Float64Array(n * (count + 1));
  const program = entries.length > 0 ? startProgram(problem) : undefined;
  stacked.set(data);
  if (!program) return stacked;
  const push = compile(pushProgram(program, entries)), unit = new Float64Array(entries.length);
  entries.forEach((_, j) => {
    unit.fill(0)[j] = 1;
    push(stacked.subarray((j + 1) * n), 0, data, problem.definition!.packed, 0, data, unit);
  });
  if (stacked.every(Number.isFinite)) return stacked;
  throw new RangeError(
    "Cannot differentiate: the formula y0 has no finite slope at these parameters. Move them a little",
  );
}
