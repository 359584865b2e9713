import { checkArguments } from "../array/arguments.ts";
import type { ArrayInput, ComplexArray } from "../array/types.ts";
import type { TimeOperator } from "../linalg/operator/operator.ts";
import type { Problem } from "../core/contracts.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import type { MatrixCoefficient } from "../model/coefficient.ts";
import type { LinearProblem } from "./algebra/contracts.ts";
import { generatorSize } from "./algebra/group_action.ts";
import { hermitianProgram, readHamiltonian } from "../model/hamiltonian.ts";
import { linearProblem, stateFor } from "./linear_ode.ts";
import type { ParameterValues, Parametric, Start } from "../model/formula.ts";
import { openSpec } from "../model/definition.ts";
import { deferred, slopeOf } from "../model/derivatives.ts";

/** The equation iψ' = H(t)ψ. */
export interface SchrodingerSpec<P = ParameterValues> extends Parametric<P> {
  /** The Hamiltonian, which must be Hermitian. */
  H: MatrixCoefficient<ComplexArray, P>;
  /** The initial state, or a matrix with one in each column. It may be real. */
  y0: Start<ArrayInput, P>;
  /** The first and the last time. */
  span: Span;
  /** H'(t), in any form that H may have. Only the defect estimates use it, and they take differences without it, unless H is made of formulas. */
  derivative?: MatrixCoefficient<ComplexArray, P>;
}

/** A Hamiltonian that adds members to its problems, as one on a grid adds the parts for `splitting`. */
export interface ExtendingHamiltonian<Extended> extends TimeOperator {
  /** @internal The problem with the further members. */
  extend(problem: Problem<ComplexArray>): Extended;
}

/**
 * The Schrödinger equation iψ' = H(t)ψ, with ħ = 1. Its state is always complex, and its default method keeps the norm.
 *
 * @example
 * ```ts
 * import { schrodinger, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const { final } = solve(schrodinger({ H: [[0, 1], [1, 0]], y0: [1, 0], span: [0, Math.PI / 2] }));
 * assert.ok(Math.abs(final.im.get(1) + 1) < 1e-14);
 * ```
 */
export function schrodinger<Extended, P extends ParameterValues = ParameterValues>(
  spec: SchrodingerSpec<P> & { H: ExtendingHamiltonian<Extended> },
): LinearProblem<ComplexArray> & Extended;
/** The Schrödinger equation iψ' = H(t)ψ for a matrix, an operator, a sum of `terms` or a function. */
export function schrodinger<P extends ParameterValues = ParameterValues>(
  spec: SchrodingerSpec<P>,
): LinearProblem<ComplexArray>;
export function schrodinger<P extends ParameterValues = ParameterValues>(
  given: SchrodingerSpec<P>,
): LinearProblem<ComplexArray> {
  checkArguments("schrodinger", arguments, 1);
  const spec = openSpec("schrodinger", schrodinger, given, ["H", "y0", "span", "derivative"]);
  const basics = problemBasics<ComplexArray>("schrodinger", spec, true), start = stateFor(spec.H, basics.start);
  const n = generatorSize("build schrodinger", "left", start), A = readHamiltonian(spec.H, "H", n, basics.span);
  const derivative = spec.derivative === undefined
    ? deferred(slopeOf(spec.H), (slope) => readHamiltonian(slope, "H'", n, basics.span))
    : readHamiltonian(spec.derivative, "derivative", n, basics.span);
  const linear = linearProblem({ ...basics, ...listing(A) }, A, "left", { start, derivative });
  const problem = Object.assign(linear, { program: hermitianProgram(A, linear) });
  return (spec.H as Partial<ExtendingHamiltonian<typeof problem>>).extend?.(problem) ?? problem;
}
