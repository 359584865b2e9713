/**
 * The one form in which problems are differentiated: M·y' = g(t, y, p) + Σ cₖ(t, p)·Lₖy. One program gives g and the
 * factors cₖ. The constant operators Lₖ are only applied, so a large one needs no graph of its entries.
 */
import { sizeOf } from "../array/dense.ts";
import type { Context } from "../core/context.ts";
import type { FieldProblem, Problem } from "../core/contracts.ts";
import { remembered } from "../core/remembered.ts";
import { buildProgram, perProgram, type Program } from "../formula/graph/program.ts";
import type { Mass } from "../implicit/mass.ts";
import { isLinearProblem, type LinearProblem } from "../lie/algebra/contracts.ts";
import { addScaled } from "../linalg/flat/vector.ts";
import { adjoint } from "../linalg/kron_adjoint.ts";
import { alongAxis } from "../linalg/operator/actions.ts";
import { isOperator, type Operator } from "../linalg/operator/operator.ts";
import { type OperatorInput, toOperator } from "../linalg/operator/operator_use.ts";
import type { Coefficient } from "../model/coefficient.ts";
import { isFormula } from "../model/formula.ts";
import { factorNodes } from "../model/graphs.ts";
import type { ImplicitProblem } from "../ode/stiff/methods.ts";
import { isGridProblem } from "../quantum/waves/grid_problem.ts";
import { gridEquation } from "./grids.ts";
import { readLinearPart } from "../semilinear/linear_part.ts";
import { type Entries, outputsThatMove } from "./programs.ts";
import { NoDerivative, unreadable } from "../core/no_derivative.ts";

/** Writes the image of `x` to `out`. */
export type Apply = (out: Float64Array, x: Float64Array) => void;

/** A constant operator on the doubles of a state. */
export interface LinearMap {
  bind(context: Context): Apply;
  /** The same for its adjoint, if that is known. */
  readonly bindAdjoint?: (context: Context) => Apply;
}

export interface Equation {
  /** The number of doubles in a state. */
  readonly size: number;
  /** Of t, y and the packed parameters: g unless it is zero, and then each cₖ, real part first. It may take no y. */
  readonly program: Program;
  readonly maps: readonly LinearMap[];
  readonly mass?: Mass;
}

/** Up to this order, a sum of terms is quicker as one graph. */
const LARGEST_GRAPH = 8;

function mapOf(operator: Operator, { start }: Problem): LinearMap {
  const binder = (get: () => Operator) => (context: Context): Apply => {
    const axes = [1, operator.size, sizeOf(start.shape) / operator.size] as const;
    const bound = alongAxis(context.workspace, get().bind(context, start.complex), axes, start.complex);
    return (out, x) => bound.apply(out, x);
  };
  const known = operator.hermitian || operator.entries;
  return { bind: binder(() => operator), bindAdjoint: known ? binder(() => adjoint(operator)) : undefined };
}

function ofTerms(problem: LinearProblem): Equation | undefined {
  const { items, forcing, M } = problem.form.operator ?? {}, { packed } = problem.definition!;
  // A whole matrix that is a formula without the time has become a constant term, which hides its parameters.
  const { A, H, jumps } = problem.definition!.spec as Record<string, unknown>;
  const known = ![A, H, jumps].flat().some(isFormula) &&
    items?.every(({ coefficient, formula }) => formula || typeof coefficient !== "function");
  if (!items || !known || (forcing && !forcing.nodes)) return undefined;
  const factors = items.map(({ coefficient, formula }) => formula?.reading ?? coefficient);
  const build = () =>
    buildProgram([1, 0, packed.length], (graph, [t], _, p) => [
      ...forcing?.nodes?.(graph, t, [], p) ?? [],
      ...items.flatMap((item) => {
        const [re, im] = factorNodes(graph, item, t, p);
        return M!.quantum ? [im, graph.neg(re)] : [re, im];
      }),
    ]);
  const first = items.find(({ formula }) => formula)?.formula?.reading;
  const parts = [...factors, M!.quantum, forcing && (forcing.program ?? {})];
  const program = first ? remembered(first, `sum ${parts.length}`, build, parts) : build();
  const maps = items.map(({ operator }) => mapOf(operator, problem));
  return { size: problem.start.data.length, program, maps };
}

/** f and then the factor 1 of the linear part. */
const withUnitFactor = perProgram(({ graph, inputs, outputs }: Program): Program => {
  return { graph, inputs, outputs: [...outputs, graph.one, graph.zero] };
});

