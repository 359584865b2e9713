/** Waves on a grid as an `Equation`. The kinetic part is applied by transforms, and all else is a graph over the points. */
import { type Dense, placesOf } from "../array/dense.ts";
import type { Context } from "../core/context.ts";
import type { Problem } from "../core/contracts.ts";
import { remembered } from "../core/remembered.ts";
import type { Graph, Node } from "../formula/graph/graph.ts";
import { packParameters, parameterRanges } from "../formula/graph/parameters.ts";
import { buildProgram, inline, type Program } from "../formula/graph/program.ts";
import { readFormula } from "../formula/read.ts";
import type { Reading } from "../formula/reader/trace.ts";
import { holdsFormula } from "../model/definition.ts";
import { isFormula } from "../model/formula.ts";
import { BoundGridModel } from "../quantum/waves/grid_model.ts";
import type { GridProblem } from "../quantum/waves/grid_problem.ts";
import type { Entries } from "./programs.ts";
import { NoDerivative, unreadable } from "../core/no_derivative.ts";

/** The most values of a field on the grid that a graph is made for. */
const MOST_POINTS = 2 ** 14;

/** The coordinates of point number `at`. */
function pointOf({ model: { grid } }: GridProblem, at: number): number[] {
  return placesOf(at, grid.shape).map((place, axis) => grid.coordinates[axis][place]);
}

function examplePoint(problem: GridProblem): Dense {
  const data = Float64Array.from(pointOf(problem, 0));
  return { shape: [data.length], complex: false, data };
}

/** For each component, the formula that `given` has for it, if any. */
function perComponent(given: unknown, { model }: GridProblem): unknown[] {
  const several = Array.isArray(given) && given.some((entry) => typeof entry === "function");
  return Array.from({ length: model.components }, (_, j) => several ? given[j] : given);
}

/** The program of a problem on a grid, and its kinetic operator, which is Hermitian. */
export function gridEquation(problem: GridProblem, entries: Entries) {
  const { model, imaginaryTime, span: [first] } = problem, { grid: { size }, components, coupling } = model;
  const definition = problem.definition!, n = components * size;
  const owner = (definition.spec as { H?: Pick<Problem, "definition"> }).H?.definition ?? definition;
  const { potential, absorption } = owner.spec as { potential?: unknown; absorption?: unknown };
  if (model.frame.rate !== 0 || absorption !== undefined || n > MOST_POINTS) {
    throw new NoDerivative(`a problem on a grid may have no rotation, no absorption and at most ${MOST_POINTS} points`);
  }
  // Parameters that only the Hamiltonian has come last, as constants.
  const parameters = { ...definition.parameters, ...owner.parameters, ...definition.parameters };
  const further = Array.from(packParameters(parameters).subarray(definition.packed.length));
  const ranges = parameterRanges(parameters);
  const readings = perComponent(potential, problem).map((given) => {
    if (typeof given !== "function") return undefined;
    if (!isFormula(given)) throw unreadable("potential");
    const reading = readFormula(given, { name: "potential", values: [examplePoint(problem), first], parameters });
    const fixed = reading.fixed.find((name) => entries.includes(ranges.get(name)!.start));
    if (fixed) {
      throw new NoDerivative(`the parameter ${fixed} decides a loop or an index in the potential. Leave it out`);
    }
    return reading;
  });

  function build(graph: Graph, t: Node[], y: Node[], p: Node[]): Node[] {
    const values = new Float64Array(n), all = [...p, ...further.map((x) => graph.constant(x))];
    model.potential.write(values, first);
    const energies = Array.from(values, (value, at) => {
      const j = Math.floor(at / size), i = at % size, reading = readings[j];
      const own = reading
        ? inline(graph, reading, [pointOf(problem, i).map((x) => graph.constant(x)), t, all])[0]
        : graph.constant(value);
      return readings.reduce((sum: Node, _, k) => {
        const [re, im] = [y[k * size + i], y[n + k * size + i]];
        const density = graph.add(graph.mul(re, re), graph.mul(im, im));
        return graph.add(sum, graph.mul(graph.constant(coupling[j * components + k]), density));
      }, own);
    });
    const [re, im] = [0, n].map((part) => energies.map((energy, at) => graph.mul(energy, y[part + at])));
    const minus = (nodes: Node[]) => nodes.map((node) => graph.neg(node));
    return imaginaryTime
      ? minus([...re, ...im, graph.one, graph.zero])
      : [...im, ...minus([...re, graph.zero, graph.one])];
  }

  function bind(context: Context) {
    const { kinetic } = new BoundGridModel(model, context);
    return (out: Float64Array, x: Float64Array) => kinetic.apply(out, x);
  }
  const make = () => buildProgram([1, 2 * n, definition.packed.length], build);
  const program = remembered(definition.shared, "grid equation", make, readings);
  return { size: 2 * n, program, maps: [{ bind, bindAdjoint: bind }] };
}

/** The start of a condensate as a program of (t, nothing, parameters), if it is given by formulas of the point. */
export function gridStart(problem: GridProblem): Program | undefined {
  const { spec, parameters, packed, shared } = problem.definition!;
  const { y0 } = spec as { y0: unknown };
  const { data } = problem.start;
  if (!holdsFormula(y0)) return undefined;
  const { size } = problem.model.grid, n = data.length / 2;
  const readings = perComponent(y0, problem).map((given): Reading | undefined =>
    isFormula(given) ? readFormula(given, { name: "y0", values: [examplePoint(problem)], parameters }) : undefined
  );
  return remembered(shared, "grid start", () =>
    buildProgram([1, 0, packed.length], (graph, _, __, p) => {
      const nodes = Array.from(data, (x) => graph.constant(x));
      for (let at = 0; at < n; at++) {
        const reading = readings[Math.floor(at / size)];
        const x = pointOf(problem, at % size).map((value) => graph.constant(value));
        if (reading) [nodes[at], nodes[n + at] = graph.zero] = inline(graph, reading, [x, p]);
      }
      return nodes;
    }), readings);
}
