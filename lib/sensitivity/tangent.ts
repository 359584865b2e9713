/**
 * The tangent problem of an equation. Its real, flat state holds the doubles of y, and then those of each derivative.
 * Where it can, it is an ordinary problem of derived formulas, and so gets compiled code, Taylor series and exact Jacobians.
 */
import { realView } from "../array/dense.ts";
import type { Context } from "../core/context.ts";
import type { Description, Field, FieldProblem, Problem } from "../core/contracts.ts";
import { remembered } from "../core/remembered.ts";
import { compile } from "../formula/emit/compile.ts";
import { forward, jacobian } from "../formula/graph/derivatives.ts";
import type { Graph, Node } from "../formula/graph/graph.ts";
import { buildProgram, inline, type Program } from "../formula/graph/program.ts";
import type { Reading } from "../formula/reader/trace.ts";
import type { Mass } from "../implicit/mass.ts";
import type { ImplicitForm } from "../implicit/system.ts";
import { tangentNodes } from "../lie/algebra/action_graph.ts";
import { isLinearProblem } from "../lie/algebra/contracts.ts";
import type { ActionName } from "../lie/algebra/group_action.ts";
import { lieOde } from "../lie/lie_ode.ts";
import { linearOde } from "../lie/linear_ode.ts";
import { SparseMatrix } from "../linalg/operator/sparse_matrix.ts";
import type { Coefficient } from "../model/coefficient.ts";
import { formulaOfReading } from "../model/formula.ts";
import { problemBasics, type Span } from "../model/problem.ts";
import { defaultMassMethod, defaultOdeMethod } from "../ode/defaults.ts";
import { ode } from "../ode/ode.ts";
import { readMass } from "../ode/stiff/form.ts";
import { bindAssembly, type Equation } from "./equation.ts";
import { asReading, blocksOf, costOf, type Entries, pushProgram, stack, stackedProgram } from "./programs.ts";
import { forEachPlace } from "../linalg/operator/pattern.ts";

/** Beyond so many directions, or operations in all, one small program is called for each direction in turn. */
const MOST_UNROLLED = 64, LARGEST_UNROLLED = 2 ** 19;
/** The largest order of a generator that moves a state together with its derivatives. */
const LARGEST_GENERATOR = 96;

/** A problem for the general methods, which knows only its right-hand side. */
export function problemOfField(
  y0: Float64Array,
  span: Span,
  implicit: ImplicitForm,
  coefficients: Description[] = [],
): Problem {
  const basics = problemBasics("derivative", { y0: realView(y0), span });
  const common = { ...basics, coefficients, stops: [], implicit };
  if (implicit.mass) return { ...common, defaultMethod: (request) => defaultMassMethod(basics.start, request) };
  const problem: FieldProblem = {
    ...common,
    field: implicit.field,
    defaultMethod: (request) => defaultOdeMethod(problem, false, request),
  };
  return problem;
}

/** A problem's coefficients, for one whose state begins with the same doubles. */
export function coefficientsOf({ coefficients = [], start: { data } }: Problem): Description[] {
  return coefficients.map((one) => ({
    ...one,
    probe: one.probe && ((context) => {
      const probe = one.probe!(context);
      return (t, y, h) => probe(t, y.subarray(0, data.length), h);
    }),
  }));
}

/** `count` copies of a mass matrix along the diagonal. */
function repeated({ pattern, values }: Mass, count: number): SparseMatrix {
  return SparseMatrix.collect(count * pattern.size, false, (add) => {
    for (let at = 0; at < count * pattern.size; at += pattern.size) {
      let p = 0;
      forEachPlace(pattern, (i, j) => add(at + i, at + j, values[p++], 0));
    }
  });
}

function bindLooped(
  equation: Equation,
  packed: Float64Array,
  entries: Entries,
  count: number,
  context: Context,
): Field {
  const { size, program } = equation, { workspace, stats } = context, assemble = bindAssembly(equation, context);
  const run = compile(program), push = count > 0 ? compile(pushProgram(program, entries)) : undefined;
  const [values, changes] = workspace.several(2, program.outputs.length), unit = workspace.floats(entries.length + 1);
  return (out, t, stacked) => {
    const time = context.inside(t), y = stacked.subarray(0, size);
    stats.evaluations++;
    run(values, time, y, packed);
    assemble(out.subarray(0, size), values, y);
    for (let j = 0, at = size; j < count; j++, at += size) {
      const slope = stacked.subarray(at, at + size);
      const rate = out.subarray(at, at + size);
      const k = Math.min(j, entries.length);
      unit[k] = 1;
      push!(changes, time, y, packed, 0, slope, unit);
      unit[k] = 0;
      assemble(rate, changes, y);
      assemble.addTerms(rate, values, slope);
    }
  };
}

