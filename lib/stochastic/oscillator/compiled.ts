/** An oscillator whose coefficients are formulas, as programs. */
import type { Graph, Node } from "../../formula/graph/graph.ts";
import { buildProgram, inline, perProgram, type Program } from "../../formula/graph/program.ts";
import { fieldProgram } from "../../model/graphs.ts";
import { placedOf } from "../../model/placed_formula.ts";
import { type Equation, equationOfTerms } from "../rules/equation.ts";
import type { StochasticOscillator } from "./contracts.ts";

/** A coefficient in a graph, given the nodes of the parameters and of its arguments. */
type Scalar = (graph: Graph, parameters: readonly Node[], ...args: Node[]) => Node;

function scalarOf(given: unknown, ...example: number[]): Scalar | undefined {
  if (typeof given === "number") return (graph) => graph.constant(given);
  const reading = placedOf(given)?.examine(example).reading;
  if (reading?.shape.length !== 0 || reading.complex) return undefined;
  return (graph, parameters, ...args) => inline(graph, reading, [...args.map((arg) => [arg]), parameters])[0];
}

/** The step of `magnusRule`, as a `CompiledStep` has it. */
function magnusProgram([omegaSquared, force, sigma]: Scalar[], parameters: number): Program {
  return buildProgram([3, 2, 1, 1, 0, parameters], (graph, [t, , h], [x, speed], [dw], _dz, _areas, p) => {
    const square = omegaSquared(graph, p, graph.add(t, graph.div(h, graph.constant(2))));
    const angle = graph.mul(graph.apply("abs", h), graph.apply("sqrt", graph.apply("abs", square)));
    const either = (wave: "sin" | "cos") =>
      graph.select(graph.apply("lt", graph.zero, square), graph.apply(wave, angle), graph.apply(`${wave}h`, angle));
    const cos = either("cos"), sin = graph.select(angle, graph.div(graph.mul(h, either("sin")), angle), h);
    const v = graph.sum([speed, graph.mul(h, force(graph, p, t, x)), graph.mul(sigma(graph, p, t), dw)]);
    const back = graph.mul(square, sin);
    return [graph.add(graph.mul(cos, x), graph.mul(sin, v)), graph.sub(graph.mul(cos, v), graph.mul(back, x))];
  });
}

const steps = perProgram(() => ({} as { program?: Program }));

/** The members that an oscillator gains if it has a formula and no closure. */
export function compiledMembers(
  problem: StochasticOscillator,
  given: { omegaSquared: unknown; force?: unknown; sigma: unknown },
): Pick<StochasticOscillator, "magnusStep"> & { equation?: Equation } {
  const [first] = problem.span, { packed, readings } = problem.definition!;
  const parts = [
    scalarOf(given.omegaSquared, first),
    scalarOf(given.force ?? 0, first, 0.5),
    scalarOf(given.sigma, first),
  ];
  if (readings.length === 0 || !parts.every((part) => part !== undefined)) return {};
  const [omegaSquared, force, sigma] = parts;
  const system = fieldProgram(problem, (graph, t, [x, v], p) => {
    const acceleration = graph.sub(force(graph, p, t, x), graph.mul(omegaSquared(graph, p, t), x));
    return [v, acceleration, graph.zero, sigma(graph, p, t)];
  }, { partial: true })!; // The nodes do not tell the force from the spring.
  return {
    equation: { ...equationOfTerms(problem), program: system, packed },
    magnusStep() {
      const program = steps(system()).program ??= magnusProgram(parts, packed.length);
      return { program, packed, timeIntegrals: false, evaluations: 1 };
    },
  };
}
