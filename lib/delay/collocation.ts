/** One step of Gauss collocation for a delay equation. The step may be longer than the delays. */
import { copy } from "../array/dense.ts";
import { LuSolver } from "../linalg/dense/lu.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { multiplyInto } from "../linalg/flat/product.ts";
import { keepLarger } from "../linalg/flat/real_vectors.ts";
import { barycentricBasis, chebyshevPoints } from "../numeric/chebyshev_points.ts";
import { gaussLegendre } from "../numeric/gauss_legendre.ts";
import { interpolatoryWeights, lagrangeBasis } from "../numeric/lagrange.ts";
import { blendRows } from "../numeric/piecewise.ts";
import { type Context, StepFailure } from "../core/context.ts";
import { type Equations, newtonIteration } from "../implicit/newton.ts";
import type { DelayForm, DelaySampler } from "./contracts.ts";

/** Up to this many unknowns, elimination is quicker than iteration. Beyond the second number it is not tried. */
const FEW_UNKNOWNS = 64, MAX_UNKNOWNS = 4096;
const RULE = { goal: Number.EPSILON, noise: 1e-13, slow: 1, renewals: 0, sweeps: 60 };
/** The error is taken as this share of h times the defect. That is ten times too much or more, as errors add up. */
const DEFECT_SHARE = 1 / 3;

/** Writes x at an earlier time. Where x jumps, `side` is 1 for the value after and −1 for the value before. */
export type PastReader = (out: Float64Array, t: number, side: number) => void;

/** A place in the step at which the equation is evaluated. */
interface Stage {
  /** The place, from 0 to 1. */
  readonly c: number;
  /** A and the Bₖ there. */
  readonly matrices: Float64Array[];
  /** The delayed states. */
  readonly delayed: Float64Array[];
  /** For each matrix, the weights of the step's values in the state that it multiplies. */
  readonly bases: Float64Array[];
  /** For each matrix, whether that state lies in the step. */
  readonly inside: boolean[];
  /** The right-hand side. */
  readonly field: Float64Array;
}

const integrals = new Map<number, Float64Array>();

/** Row j integrates the polynomial through slopes at the Gauss nodes from 0 to Chebyshev point j. */
function integralMatrix(stages: number): Float64Array {
  if (!integrals.has(stages)) {
    const { nodes } = gaussLegendre(stages);
    integrals.set(
      stages,
      Float64Array.from(chebyshevPoints(stages).flatMap((end) => interpolatoryWeights(nodes, end))),
    );
  }
  return integrals.get(stages)!;
}

/** Finds the polynomial of degree s that starts at y and satisfies the equation at the s Gauss nodes of a step. */
export class Collocation implements Equations {
  /** The polynomial at the Chebyshev points of the step, one state in each row. */
  readonly values: Float64Array;
  solver?: LuSolver;
  scale = NaN;
  readonly #form: DelayForm;
  readonly #columns: number;
  readonly #past: PastReader;
  readonly #context: Context;
  readonly #sample: DelaySampler;
  readonly #points: readonly number[];
  readonly #integral: Float64Array;
  readonly #stages: Stage[];
  readonly #ends: Stage[];
  /** For each end, the weights that give the polynomial's slope there. */
  readonly #endSlopes: Float64Array[];
  /** The unknowns. */
  readonly #slopes: Float64Array;
  readonly #newton: ReturnType<typeof newtonIteration>;
  readonly #state: Float64Array;
  readonly #term: Float64Array;
  readonly #weights: Float64Array;
  #system?: { matrix: Float64Array; solver: LuSolver };
  #filter?: LuSolver;
  /** The step at work, and whether its matrices depend on the polynomial. */
  #t = 0;
  #h = 0;
  #y: Float64Array;
  #nonlinear = false;

