/** Collocation for any right-hand side. Radau nodes damp stiff modes, whose errors Gauss nodes would carry along. */
import { copy } from "../array/dense.ts";
import type { Context } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";
import { type Equations, type LinearSolver, newtonIteration } from "../implicit/newton.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { gaussLegendre } from "../numeric/gauss_legendre.ts";
import { radauTable } from "../ode/stiff/radau_table.ts";
import type { FieldForm } from "./contracts.ts";
import { denseLinearization, type Linearization, sparseLinearization } from "./linearization.ts";
import { divergence, FEW_UNKNOWNS } from "./matrix_collocation.ts";
import type { Lookback } from "./past.ts";
import { type Collocation, type Places, type Stage, StepPolynomial } from "./step_polynomial.ts";

/** Up to this many doubles in a state, Newton's matrix is formed whole. */
const LARGEST_DENSE = 24;
/** Corrections are measured by the tolerance in adaptive steps, and by the size of the state in fixed ones. */
const ADAPTIVE = { goal: 0.01, noise: 0.3, slow: 0.1, renewals: 2, corrections: 30 };
const FIXED = { goal: 4 * Number.EPSILON, noise: 1e-12, slow: 0.3, renewals: 12, corrections: 100 };
/** No iteration is held to a smaller share of an entry than this. */
const TIGHTEST = 1e-13;
/** After the iteration without a matrix has failed, it is left out for this many steps. */
const REST = 8;

/** One Radau node would have order 1 only, so a single node is the middle. */
function placesOf(stages: number): Places {
  if (stages === 1) return { nodes: gaussLegendre(1).nodes, checks: [0, 1] };
  const { nodes, middle } = radauTable(stages);
  return { nodes, checks: [0, middle] };
}

export class FieldCollocation implements Collocation, Equations {
  readonly polynomial: StepPolynomial;
  solver?: LinearSolver;
  scale = 1;
  readonly #context: Context;
  readonly #f: Field;
  readonly #linearization: Linearization;
  readonly #newton: ReturnType<typeof newtonIteration>;
  /** The error that each entry may have, and the state that the step starts from. */
  readonly #allowances: Float64Array;
  readonly #y: Float64Array;
  /** The steps for which the iteration without a matrix is not tried. */
  #rest: number;
  /** In the present iteration: the renewals of the matrix, the latest correction, and how often one has grown. */
  #renewals = 0;
  #latest = Infinity;
  #growths = 0;

  constructor(form: FieldForm, stages: number, past: Lookback, context: Context) {
    const { size } = form, f = this.#f = form.field(context);
    const polynomial = this.polynomial = new StepPolynomial(form, placesOf(stages), size, past, context);
    const linearization = size <= LARGEST_DENSE || stages === 1 ? denseLinearization : sparseLinearization;
    this.#context = context;
    this.#linearization = linearization(polynomial, f, context);
    this.#newton = newtonIteration(context, stages * size, context.settings.adaptive ? ADAPTIVE : FIXED);
    [this.#allowances, this.#y] = context.workspace.several(2, size);
    this.#rest = stages * size <= FEW_UNKNOWNS ? Infinity : 0;
  }

  solve(t: number, h: number, y: Float64Array): void {
    copy(this.#y, y);
    if (this.#rest-- === 0) {
      const converged = this.#iterate(t, h, false);
      this.#rest = converged ? 0 : REST;
      if (converged) return;
    }
    if (!this.#iterate(t, h, true)) throw divergence(h);
  }

  estimate(error: Float64Array): void {
    for (const check of this.polynomial.checks) this.#evaluate(check, true);
    this.polynomial.estimate(error, this.solver && this.#linearization.filter());
  }

  residual(out: Float64Array, round: number): void {
    for (const stage of this.polynomial.stages) this.#evaluate(stage, round === 0);
    this.polynomial.residual(out);
  }

  correct(change: Float64Array): number {
    this.polynomial.correct(change);
    const allowances = this.#allow(), n = allowances.length;
    let size = 0;
    for (let at = 0; at < change.length; at += n) {
      for (let i = 0; i < n; i++) size = Math.max(size, Math.abs(change[at + i]) / allowances[i]);
    }
    size *= this.polynomial.h;
    // An adaptive step is better shortened than iterated on wild states.
    if (size > this.#latest && size > 1 && ++this.#growths > 1 && !this.#mustSucceed) return Infinity;
    return this.#latest = size;
  }

  renew(): boolean {
    return Boolean(this.solver = this.#linearization.solver(this.#renewals++ > 0));
  }

  get #mustSucceed(): boolean {
    const { adaptive, follows = false } = this.#context.settings;
    return !adaptive || follows;
  }

  #iterate(t: number, h: number, withMatrix: boolean): boolean {
    this.polynomial.begin(t, h, this.#y);
    this.solver = undefined;
    this.#renewals = this.#growths = 0;
    this.#latest = Infinity;
    return this.#newton(this, withMatrix);
  }

  #evaluate(stage: Stage, fresh: boolean): void {
    const { polynomial } = this;
    polynomial.visit(stage, fresh);
    this.#f(stage.field, polynomial.t + stage.c * polynomial.h, stage.z);
  }

  /** The units in which the entries of a correction are measured. A state far below `atol` keeps its digits. */
  #allow(): Float64Array {
    const { adaptive, rtol, atol, atols } = this.#context.settings, { y, end, values } = this.polynomial;
    const allowances = this.#allowances, largest = largestMagnitude(values) || Number.MIN_VALUE;
    if (!adaptive) return allowances.fill(largest);
    const share = Math.max(rtol, TIGHTEST);
    for (let i = 0; i < y.length; i++) {
      const absolute = Math.min(atols ? atols[i] : atol, share * largest);
      allowances[i] = absolute + share * Math.max(Math.abs(y[i]), Math.abs(end[i])) || Number.MIN_VALUE;
    }
    return allowances;
  }
}
