import { checkArguments } from "../array/arguments.ts";
import { checkFlag } from "../array/checks.ts";
import type { ArrayInput, ComplexArray } from "../array/types.ts";
import type { TimeOperator } from "../linalg/operator/operator.ts";
import type { Problem } from "../core/contracts.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import type { MatrixCoefficient } from "../model/coefficient.ts";
import type { LinearProblem } from "./algebra/contracts.ts";
import { generatorSize } from "./algebra/group_action.ts";
import { hermitianProgram, readAnyHamiltonian, readHamiltonian } from "../model/hamiltonian.ts";
import { linearProblem, stateFor } from "./linear_ode.ts";
import type { ParameterValues, Parametric, Start } from "../model/formula.ts";
import { openSpec } from "../model/definition.ts";
import { deferred, slopeOf } from "../model/derivatives.ts";

/** The equation iψ' = H(t)ψ. */
export interface SchrodingerSpec<P = undefined> extends Parametric<P> {
  /** The Hamiltonian, which must be Hermitian unless `hermitian` is false. */
  H: MatrixCoefficient<ComplexArray, P>;
  /** False admits any H, so that the norm may change. Default true, except for a `gridHamiltonian` with `absorption`. */
  hermitian?: boolean;
  /** The initial state, or a matrix with one in each column. It may be real. */
  y0: Start<ArrayInput, P>;
  /** The first and the last time. */
  span: Span;
  /** H'(t), in any form that H may have. Only the defect estimates use it, and they take differences without it, unless H is made of formulas. */
  derivative?: MatrixCoefficient<ComplexArray, P>;
}

/** A Hamiltonian that adds members to its problems, as one on a grid adds the parts for `splitting`. */
export interface ExtendingHamiltonian<Extended> extends TimeOperator {
  /** @internal True if it is meant not to be Hermitian. */
  readonly absorbs?: boolean;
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
  const spec = openSpec("schrodinger", schrodinger, given, ["H", "y0", "span", "derivative", "hermitian"]);
  const basics = problemBasics<ComplexArray>("schrodinger", spec, true), start = stateFor(spec.H, basics.start);
  const n = generatorSize("build schrodinger", "left", start);
  const extending = spec.H as Partial<ExtendingHamiltonian<LinearProblem<ComplexArray>>> | undefined;
  const hermitian = checkFlag("build schrodinger", "hermitian", spec.hermitian ?? !extending?.absorbs);
  const read = (value: unknown, name: string) =>
    hermitian ? readHamiltonian(value, name, n, basics.span) : readAnyHamiltonian(value, name, n);
  const A = read(spec.H, "H");
  const derivative = spec.derivative === undefined
    ? deferred(slopeOf(spec.H), (slope) => read(slope, "H'"))
    : read(spec.derivative, "derivative");
  const linear = linearProblem({ ...basics, ...listing(A) }, A, "left", { start, derivative });
  const problem = hermitian ? Object.assign(linear, { program: hermitianProgram(A, linear) }) : linear;
  return extending?.extend?.(problem) ?? problem;
}
