/** The Lindblad master equation. */
import { checkArguments } from "../array/arguments.ts";
import type { ArrayInput, ComplexArray } from "../array/types.ts";
import type { LinearProblem } from "../lie/algebra/contracts.ts";
import { openSpec } from "../model/definition.ts";
import type { ParameterValues, Start } from "../model/formula.ts";
import { fieldProgram } from "../model/graphs.ts";
import { hermitianProgram } from "../model/hamiltonian.ts";
import { problemBasics, type Span } from "../model/problem.ts";
import { masterNodes } from "./open/master_generator.ts";
import { masterProblems } from "./open/master_problem.ts";
import { type OpenSystemSpec, readSystem } from "./open/system.ts";
import { densityOf, readState } from "./parts.ts";

const ACTION = "build lindblad";

/** The equation ρ' = −i[H(t), ρ] + Σ (LρL† − ½{L†L, ρ}). */
export interface LindbladSpec<P = undefined> extends OpenSystemSpec<P> {
  /** The initial matrix ρ, or a vector ψ, which stands for ψψ†. */
  y0: Start<ArrayInput, P>;
  /** The first and the last time. */
  span: Span;
}

/**
 * The master equation of an open quantum system, with ħ = 1. The state is the complex matrix ρ. Every method for linear
 * problems applies, and a large system never forms the n²×n² generator densely.
 *
 * Unless the damping is stiff, the default is the Runge-Kutta scheme DP853, which keeps the trace. Systems of up to 4
 * levels, and constant ones of up to 32, take exponentials. If ρ is Hermitian and the system is made of `terms`, the
 * steps carry only the real matrix Re ρ + Im ρ. There are at most 5792 levels, and jump operators cannot be
 * matrix-free.
 *
 * @example
 * ```ts
 * import { solve } from "@lieflow/lieflow";
 * import { lindblad } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const decay = lindblad({ H: [[0, 0], [0, 5]], jumps: [[[0, 0.5], [0, 0]]], y0: [0, 1], span: [0, 4] });
 * assert(Math.abs(solve(decay).final.re.get(1, 1) - Math.exp(-1)) < 1e-12);
 * ```
 */
export function lindblad<P extends ParameterValues = ParameterValues>(
  spec: LindbladSpec<P>,
): LinearProblem<ComplexArray> {
  checkArguments("lindblad", arguments, 1);
  const opened = openSpec("lindblad", lindblad, spec, ["H", "jumps", "y0", "span"]);
  const basics = problemBasics<ComplexArray>("lindblad", opened, true), { span } = basics;
  const rho = densityOf(ACTION, readState(ACTION, "y0", basics.y0));
  const system = readSystem(ACTION, opened, span, rho.shape[0]);
  const problem = masterProblems(system)(basics, rho), program = fieldProgram(problem, masterNodes(system, rho));
  return { ...problem, program: hermitianProgram(system.H, { program, span }) };
}
