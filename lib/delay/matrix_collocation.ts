/** Collocation for a linear or quasilinear equation. Gauss nodes keep the quadratic invariants that its matrices have. */
import { type Context, StepFailure } from "../core/context.ts";
import { type Equations, type LinearSolver, newtonIteration } from "../implicit/newton.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { multiplyInto } from "../linalg/flat/product.ts";
import { gaussLegendre } from "../numeric/gauss_legendre.ts";
import type { DelaySampler, MatrixForm } from "./contracts.ts";
import type { Lookback } from "./past.ts";
import { type Collocation, type Stage, StepPolynomial } from "./step_polynomial.ts";

/** Up to this many unknowns, elimination is quicker than iteration. Beyond the second number it is not tried. */
export const FEW_UNKNOWNS = 64;
const MAX_UNKNOWNS = 4096;
const RULE = { goal: Number.EPSILON, noise: 1e-13, slow: 1, renewals: 0, corrections: 60 };

/** The failure of a step whose iteration does not converge. */
export function divergence(h: number): StepFailure {
  return new StepFailure(`the collocation equations do not converge for a step of ${h}. Shorten it`);
}

export class MatrixCollocation implements Collocation, Equations {
  readonly polynomial: StepPolynomial;
  solver?: LinearSolver;
  scale = NaN;
  readonly #form: MatrixForm;
  readonly #columns: number;
  readonly #sample: DelaySampler;
  readonly #newton: ReturnType<typeof newtonIteration>;
  readonly #term: Float64Array;
  /** Whether the matrices or the delays depend on the polynomial. */
  #nonlinear = false;

  /** A state has `columns` columns, each of which solves the equation. */
  constructor(form: MatrixForm, stages: number, columns: number, past: Lookback, context: Context) {
    const { workspace } = context, width = form.size * columns;
    const places = { nodes: gaussLegendre(stages).nodes, checks: [0, 1] };
    this.polynomial = new StepPolynomial(form, places, width, past, context);
    for (const { matrices } of [...this.polynomial.stages, ...this.polynomial.checks]) {
      matrices.push(...workspace.several(form.matrices, form.size ** 2));
    }
    this.#form = form;
    this.#columns = columns;
    this.#sample = form.coefficients(context);
    this.#newton = newtonIteration(context, stages * width, RULE);
    this.#term = workspace.floats(width);
  }

  solve(t: number, h: number, y: Float64Array): void {
    const unknowns = this.polynomial.stages.length * this.#form.size;
    const eliminate = unknowns <= FEW_UNKNOWNS || this.#columns > 1 || !this.#iterate(t, h, y, false);
    if (eliminate && (unknowns > MAX_UNKNOWNS || !this.#iterate(t, h, y, true))) throw divergence(h);
  }

  estimate(error: Float64Array): void {
    const { polynomial } = this, { stages } = polynomial;
    for (const check of polynomial.checks) this.#evaluate(check, true);
    polynomial.estimate(error, this.solver && polynomial.stiffFilter(stages[stages.length >> 1]));
  }

  residual(out: Float64Array, round: number): void {
    this.#nonlinear = this.#form.varying?.ofState ?? false;
    for (const stage of this.polynomial.stages) this.#evaluate(stage, round === 0);
    this.polynomial.residual(out);
  }

  correct(change: Float64Array): number {
    const { polynomial } = this, exact = this.solver && !this.#nonlinear;
    polynomial.correct(change);
    this.scale = exact ? 1 : largestMagnitude(polynomial.values);
    return exact ? 0 : polynomial.h * largestMagnitude(change);
  }

  /** The matrices count as fixed. */
  renew(): boolean {
    return Boolean(this.solver = this.polynomial.newtonSolver());
  }

  /** Solves for the slopes by fixed-point iteration, or with `eliminate` by Newton's. Returns whether that succeeded. */
  #iterate(t: number, h: number, y: Float64Array, eliminate: boolean): boolean {
    this.polynomial.begin(t, h, y);
    this.solver = undefined;
    return this.#newton(this, eliminate);
  }

  /** Evaluates the right-hand side on the present polynomial. */
  #evaluate(stage: Stage, fresh: boolean): void {
    const { polynomial } = this, { size, varying } = this.#form, term = this.#term;
    const { c, matrices, state, delayed, inside, field } = stage;
    polynomial.visit(stage, fresh);
    const moving = matrices.length === 1 && (varying?.ofState || inside.includes(true, 1));
    if (moving) this.#nonlinear = true;
    if (fresh || moving) this.#sample(matrices, polynomial.t + c * polynomial.h, delayed);
    multiplyInto(field, matrices[0], state, size, size, this.#columns, false);
    for (let k = 1; k < matrices.length; k++) {
      multiplyInto(term, matrices[k], delayed[k - 1], size, size, this.#columns, false);
      for (let i = 0; i < field.length; i++) field[i] += term[i];
    }
  }
}
