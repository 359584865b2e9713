import { checkNoOptions } from "../array/checks.ts";
import { copy, denseIdentity } from "../array/dense.ts";
import { applyOrderedExponential } from "../linalg/ordered_exponential.ts";
import { keepLarger } from "../linalg/real_vectors.ts";
import { scale } from "../linalg/vector.ts";
import type { Context } from "../solve/context.ts";
import type { Method, Scheme } from "../solve/contracts.ts";
import { METHOD_SUMMARY } from "../solve/summary.ts";
import { type Generator, isLinearProblem, type LinearProblem } from "./contracts.ts";
import { magnusRule } from "./exponents.ts";
import { DEGREE, GeneratorPolynomial } from "./generator_polynomial.ts";
import { constantScheme, MagnusScheme } from "./magnus.ts";

/** The radians through which the state may turn in one series. Its largest term is then 6 times the sum. */
const PIECE = 3.3;
/** A step of more pieces is left to Magnus 8, which can cross any number of turns if the samples commute. */
const MOST_PIECES = 32;
/** Steps without an estimate get this many times more, so that a part of an accepted step is sure to be summed too. */
const UNCHECKED = 32;
/** Pieces that prove too long are halved, until they are this many times the most. */
const HALVED = 4;
/** With this weight, the last Legendre coefficients bound the error that a jump makes anywhere in the step. */
const ERROR_WEIGHT = 1 / 4;

class DysonScheme implements Scheme {
  readonly errorPower = DEGREE;
  readonly #generator: Generator;
  readonly #context: Context;
  readonly #polynomial: GeneratorPolynomial;
  /** For actions that need the group element, the identity and its image. The left action moves the state itself. */
  readonly #propagator?: { unit: Float64Array; image: Float64Array };
  readonly #element: Float64Array;
  readonly #otherError: Float64Array;
  #magnus?: Scheme;
  #haveStart = false;

  constructor(problem: LinearProblem, context: Context) {
    const { action: { algebra } } = this.#generator = problem.generator(context), { workspace } = context;
    const { action, start } = problem.form;
    this.#context = context;
    this.#polynomial = new GeneratorPolynomial(algebra, workspace);
    this.#element = algebra.element();
    this.#otherError = workspace.floats(start.data.length);
    if (action === "left") return;
    const unit = workspace.copy(denseIdentity(algebra.n, algebra.complex).data);
    this.#propagator = { unit, image: algebra.element() };
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    const { action, sample } = this.#generator, polynomial = this.#polynomial, { nodes, samples } = polynomial;
    for (let k = Number(this.#haveStart); k <= DEGREE; k++) sample(samples[k], t + nodes[k] * h, y);
    this.#haveStart = true;
    polynomial.fit(h);
    const pieces = Math.ceil(polynomial.angle / PIECE) || 1, most = MOST_PIECES * (error ? 1 : UNCHECKED);
    if (polynomial.degree === 0) {
      scale(this.#element, h, 0, samples[0]);
      action.exponentiate(this.#element);
      action.move(out, y);
    } else if (pieces > most) return this.#magnusStep(t, h, y, out, error);
    else if (this.#propagator) {
      this.#sum(this.#propagator.image, this.#propagator.unit, pieces, HALVED * most);
      action.adopt(this.#propagator.image);
      action.move(out, y);
    } else this.#sum(out, y, pieces, HALVED * most);
    if (error) this.#estimate(error, h, y, out);
  }

  accept(): void {
    copy(this.#polynomial.samples[0], this.#polynomial.samples[DEGREE]);
  }

  restart(): void {
    this.#haveStart = false;
  }

  timeScale(): number {
    return this.#polynomial.period();
  }

  /** Moves `y` by the exact flow of the polynomial. */
  #sum(out: Float64Array, y: Float64Array, fewest: number, most: number): void {
    const { powers, degree, shift } = this.#polynomial, { algebra } = this.#generator.action;
    for (let pieces = fewest; pieces <= most; pieces *= 2) {
      copy(out, y);
      if (!applyOrderedExponential(out, powers, algebra, degree, pieces)) continue;
      this.#context.stats.exponentials += pieces;
      if (shift[0] === 0 && shift[1] === 0) return;
      const growth = Math.exp(shift[0]);
      return scale(out, growth * Math.cos(shift[1]), growth * Math.sin(shift[1]), out);
    }
    out.fill(NaN);
  }

  /** The effect of the last two Legendre coefficients. One alone would miss an even or an odd generator. */
  #estimate(error: Float64Array, h: number, y: Float64Array, next: Float64Array): void {
    const { action } = this.#generator, { coefficients, degree } = this.#polynomial, other = this.#otherError;
    if (degree < DEGREE - 1) return void error.fill(0);
    action.errorOf(error, coefficients[DEGREE - 1], y, next);
    action.errorOf(other, coefficients[DEGREE], y, next);
    keepLarger(error, other);
    for (let i = 0; i < error.length; i++) error[i] *= ERROR_WEIGHT * h;
  }

  #magnusStep(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    const scheme = this.#magnus ??= new MagnusScheme(magnusRule(8), this.#generator, this.#context);
    scheme.restart!();
    scheme.step(t, h, y, out, error);
  }
}

/**
 * The default for small linear problems. Each step replaces the generator by the polynomial through ten samples, and
 * sums the Dyson series of that to rounding. So it stays on the group like a Magnus method, but its steps are limited
 * only by how fast the generator changes, not by how fast the state turns.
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
  return {
    ...METHOD_SUMMARY,
    name: "Dyson series",
    order: 2 * DEGREE,
    // The Möbius map of a long step is ill-conditioned.
    accepts: (problem) => isLinearProblem(problem) && problem.form.action !== "mobius",
    prepare: (problem, context) =>
      problem.autonomous ? constantScheme(problem.generator(context), DEGREE) : new DysonScheme(problem, context),
  };
}
