/** The Dyson series of a generator that is sampled as matrices. */
import { copy, denseIdentity } from "../../array/dense.ts";
import { spread, turning } from "../../linalg/flat/norms.ts";
import { applyOrderedExponential } from "../../linalg/expm/ordered_exponential.ts";
import { scale } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { Generator, LinearProblem } from "../algebra/contracts.ts";
import type { GroupAction } from "../algebra/group_action.ts";
import { DEGREE, type PolynomialFlow, StepPolynomial } from "./step_polynomial.ts";

/** The radians through which the state may turn in one series. Its largest term is then 6 times the sum. */
const PIECE = 3.3;
/** The most pieces in a step. */
const MOST_PIECES = 32;
/** Steps without an estimate get this many times more, so that a part of an accepted step is sure to be summed too. */
const UNCHECKED = 32;
/** Pieces that prove too long are halved, until they are this many times the most. */
const HALVED = 4;

export class MatrixFlow implements PolynomialFlow {
  readonly polynomial: StepPolynomial;
  readonly sample: Generator["sample"];
  readonly #action: GroupAction;
  readonly #context: Context;
  readonly #element: Float64Array;
  /** The identity, for actions that need the group element. The left action moves the state itself. */
  readonly #unit?: Float64Array;
  /** The logarithm of the factor that the trace gives, as (re, im). */
  readonly #shift: Float64Array;

  constructor(problem: LinearProblem, context: Context) {
    const { action, sample } = problem.generator(context), { algebra } = action, { workspace } = context;
    this.sample = sample;
    this.#action = action;
    this.#context = context;
    this.#element = algebra.element();
    this.#shift = workspace.floats(2);
    this.polynomial = new StepPolynomial(workspace, this.#element.length);
    if (problem.form.action !== "left") this.#unit = workspace.copy(denseIdentity(algebra.n, algebra.complex).data);
  }

  move(out: Float64Array, y: Float64Array, h: number, checked: boolean): boolean {
    const { samples, degree } = this.polynomial, action = this.#action, element = this.#element;
    if (degree === 0) {
      scale(element, h, 0, samples[0]);
      action.exponentiate(element);
    } else {
      const pieces = Math.ceil(this.angle(h) / PIECE) || 1, most = MOST_PIECES * (checked ? 1 : UNCHECKED);
      if (pieces > most) return false;
      if (!this.#unit) return this.#sum(out, y, pieces, HALVED * most);
      if (!this.#sum(element, this.#unit, pieces, HALVED * most)) return false;
      action.adopt(element);
    }
    action.move(out, y);
    return true;
  }

  angle(h: number): number {
    const { samples } = this.polynomial, { algebra } = this.#action;
    const ends = Math.max(spread(samples[0], algebra), spread(samples[DEGREE], algebra));
    return Math.abs(h) * Math.max(ends, spread(samples[DEGREE >> 1], algebra));
  }

  errorOf(out: Float64Array, e: Float64Array, y: Float64Array, next: Float64Array): void {
    this.#action.errorOf(out, e, y, next);
  }

  period(): number {
    return 2 * Math.PI / turning(this.polynomial.samples[DEGREE], this.#action.algebra);
  }

  #sum(out: Float64Array, y: Float64Array, fewest: number, most: number): boolean {
    const { powers, degree } = this.polynomial, shift = this.#shift;
    this.#removeTrace();
    for (let pieces = fewest; pieces <= most; pieces *= 2) {
      copy(out, y);
      if (!applyOrderedExponential(out, powers, this.#action.algebra, degree, pieces)) continue;
      this.#context.stats.exponentials += pieces;
      if (shift[0] === 0 && shift[1] === 0) return true;
      const growth = Math.exp(shift[0]);
      scale(out, growth * Math.cos(shift[1]), growth * Math.sin(shift[1]), out);
      return true;
    }
    return false;
  }

  /** An offset of all energies, or a common rate of decay, would otherwise cost terms. */
  #removeTrace(): void {
    const { powers, degree } = this.polynomial, { n } = this.#action.algebra, { length } = this.#element, size = n * n;
    for (let part = 0; part * size < length; part++) {
      this.#shift[part] = 0;
      for (let j = 0, first = part * size; j <= degree; j++, first += length) {
        let trace = 0;
        for (let i = 0; i < size; i += n + 1) trace += powers[first + i];
        if (trace === 0) continue;
        for (let i = 0; i < size; i += n + 1) powers[first + i] -= trace / n;
        this.#shift[part] += trace / n / (j + 1);
      }
    }
  }
}