/** The change of the program with all entries at once. A pulse of height zero shows only in this. */
function slopeDescription(problem: Problem, { program, size }: Equation, entries: Entries): Description {
  function probe({ workspace }: Context) {
    const push = compile(pushProgram(program, entries)), changes = workspace.floats(program.outputs.length);
    const still = workspace.floats(size), mixture = Float64Array.from(entries, (at) => 1.5 + Math.sin(at * at));
    return (
      t: number,
      y: Float64Array,
    ) => (push(changes, t, y, problem.definition!.packed, 0, still, mixture), changes);
  }
  return {
    name: "the derivative",
    dependsOn: { t: !problem.autonomous, y: program.inputs[1].length > 0 },
    stops: [],
    probe,
  };
}

/** The tangent problem from the start `y0`, which decides the number of directions. It keeps no structure. */
export function tangentProblem(problem: Problem, equation: Equation, entries: Entries, y0: Float64Array): Problem {
  const { span, stops, autonomous } = problem, { parameters, packed } = problem.definition!, { program } = equation;
  const count = y0.length / equation.size - 1, mass = equation.mass && repeated(equation.mass, count + 1);
  const small = count === 0 || (count <= MOST_UNROLLED && (count + 1) * costOf(program) <= LARGEST_UNROLLED);
  if (equation.maps.length === 0 && small) {
    const f = formulaOfReading(stackedProgram(program, entries, count), stops);
    return ode({ f, mass, y0: realView(y0), span, parameters } as never);
  }
  const coefficients = coefficientsOf(problem);
  if (entries.length > 0) coefficients.push(slopeDescription(problem, equation, entries));
  const implicit = {
    field: (context: Context) => bindLooped(equation, packed, entries, count, context),
    mass: mass && readMass(mass, { shape: [y0.length], complex: false }),
  };
  return { ...problemOfField(y0, span, implicit, coefficients), stops, autonomous };
}

/** The matrix ∂outputs/∂z, row by row. */
function matrixOf(graph: Graph, outputs: Node[], z: Node[]): Node[] {
  const { rowStarts, columns, entries } = jacobian(graph, outputs, z)!, matrix = Array(z.length ** 2).fill(graph.zero);
  outputs.forEach((_, i) => {
    for (let p = rowStarts[i]; p < rowStarts[i + 1]; p++) matrix[i * z.length + columns[p]] = entries[p];
  });
  return matrix;
}

/** For a program that is linear in y: the generator of its tangent problem, of the time and the parameters. */
export function matrixOfLinear(program: Program, entries: Entries): Reading {
  return remembered(program, `matrix ${entries}`, () => {
    const stacked = stackedProgram(program, entries), [, { length: order }, { length }] = stacked.inputs;
    const matrix = buildProgram([1, length], (graph, t, p) => {
      const z = graph.variables(order);
      return matrixOf(graph, inline(graph, stacked, [t, z, p]), z);
    });
    return asReading(matrix, [order, order]);
  });
}

/** For y' = A(t, y)·y: the generator with A along its diagonal, and the derivatives of A down its first column. */
function lieGenerator(problem: Problem, action: ActionName, entries: Entries, order: number): Program {
  const A = problem.coefficients![0] as Coefficient, count = entries.length + 1;
  return buildProgram([1, order, problem.definition!.packed.length], (graph, [t], y, p) => {
    const states = blocksOf(y, count), z = graph.variables(order), moved = blocksOf(z, count);
    const generator = A.nodes!(graph, t, states[0], p);
    const rate = tangentNodes(action, problem.start, { nodes: () => generator })!(graph, t, moved[0], p);
    const outputs = stack(graph, rate, states, p, entries).flatMap((block, j) => {
      const turned = j > 0 ? forward(graph, rate, moved[0], moved[j]) : [];
      return block.map((node, i) => graph.add(node, turned[i] ?? graph.zero));
    });
    return matrixOf(graph, outputs, z);
  });
}

/**
 * The tangent problem of a small linear or Lie-group problem, as one of the same family. Its generator is block
 * triangular, so an exponential method moves y as it would alone, and gives the exact derivative of its own steps.
 */
export function structuredTangent(problem: Problem, entries: Entries, y0: Float64Array): Problem | undefined {
  const { span, stops } = problem, { parameters, packed, spec } = problem.definition!, order = y0.length;
  const { action = "left", forcing } = spec as { action?: ActionName; forcing?: unknown };
  const program = order <= LARGEST_GENERATOR && action !== "mobius" ? (problem as FieldProblem).program?.() : undefined;
  if (!program) return undefined;
  const derived = (key: string, shape: number[], make: () => Program) =>
    formulaOfReading(remembered(program, `${key} ${entries}`, () => asReading(make(), shape)), stops);
  const common = { y0: realView(y0), span, parameters };
  if (problem.kind === "lieOde") {
    return lieOde(
      { ...common, A: derived("A", [order, order], () => lieGenerator(problem, action, entries, order)) } as never,
    );
  }
  if (!isLinearProblem(problem)) return undefined;
  const b = () =>
    buildProgram(
      [1, packed.length],
      (graph, t, p) => inline(graph, stackedProgram(program, entries), [t, Array(order).fill(graph.zero), p]),
    );
  const forced = forcing === undefined ? {} : { forcing: derived("b", [order], b) };
  return linearOde({ ...common, ...forced, A: formulaOfReading(matrixOfLinear(program, entries), stops) } as never);
}
