/** The problem that carries the weights λ of the state backwards: λ' = −(∂f/∂y)ᵀλ. */
import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import type { Field, Problem } from "../../core/contracts.ts";
import { compile } from "../../formula/emit/compile.ts";
import { jacobianProgram } from "../../formula/graph/derivatives.ts";
import type { Program } from "../../formula/graph/program.ts";
import type { MatrixField } from "../../implicit/system.ts";
import { isLinearProblem } from "../../lie/algebra/contracts.ts";
import { dot, imaginaryDot } from "../../linalg/flat/vector.ts";
import { bindTerms, type Equation, firstFactor } from "../equation.ts";
import { readMass } from "../../ode/stiff/form.ts";
import { transposed } from "../pieces.ts";
import { type Entries, outputsThatMove, pullProgram } from "../programs.ts";
import { problemOfField } from "../tangent.ts";

/** Writes the forward state at a time. */
export type Past = (out: Float64Array, t: number) => void;

/** Whether a problem's flow is unitary, so that λ obeys the equation of the state. */
export function isUnitary(problem: Problem): boolean {
  return problem.kind === "schrodinger" && isLinearProblem(problem) && problem.form.operator?.M.quantum === true &&
    (problem.definition!.spec as { hermitian?: boolean }).hermitian !== false;
}

/** The unitary problem itself, from `end` back to its start. It serves for y and for λ. */
export function unitaryBackward({ definition, y0, span }: Problem, end: number): Problem {
  return definition!.build({ ...definition!.spec, y0, span: [end, span[0]] } as never) as Problem;
}

/** The transposed Jacobian of an equation that is all one program, for stiff stretches. */
function bindJacobian(pull: Program, packed: Float64Array, past: Past, context: Context): MatrixField | undefined {
  const jacobian = jacobianProgram(pull, 3), size = pull.outputs.length;
  if (!jacobian) return undefined;
  const y = context.workspace.floats(size), values = context.workspace.floats(jacobian.outputs.length);
  const entries = { pattern: { size, starts: jacobian.rowStarts, columns: jacobian.columns }, values };
  return (t, weights) => {
    past(y, t);
    compile(jacobian)(values, context.inside(t), y, packed, weights);
    for (let p = 0; p < values.length; p++) values[p] = Number.isFinite(values[p]) ? -values[p] : 0;
    return entries;
  };
}

/** The adjoint equation from `end` back to the start, along the states that `past` gives. */
export function adjointBackward(problem: Problem, equation: Equation, end: number, past: Past): Problem {
  const { size, program, maps } = equation, { packed } = problem.definition!, readsState = program.inputs[1].length > 0;
  const pull = pullProgram(program, [], "state");
  function field(context: Context): Field {
    const y = context.workspace.floats(size), addTerms = bindTerms(equation, context, true);
    const [values, padded] = context.workspace.several(2, program.outputs.length);
    const run = compile(program), runPull = compile(pull);
    return (out, t, weights) => {
      const time = context.inside(t);
      context.stats.evaluations++;
      if (readsState) {
        past(y, t);
        copy(padded, weights);
        runPull(out, time, y, packed, padded);
      } else out.fill(0);
      if (maps.length > 0) run(values, time, y, packed), addTerms(out, values, weights);
      for (let i = 0; i < size; i++) out[i] = -out[i];
    };
  }
  const exactJacobian = maps.length > 0 ? undefined : (context: Context) => bindJacobian(pull, packed, past, context);
  const mass = equation.mass && readMass(transposed(equation.mass), { shape: [size], complex: false });
  const backward = problemOfField(new Float64Array(size), [end, problem.span[0]], { field, exactJacobian, mass });
  return { ...backward, stops: problem.stops };
}

/** Prepares λ·∂f/∂p. A term counts through ⟨λ, Lₖy⟩, which is formed only if its factor moves. */
export function bindPull(equation: Equation, entries: Entries, packed: Float64Array, context: Context) {
  const { program, maps, size } = equation, first = firstFactor(equation), moves = outputsThatMove(program, entries);
  const pull = compile(pullProgram(program, entries, "entries"));
  const all = context.workspace.floats(program.outputs.length);
  const terms = maps.map((map, k) => ({ map, at: first + 2 * k })).filter(({ at }) => moves[at] || moves[at + 1])
    .map(({ map, at }) => ({ apply: map.bind(context), at }));
  const image = context.workspace.floats(terms.length > 0 ? size : 0);
  return (out: Float64Array, t: number, y: Float64Array, weights: Float64Array): void => {
    if (first > 0) copy(all, weights);
    for (const { apply, at } of terms) {
      apply(image, y);
      if (moves[at]) all[at] = dot(image, weights);
      if (moves[at + 1]) all[at + 1] = imaginaryDot(image, weights);
    }
    pull(out, t, y, packed, all);
  };
}
