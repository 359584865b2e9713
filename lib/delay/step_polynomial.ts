/** The polynomial of one collocation step, and what the equation reads of it. The step may be longer than the delays. */
import { copy } from "../array/dense.ts";
import type { Context } from "../core/context.ts";
import { remembered } from "../core/remembered.ts";
import type { LinearSolver } from "../implicit/newton.ts";
import { LuSolver } from "../linalg/dense/lu.ts";
import { multiplyInto } from "../linalg/flat/product.ts";
import { keepLarger } from "../linalg/flat/real_vectors.ts";
import { barycentricBasis, chebyshevPoints, slopeBasis } from "../numeric/chebyshev_points.ts";
import { interpolatoryWeights, lagrangeBasis } from "../numeric/lagrange.ts";
import { blendRows } from "../numeric/piecewise.ts";
import { argumentCount, type DelayForm } from "./contracts.ts";
import type { Lookback } from "./past.ts";

/** The error is taken as this share of h times the defect. That is ten times too much or more, as errors add up. */
const DEFECT_SHARE = 1 / 3;

/** The places in a step, from 0 to 1, at which the equation is met, and at which the defect is measured. */
export interface Places {
  readonly nodes: readonly number[];
  readonly checks: readonly number[];
}

/** A place in the step at which the equation is evaluated. */
export interface Stage {
  /** The place, from 0 to 1. */
  readonly c: number;
  /** The argument of the right-hand side, and its parts: the state, the delayed states, and their slopes if it reads them. */
  readonly z: Float64Array;
  readonly state: Float64Array;
  readonly delayed: Float64Array[];
  readonly delayedSlopes: Float64Array[];
  /** For the state and each delayed state: whether it lies in the step, and then its weights of the step's values. */
  readonly inside: boolean[];
  readonly bases: Float64Array[];
  /** The slopes of the right-hand side by the state and by each delayed state, as far as they are known. */
  readonly matrices: Float64Array[];
  /** The right-hand side. */
  readonly field: Float64Array;
}

/** A way to find the polynomial of a step. */
export interface Collocation {
  readonly polynomial: StepPolynomial;
  /** Solves the step from (t, y), or throws a `StepFailure`. */
  solve(t: number, h: number, y: Float64Array): void;
  /** Estimates the largest error anywhere in the step that was solved last. */
  estimate(error: Float64Array): void;
}

/** Row j integrates the polynomial through slopes at the nodes from 0 to Chebyshev point j. */
function integralMatrix(nodes: readonly number[]): Float64Array {
  const rows = () => chebyshevPoints(nodes.length).flatMap((end) => interpolatoryWeights(nodes, end));
  return remembered(nodes, "integrals", () => Float64Array.from(rows()));
}

/** A polynomial of degree s that starts at y, and is given by its slopes at s nodes. */
export class StepPolynomial {
  /** The polynomial at the Chebyshev points of the step, one state in each row, and the last of those rows. */
  readonly values: Float64Array;
  readonly end: Float64Array;
  readonly stages: Stage[];
  readonly checks: Stage[];
  /** The step at work. */
  t = 0;
  h = 0;
  readonly y: Float64Array;
  readonly #form: DelayForm;
  readonly #past: Lookback;
  readonly #context: Context;
  readonly #points: readonly number[];
  readonly #integral: Float64Array;
  /** The unknowns, and for each check the weights that give the slope there. */
  readonly #slopes: Float64Array;
  readonly #checkSlopes: Float64Array[];
  readonly #defect: Float64Array;
  readonly #weights: Float64Array;
  readonly #slopeBasis: Float64Array;
  readonly #times: Float64Array;
  #system?: { matrix: Float64Array; solver: LuSolver };
  #filter?: LuSolver;