function ofSemilinear(problem: Problem, f: Program, entries: Entries): Equation {
  const { start, definition } = problem, { linear } = definition!.spec as { linear: OperatorInput };
  const size = start.data.length, program = withUnitFactor(f);
  if (isOperator(linear) || !("sourceFor" in (linear as object))) {
    return { size, program, maps: [mapOf(toOperator(linear, "linear", "solve"), problem)] };
  }
  const own = (linear as Pick<Problem, "definition">).definition;
  const readsParameters = (one: Program) => outputsThatMove(one, [...one.inputs.at(-1)!.keys()]).includes(true);
  if (entries.length > 0 && own?.readings.some(readsParameters)) {
    throw new NoDerivative("the symbol of the fourierPart reads parameters. Put the terms that they scale into f");
  }
  const { field, constant } = readLinearPart("solve", linear, start);
  function bind(context: Context): Apply {
    const affine = field(context);
    return (out, x) => (affine(out, 0, x), constant && addScaled(out, -1, 0, constant));
  }
  const { graph, inputs, outputs } = program;
  const shifted = constant && outputs.map((node, i) => graph.add(node, graph.constant(constant[i] ?? 0)));
  return { size, program: shifted ? { graph, inputs, outputs: shifted } : program, maps: [{ bind }] };
}

/** Why a problem has no equation. */
function refusal({ kind, coefficients = [] }: Problem): NoDerivative {
  const plain = (coefficients as Coefficient[]).find(({ source, program, nodes, items }) =>
    (source && !program && !nodes) ||
    items?.some(({ coefficient, formula }) => typeof coefficient === "function" && !formula)
  );
  if (plain) return unreadable(plain.items ? `a factor of ${plain.name}` : plain.name);
  return new NoDerivative(
    `the equation of this ${kind} is not known as formulas. Write it as an ode(), or give its operators as ` +
      "terms() whose factors are formulas",
  );
}

/** The equation of a problem. With `byTerms`, a sum of terms stays one however small it is. */
export function equationOf(problem: Problem, entries: Entries, byTerms = false): Equation {
  const size = problem.start.data.length, { program } = problem as FieldProblem;
  if (!problem.definition || problem.stochastic || problem.triggers) throw refusal(problem);
  if (isGridProblem(problem)) return gridEquation(problem, entries);
  if (isLinearProblem(problem) && (byTerms || !program || problem.start.shape[0] > LARGEST_GRAPH)) {
    const sum = ofTerms(problem);
    if (sum) return sum;
  }
  if (program) return { size, program: program(), maps: [] };
  const f = (problem.coefficients?.[0] as Coefficient | undefined)?.program;
  const mass = (problem as ImplicitProblem).implicit?.mass;
  if (f && mass) return { size, program: f, maps: [], mass };
  if (f && problem.kind === "semilinearOde") return ofSemilinear(problem, f, entries);
  throw refusal(problem);
}

/** Where the factors begin among the outputs of an equation's program. Before them stands g, or nothing. */
export function firstFactor({ program, maps }: Equation): number {
  return program.outputs.length - 2 * maps.length;
}

/** Adds Σ cₖ·Lₖx to `out`, with the factors that `values` holds. */
export type AddTerms = (out: Float64Array, values: Float64Array, x: Float64Array) => void;

/** Prepares the sum of the terms, or with `transposed` its adjoint. */
export function bindTerms(equation: Equation, context: Context, transposed = false): AddTerms {
  const applies = equation.maps.map((map) => transposed ? map.bindAdjoint!(context) : map.bind(context));
  const first = firstFactor(equation), image = context.workspace.floats(applies.length > 0 ? equation.size : 0);
  return (out, values, x) => {
    for (let k = 0; k < applies.length; k++) {
      const re = values[first + 2 * k], im = values[first + 2 * k + 1];
      if (re === 0 && im === 0) continue;
      applies[k](image, x);
      addScaled(out, re, transposed ? -im : im, image);
      context.stats.products++;
    }
  };
}

/** Prepares g + Σ cₖ·Lₖx, for given `values` of the program or for their changes. */
export function bindAssembly(equation: Equation, context: Context): AddTerms & { addTerms: AddTerms } {
  const addTerms = bindTerms(equation, context), first = firstFactor(equation);
  function assemble(out: Float64Array, values: Float64Array, x: Float64Array): void {
    if (first === 0) out.fill(0);
    else for (let i = 0; i < first; i++) out[i] = values[i];
    addTerms(out, values, x);
  }
  return Object.assign(assemble, { addTerms });
}
