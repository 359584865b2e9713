/** The initial state as a function of the parameters. */
import type { Problem } from "../core/contracts.ts";
import { compile } from "../formula/emit/compile.ts";
import type { Graph, Node } from "../formula/graph/graph.ts";
import { buildProgram, inline, type Program } from "../formula/graph/program.ts";
import { readFormula } from "../formula/read.ts";
import { toDense } from "../array/input.ts";
import type { ArrayInput } from "../array/types.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { isFormula } from "../model/formula.ts";
import { addProduct } from "../model/graphs.ts";
import { type Entries, pushProgram, remembered } from "./programs.ts";
import { NoDerivative } from "./unknowns.ts";

/** The members of a spec that make up the start, in the order of the state. */
const START_KEYS = ["y0", "q0", "p0"];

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
  const { kind, start, definition } = problem, { spec, parameters, packed } = definition!;
  const given = START_KEYS.map((key) => (spec as Record<string, unknown>)[key]), { data } = start;
  if (!given.some(isFormula)) return undefined;
  const parts = given.flatMap((part, k) => {
    if (part === undefined) return [];
    const name = START_KEYS[k];
    return [isFormula(part) ? readFormula(part, { name, values: [], parameters }) : toDense(part as ArrayInput, name)];
  });
  const build = () =>
    buildProgram([1, 0, packed.length], (graph, _, __, p) => {
      const nodes = parts.flatMap((part) =>
        "graph" in part ? inline(graph, part, [p]) : Array.from(part.data, (x) => graph.constant(x))
      );
      return completed(graph, nodes, parts[0].complex, problem);
    });
  const [first] = parts, key = `start ${kind} ${data.length}`;
  const program = parts.length === 1 && "graph" in first ? remembered(first, key, build) : build();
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
