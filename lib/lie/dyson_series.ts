import { checkNoOptions } from "../array/checks.ts";
import { copy } from "../array/dense.ts";
import { keepLarger } from "../linalg/flat/real_vectors.ts";
import type { Context } from "../core/context.ts";
import type { Interpolant, Leap, Method, Scheme } from "../core/contracts.ts";
import { defineMethod } from "../core/methods.ts";
import { isLinearProblem, type LinearProblem } from "./algebra/contracts.ts";
import { CompiledSeries } from "./dyson/compiled_series.ts";
import { MatrixFlow } from "./dyson/dyson_matrices.ts";
import { summedTerms, TermsFlow } from "./dyson/dyson_operators.ts";
import { PolynomialInside } from "./dyson/inside_step.ts";
import { magnus } from "./magnus/magnus.ts";
import { DEGREE, type PolynomialFlow } from "./dyson/step_polynomial.ts";
import { LARGEST_DENSE } from "../linalg/expmv/matrix_or_action.ts";

/** With this weight, the last Legendre coefficients bound the error that a jump makes anywhere in the step. */
const ERROR_WEIGHT = 1 / 4;

class DysonScheme implements Scheme {
  readonly errorPower = DEGREE;
  readonly divisible: boolean;
  readonly foresees = true;
  readonly leap?: Scheme["leap"];
  readonly #problem: LinearProblem;
  readonly #context: Context;
  readonly #flow: PolynomialFlow;
  readonly #otherError: Float64Array;
  /** For steps that are too long to sum. It crosses any number of turns if the samples commute. */
  #magnus?: Scheme;
  #haveStart = false;
  /** Whether the last step followed the polynomial, and its estimate vouches for that inside the step too. */
  #summed = false;
  #inside?: PolynomialInside;
  readonly #compiled?: CompiledSeries;
  /** Whether the last step was taken by the compiled series. */
  #leapt = false;

  constructor(problem: LinearProblem, context: Context) {
    const { form } = problem, items = form.start.shape[0] > LARGEST_DENSE.series ? summedTerms(form) : undefined;
    this.divisible = items !== undefined;
    this.#problem = problem;
    this.#context = context;
    this.#flow = items ? new TermsFlow(form, items, context) : new MatrixFlow(problem, context);
    this.#otherError = context.workspace.floats(form.start.data.length);
    const compiled = this.#compiled = CompiledSeries.of(problem, context);
    if (compiled) this.leap = (...step) => this.#leap(compiled, ...step);
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    const flow = this.#flow, { nodes, samples } = flow.polynomial;
    for (let k = Number(this.#haveStart); k <= DEGREE; k++) flow.sample(samples[k], t + nodes[k] * h, y);
    this.#haveStart = true;
    this.#leapt = false;
    flow.polynomial.fit(h);
    const moved = flow.move(out, y, h, error !== null);
    this.#summed = moved && error !== null;
    if (!moved) {
      const scheme = this.#magnus ??= magnus({ exponential: "dense" }).prepare(this.#problem, this.#context);
      scheme.restart?.();
      scheme.step(t, h, y, out, error);
    } else if (error) this.#estimate(error, h, y, out);
  }

  accept(): void {
    const { samples } = this.#flow.polynomial;
    copy(samples[0], samples[DEGREE]);
  }

  restart(): void {
    this.#haveStart = false;
  }

  interpolant(t: number, h: number, y: Float64Array, _: Float64Array, end: number): Interpolant | undefined {
    if (this.#leapt) return this.#compiled!.interpolant(t, h, y);
    return this.#summed
      ? (this.#inside ??= new PolynomialInside(this.#flow, this.#context)).of(t, h, y, end)
      : undefined;
  }

  timeScale(): number {
    return this.#flow.period();
  }

  #leap(compiled: CompiledSeries, leap: Leap, y: Float64Array, previous: Float64Array, out: Float64Array): number {
    const count = compiled.leap(this.#summed ? this.#flow.angle(1) : 0, leap, y, previous, out);
    if (count > 0) this.#leapt = true, this.#haveStart = false;
    return count;
  }

  /** The effect of the last two Legendre coefficients. One alone would miss an even or an odd generator. */
  #estimate(error: Float64Array, h: number, y: Float64Array, next: Float64Array): void {
    const flow = this.#flow, { coefficients, degree } = flow.polynomial, other = this.#otherError;
    if (degree < DEGREE - 1) return void error.fill(0);
    flow.errorOf(error, coefficients[DEGREE - 1], y, next);
    flow.errorOf(other, coefficients[DEGREE], y, next);
    keepLarger(error, other);
    for (let i = 0; i < error.length; i++) error[i] *= ERROR_WEIGHT * h;
  }
}

/**
 * The default for small linear problems, and for large `terms` of Hamiltonians with a strong drive. Each step replaces
 * the generator by the polynomial through ten samples, and sums the Dyson series of that to rounding. So it stays on
 * the group like a Magnus method, but its steps are limited only by how fast the generator changes, not by how fast the
 * state turns.
 *
 * The samples lie at Lobatto nodes, so the order is 18. The last two Legendre coefficients estimate the error, which is
 * right for a jump and very cautious for a smooth generator. `stats.exponentials` counts the pieces, of about half a
 * turn, in which the series is summed. With matrices, a step of more than 32 pieces, or 1024 in fixed steps, is taken
 * by Magnus 8. It does not take Riccati equations.
 *
 * If the generator is made of formulas, the state has at most 8 real numbers, and 500 to 30,000 radians lie ahead, the
 * series is summed in compiled code. Those steps are about a radian long, and accurate to rounding at any tolerance.
 *
 * On large `terms` it is the default from `rtol: 1e-5` down and up to 22 qubits, if the drive varies by a tenth of the
 * spectrum's width and the state turns through less than 10⁶ radians. It pays for that whole width, so on a fine grid
 * `commutatorFree` is quicker.
 *
 * @example
 * ```ts
 * import { dysonSeries, linearOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const airy = linearOde({ A: (t) => [[0, 1], [-t, 0]], y0: [1, 0], span: [0, 300] });
 * const { final } = solve(airy, { method: dysonSeries(), steps: 30 }); // up to 27 periods in each
 * assert.ok(Math.abs(final.get(0) + 0.05109466373) < 1e-10);
 * ```
 */
export function dysonSeries(): Method<LinearProblem> {
  checkNoOptions("build dysonSeries", arguments);
  return defineMethod("dysonSeries", [], {
    name: "Dyson series",
    order: 2 * DEGREE,
    // The Möbius map of a long step is ill-conditioned.
    accepts: (problem) => isLinearProblem(problem) && problem.form.action !== "mobius",
    prepare: (problem, context) =>
      problem.autonomous ? magnus().prepare(problem, context) : new DysonScheme(problem, context),
  });
}