  /** A state has `columns` columns, each of which solves the equation. */
  constructor(form: DelayForm, stages: number, columns: number, past: PastReader, context: Context) {
    const { workspace } = context, { size, delays } = form, width = size * columns, { nodes } = gaussLegendre(stages);
    this.#form = form;
    this.#columns = columns;
    this.#past = past;
    this.#context = context;
    this.#sample = form.coefficients(context);
    this.#points = chebyshevPoints(stages);
    this.#integral = workspace.copy(integralMatrix(stages));
    const stageAt = (c: number): Stage => {
      const bases = workspace.several(1 + delays.length, stages + 1);
      barycentricBasis(bases[0], this.#points, c);
      const matrices = workspace.several(form.matrices, size * size), delayed = workspace.several(delays.length, width);
      return { c, matrices, delayed, bases, inside: bases.map(() => true), field: workspace.floats(width) };
    };
    this.#stages = nodes.map(stageAt);
    this.#ends = [0, 1].map(stageAt);
    this.#endSlopes = [0, 1].map((end) => workspace.copy(nodes.map((_, j) => lagrangeBasis(nodes, j, end))));
    this.values = workspace.floats((stages + 1) * width);
    this.#slopes = workspace.floats(stages * width);
    this.#newton = newtonIteration(context, stages * width, RULE);
    [this.#state, this.#term, this.#y] = workspace.several(3, width);
    this.#weights = workspace.floats(stages);
  }

  /** Solves the step from (t, y), and writes the state at its end. */
  step(t: number, h: number, y: Float64Array, out: Float64Array): void {
    const unknowns = this.#stages.length * this.#form.size;
    for (let i = 0; i < this.#stages.length; i++) this.#lookBack(this.#stages[i], t, h, 0);
    this.#t = t, this.#h = h, this.#y = y;
    const eliminate = unknowns <= FEW_UNKNOWNS || this.#columns > 1 || !this.#iterate(false);
    if (eliminate && (unknowns > MAX_UNKNOWNS || !this.#iterate(true))) {
      throw new StepFailure(`the collocation equations do not converge for a step of ${h}. Shorten it`);
    }
    for (let i = 0, at = this.values.length - out.length; i < out.length; i++) out[i] = this.values[at + i];
  }

  /**
   * Estimates the largest error anywhere in the last step, from the amount by which the polynomial misses the equation
   * at the two ends. That also shows a jump or a kink that lies outside the Gauss nodes.
   */
  estimate(t: number, h: number, error: Float64Array): void {
    const share = DEFECT_SHARE * h, defect = this.#term;
    const filter = this.solver ? this.#stiffFilter(h / this.#stages.length ** 2) : undefined;
    for (let end = 0; end < 2; end++) {
      const stage = this.#ends[end];
      this.#lookBack(stage, t, h, 1 - 2 * end);
      this.#evaluate(stage, t, h, true);
      blendRows(defect, this.#endSlopes[end], this.#slopes);
      for (let i = 0; i < defect.length; i++) defect[i] = share * (defect[i] - stage.field[i]);
      filter?.solve(defect);
      if (end === 0) copy(error, defect);
      else keepLarger(error, defect);
    }
  }

  /** I − γA, factored. A defect in a mode that decays within the step does far less harm than h times its size. */
  #stiffFilter(gamma: number): LuSolver | undefined {
    const filter = this.#filter ??= new LuSolver(this.#form.size, false, this.#context.workspace);
    return filter.factorShifted(gamma, this.#stages[this.#stages.length >> 1].matrices[0]) ? filter : undefined;
  }

  /** Reads the delayed states that lie before the step, and notes where the others lie in it. */
  #lookBack({ c, delayed, bases, inside }: Stage, t: number, h: number, side: number): void {
    const { delays } = this.#form;
    for (let k = 0; k < delays.length; k++) {
      const place = c - delays[k] / h;
      // At its end, a step of exactly one delay looks at the end of the past.
      inside[k + 1] = place > (side < 0 ? 1e-9 : 0);
      if (inside[k + 1]) barycentricBasis(bases[k + 1], this.#points, place);
      else this.#past(delayed[k], Math.min(t, t + c * h - delays[k]), side);
    }
  }

  /** Evaluates the right-hand side on the present polynomial. Returns whether the matrices depend on that. */
  #evaluate({ c, matrices, delayed, bases, inside, field }: Stage, t: number, h: number, fresh: boolean): boolean {
    const { size } = this.#form, term = this.#term;
    let nonlinear = false;
    for (let k = 0; k < delayed.length; k++) {
      if (!inside[k + 1]) continue;
      blendRows(delayed[k], bases[k + 1], this.values);
      nonlinear = matrices.length === 1;
    }
    if (fresh || nonlinear) this.#sample(matrices, t + c * h, delayed);
    blendRows(this.#state, bases[0], this.values);
    multiplyInto(field, matrices[0], this.#state, size, size, this.#columns, false);
    for (let k = 1; k < matrices.length; k++) {
      multiplyInto(term, matrices[k], delayed[k - 1], size, size, this.#columns, false);
      for (let i = 0; i < field.length; i++) field[i] += term[i];
    }
    return nonlinear;
  }

  /** Solves for the slopes by fixed-point iteration, or with `eliminate` by Newton's. Returns whether that succeeded. */
  #iterate(eliminate: boolean): boolean {
    const { values } = this, y = this.#y;
    this.#slopes.fill(0);
    this.solver = undefined;
    for (let at = 0; at < values.length; at += y.length) for (let i = 0; i < y.length; i++) values[at + i] = y[i];
    return this.#newton(this, eliminate);
  }

  residual(out: Float64Array, sweep: number): void {
    const stages = this.#stages, slopes = this.#slopes, width = this.#y.length;
    this.#nonlinear = false;
    for (let j = 0; j < stages.length; j++) {
      if (this.#evaluate(stages[j], this.#t, this.#h, sweep === 0)) this.#nonlinear = true;
      for (let i = 0; i < width; i++) out[j * width + i] = stages[j].field[i] - slopes[j * width + i];
    }
  }

  correct(change: Float64Array): number {
    const { values } = this, slopes = this.#slopes, s = this.#stages.length, h = this.#h, y = this.#y, width = y.length;
    for (let i = 0; i < slopes.length; i++) slopes[i] += change[i];
    multiplyInto(values, this.#integral, slopes, s + 1, s, width, false);
    for (let at = 0; at < values.length; at += width) {
      for (let i = 0; i < width; i++) values[at + i] = y[i] + h * values[at + i];
    }
    const exact = this.solver && !this.#nonlinear;
    this.scale = exact ? 1 : largestMagnitude(values);
    return exact ? 0 : h * largestMagnitude(change);
  }

  /** Factors the derivative of the equations by the slopes, with the matrices held fixed. */
  renew(): boolean {
    const stages = this.#stages, s = stages.length, n = this.#form.size, all = s * n, weights = this.#weights;
    const { workspace } = this.#context;
    this.#system ??= { matrix: workspace.floats(all * all), solver: new LuSolver(all, false, workspace) };
    const matrix = this.#system.matrix.fill(0);
    for (let i = 0; i < s; i++) {
      const { matrices, bases, inside } = stages[i];
      for (let k = 0; k < matrices.length; k++) {
        if (!inside[k]) continue;
        blendRows(weights, bases[k], this.#integral);
        const m = matrices[k];
        for (let row = 0; row < n; row++) {
          for (let j = 0, at = (i * n + row) * all; j < s; j++) {
            for (let column = 0; column < n; column++) matrix[at++] += weights[j] * m[row * n + column];
          }
        }
      }
    }
    return (this.solver = this.#system.solver).factorShifted(this.#h, matrix);
  }
}