  /** A state has `width` doubles, which may be several columns that each solve the equation. */
  constructor(form: DelayForm, { nodes, checks }: Places, width: number, past: Lookback, context: Context) {
    const { workspace } = context, s = nodes.length, parts = 1 + form.delays.length;
    this.#form = form;
    this.#past = past;
    this.#context = context;
    this.#points = chebyshevPoints(s);
    this.#integral = workspace.copy(integralMatrix(nodes));
    const stageAt = (c: number): Stage => {
      const bases = workspace.several(parts, s + 1), length = argumentCount(form), z = workspace.floats(length * width);
      const [state, ...delayed] = Array.from({ length }, (_, k) => z.subarray(k * width, (k + 1) * width));
      const delayedSlopes = delayed.splice(parts - 1);
      barycentricBasis(bases[0], this.#points, c);
      const inside = bases.map(() => true);
      return { c, z, state, delayed, delayedSlopes, inside, bases, matrices: [], field: workspace.floats(width) };
    };
    this.stages = nodes.map(stageAt);
    this.checks = checks.map(stageAt);
    this.#checkSlopes = checks.map((c) => workspace.copy(nodes.map((_, j) => lagrangeBasis(nodes, j, c))));
    this.values = workspace.floats((s + 1) * width);
    this.end = this.values.subarray(s * width);
    this.#slopes = workspace.floats(s * width);
    [this.#defect, this.y] = workspace.several(2, width);
    this.#weights = workspace.floats(s);
    this.#slopeBasis = workspace.floats(s + 1);
    this.#times = workspace.floats(parts - 1);
  }

  /** Starts on the step from (t, y), with a constant. */
  begin(t: number, h: number, y: Float64Array): void {
    const { values, y: start } = this;
    this.t = t, this.h = h;
    copy(start, y);
    this.#slopes.fill(0);
    for (let at = 0; at < values.length; at += y.length) for (let i = 0; i < y.length; i++) values[at + i] = start[i];
  }

  /** Gives a stage its states from the present polynomial. It is `fresh` at its first visit in a step. */
  visit(stage: Stage, fresh: boolean): void {
    blendRows(stage.state, stage.bases[0], this.values);
    this.lookBack(stage, fresh);
  }

  /** Gives a stage the delayed states that go with its state. */
  lookBack(stage: Stage, fresh: boolean): void {
    const { delayed, delayedSlopes, bases, inside } = stage;
    if (fresh || this.#form.varying?.ofState) this.#locate(stage);
    for (let k = 0; k < delayed.length; k++) if (inside[k + 1]) blendRows(delayed[k], bases[k + 1], this.values);
    for (let k = 0; k < delayedSlopes.length; k++) {
      if (inside[k + 1]) blendRows(delayedSlopes[k], slopeBasis(this.#slopeBasis, bases[k + 1], this.h), this.values);
    }
  }

  /** Reads the delayed states that lie before the step, and notes where the others lie in it. */
  #locate({ c, state, delayed, delayedSlopes, bases, inside }: Stage): void {
    const { t, h } = this, { delays } = this.#form, past = this.#past, times = this.#times;
    const side = past.times ? 0 : c === 0 ? 1 : c === 1 ? -1 : 0;
    past.times?.(times, t + c * h, state);
    for (let k = 0; k < delays.length; k++) {
      const time = past.times ? times[k] : t + c * h - delays[k];
      const place = past.times ? Math.min(1, (time - t) / h) : c - delays[k] / h;
      // At its end, a step of exactly one delay looks at the end of the past.
      inside[k + 1] = side < 0 ? place > 1e-9 : !(place < 0 || time < t);
      if (inside[k + 1]) barycentricBasis(bases[k + 1], this.#points, place);
      else past.read(delayed[k], Math.min(t, time), side);
      if (!inside[k + 1] && delayedSlopes.length > 0) past.readSlope!(delayedSlopes[k], Math.min(t, time), side);
    }
  }

  /** Writes by how much the stages' right-hand sides exceed the slopes. */
  residual(out: Float64Array): void {
    const { stages } = this, slopes = this.#slopes, width = this.y.length;
    for (let j = 0; j < stages.length; j++) {
      const { field } = stages[j];
      for (let i = 0; i < width; i++) out[j * width + i] = field[i] - slopes[j * width + i];
    }
  }

  /** Adds `change` to the slopes. */
  correct(change: Float64Array): void {
    const { values, h, y } = this, slopes = this.#slopes, s = this.stages.length, width = y.length;
    for (let i = 0; i < slopes.length; i++) slopes[i] += change[i];
    multiplyInto(values, this.#integral, slopes, s + 1, s, width, false);
    for (let at = 0; at < values.length; at += width) {
      for (let i = 0; i < width; i++) values[at + i] = y[i] + h * values[at + i];
    }
  }

  /** Newton's matrix for the slopes, from the stages' matrices or from `common` ones, factored unless it is singular. */
  newtonSolver(common?: readonly Float64Array[]): LinearSolver | undefined {
    const { stages } = this, s = stages.length, n = this.#form.size, all = s * n, weights = this.#weights;
    const { workspace } = this.#context;
    this.#system ??= { matrix: workspace.floats(all * all), solver: new LuSolver(all, false, workspace) };
    const matrix = this.#system.matrix.fill(0), { solver } = this.#system;
    for (let i = 0; i < s; i++) {
      const { bases, inside } = stages[i], matrices = common ?? stages[i].matrices;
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
    return solver.factorShifted(this.h, matrix) ? solver : undefined;
  }

  /** The time γ in which the polynomial can change its course. */
  get resolution(): number {
    return this.h / this.stages.length ** 2;
  }

  /** I − γJ, factored. J is the sum of a stage's matrices whose delays are too short to be resolved. */
  stiffFilter({ matrices, inside, bases }: Stage): LinearSolver | undefined {
    const filter = this.#filter ??= new LuSolver(this.#form.size, false, this.#context.workspace);
    const sum = filter.factors, points = this.#points, near = 1 / this.stages.length ** 2;
    const placeOf = (k: number) => bases[k].reduce((place, weight, j) => place + weight * points[j], 0);
    sum.set(matrices[0]);
    for (let k = 1; k < matrices.length; k++) {
      if (inside[k] && placeOf(0) - placeOf(k) < near) matrices[k].forEach((entry, i) => sum[i] += entry);
    }
    return filter.factorShifted(this.resolution, sum) ? filter : undefined;
  }

  /**
   * Estimates the error from the amount by which the polynomial misses the equation at the checks, whose right-hand
   * sides are given. That also shows a jump or a kink that lies outside the nodes. A defect in a mode that decays within
   * the step does far less harm than h times its size, which `filter` allows for.
   */
  estimate(error: Float64Array, filter?: LinearSolver): void {
    const share = DEFECT_SHARE * this.h, defect = this.#defect;
    for (let j = 0; j < this.checks.length; j++) {
      const { field } = this.checks[j];
      blendRows(defect, this.#checkSlopes[j], this.#slopes);
      for (let i = 0; i < defect.length; i++) defect[i] = share * (defect[i] - field[i]);
      filter?.solve(defect);
      if (j === 0) copy(error, defect);
      else keepLarger(error, defect);
    }
  }
}
