import { remembered } from "../../core/remembered.ts";
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { bindAction, type GroupAction } from "../../lie/algebra/group_action.ts";
import { gaussLegendre } from "../../numeric/gauss_legendre.ts";
import { type Context, plainContext } from "../../core/context.ts";
import type { Increments, StochasticScheme } from "../noise/contracts.ts";
import { openIncrements } from "../noise/noise.ts";
import type { Mesh } from "../noise/mesh.ts";
import { areaMesh } from "./area_mesh.ts";
import { type LinearSde, type LinearSdeForm, SdeCoefficients } from "./form.ts";
import { RandomMap } from "./random_map.ts";
import { bindSeries, checkSeriesSize, Recipe, type Term } from "./series.ts";
import { StepIntegrals } from "./step_integrals.ts";
import { magnusSeries, neumannSeries, type StrongOrder } from "./step_series.ts";
import { GuardedExponent } from "./stiff_guard.ts";
import { type VectorExponential, vectorExponential } from "./vector_exponential.ts";

/** A series method. */
export interface SeriesPlan {
  readonly name: string;
  readonly family: "magnus" | "neumann";
  /** The order of the series. */
  readonly order: StrongOrder;
  /** True if it never cuts a step, and takes Lévy areas at their mean. */
  readonly gaussian?: boolean;
  readonly substeps?: number;
}

/** With more processes than this, estimated Lévy areas cost more than shorter steps. */
const MOST_ESTIMATED = 6;

/** The constant coefficients in Stratonovich's reading, in arrays that outlast a solve. */
function lasting(form: LinearSdeForm) {
  const context = plainContext(), algebra = new MatrixAlgebra(form.size, form.start.complex, context.workspace);
  const coefficients = new SdeCoefficients(form, context, algebra);
  return { algebra, coefficients, a: coefficients.sample(coefficients.allocate(), 0, "stratonovich") };
}

/** Whether the noise matrices are known to commute at all times. */
export function knownToCommute(form: LinearSdeForm): boolean {
  const [drift, ...noise] = form.coefficients;
  if (noise.length === 1 || form.size === 1) return true;
  return noise.every(({ constant }) => constant) && remembered(form, "commutes", () => {
    // The drift may vary, and plays no part, so it is not called.
    const unread = { ...drift, bind: () => () => {} };
    const { coefficients, a } = lasting({ ...form, coefficients: [unread, ...noise] });
    return coefficients.noiseCommutes(a);
  });
}

/** The most noise indices in a word of the plan's series. */
function longestWord({ family, order, gaussian }: SeriesPlan, form: LinearSdeForm): number {
  if (family === "neumann") return 2 * order;
  if (order === 0.5 || knownToCommute(form)) return 1;
  return gaussian ? (form.coefficients.length > MOST_ESTIMATED + 1 ? 1 : 2) : 2 * order;
}

/** Steps y by the exponential of a Magnus series, or by a Neumann series. */
export class SeriesScheme implements StochasticScheme {
  readonly #plan: SeriesPlan;
  readonly #problem: LinearSde;
  readonly #context: Context;
  readonly #action: GroupAction;
  readonly #noise: Increments;
  readonly #integrals: StepIntegrals;
  readonly #series: { sum(out: Float64Array, h: number): void; forget?(): void };
  readonly #matrix: Float64Array;
  /** Whether the order rests on Lévy areas, unless the noise commutes in the step at hand. */
  readonly #mayNeedAreas: boolean;
  readonly #timeIntegrals: boolean;
  /** Gives the terms their values for a step, if they vary. */
  #update?: (t: number, h: number) => void;
  readonly #onVector?: VectorExponential;
  #needsAreas: boolean;
  #mesh?: Mesh;
  #law?: RandomMap;
  #t = NaN;
  #h = NaN;

  constructor(plan: SeriesPlan, problem: LinearSde, context: Context) {
    const form = problem.sdeForm, longest = longestWord(plan, form), m = problem.noiseDimension;
    this.#plan = plan;
    this.#problem = problem;
    this.#context = context;
    this.#action = bindAction(form.action, form.start, context);
    checkSeriesSize("solve", m ** longest + (plan.order > 0.5 ? 8 : 2) * m, this.#action.algebra);
    this.#needsAreas = this.#mayNeedAreas = plan.order > 0.5 && !plan.gaussian && !knownToCommute(form);
    this.#timeIntegrals = plan.order === 1.5 && !plan.substeps && !(this.#mayNeedAreas && form.constant);
    this.#noise = openIncrements(problem, context, this.#timeIntegrals);
    this.#integrals = new StepIntegrals(this.#noise, context.workspace, longest, plan.substeps);
    const terms = form.constant ? this.#constantTerms(longest) : this.#varyingTerms(longest);
    const { locate } = this.#integrals;
    this.#series = plan.family === "magnus"
      ? new GuardedExponent(terms, locate, this.#action.algebra)
      : { sum: bindSeries(terms, locate) };
    this.#matrix = this.#action.algebra.element();
    if (plan.family === "magnus") this.#onVector = vectorExponential(form, this.#matrix, context);
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array): void {
    const noise = this.#noise, integrals = this.#integrals, { name, order, substeps } = this.#plan;
    this.#moveTo(t, h);
    if (substeps || (this.#needsAreas && noise.cornerAfter)) integrals.readPieces(t, h);
    else if (this.#needsAreas) {
      const mesh = this.#mesh ??= areaMesh(this.#problem, this.#context, this.#action.algebra, name, order);
      integrals.readOnGrid(t, h, mesh);
    } else {
      noise.read(t, h);
      integrals.setGaussian(h, noise.dw, this.#timeIntegrals ? noise.dz : undefined);
    }
    this.#series.sum(this.#matrix, h);
    if (this.#onVector?.(out, y)) return;
    this.#adopt();
    this.#action.move(out, y);
  }

  stepMoments(t: number, h: number, mean: Float64Array, covariance: Float64Array): void {
    const { sdeForm: form, noiseDimension } = this.#problem, { name, substeps } = this.#plan;
    const known = h === this.#h && form.constant;
    this.#moveTo(t, h);
    if (form.action === "mobius" || this.#needsAreas || substeps) {
      const [cause, fix] = form.action === "mobius"
        ? ["a Riccati equation is not linear", ""]
        : [`${name} takes integrals over pieces of a step, which have no Gaussian law`, ", or use stochasticMagnus()"];
      throw new TypeError(`Cannot find the moments: ${cause}. Sample them with ensemble()${fix}`);
    }
    const law = this.#law ??= new RandomMap(mean.length, noiseDimension, this.#timeIntegrals, this.#context.workspace);
    if (!known) {
      law.average(h, (dw, dz) => {
        this.#integrals.setGaussian(h, dw, dz);
        this.#series.sum(this.#matrix, h);
        this.#adopt();
        return this.#action;
      });
    }
    law.carry(mean, covariance);
  }

  #moveTo(t: number, h: number): void {
    if (h === this.#h && (t === this.#t || !this.#update) && !this.#context.diagnosing) return;
    this.#update?.(t, h);
    this.#series.forget?.();
    this.#t = t, this.#h = h;
  }

  #adopt(): void {
    if (this.#plan.family === "magnus") this.#action.exponentiate(this.#matrix);
    else this.#action.adopt(this.#matrix);
  }

  get #rule() {
    return this.#plan.family === "magnus" ? magnusSeries : neumannSeries;
  }

  /** The terms of a problem with constant coefficients, which all its solves share. */
  #constantTerms(longest: number): Term[] {
    const form = this.#problem.sdeForm, { family, order } = this.#plan, { stats, workspace } = this.#context;
    const known = remembered(form, `terms ${family} ${order} ${longest}`, () => {
      const { algebra, a } = lasting(form), recipe = new Recipe(algebra);
      const terms = this.#rule(recipe, order, { a, mean: a, direction: form.direction }, longest);
      recipe.run(stats);
      stats.evaluations++;
      return terms.filter(({ matrix }, k) => k === 0 || matrix.some((x) => x !== 0));
    });
    return known.map(({ matrix, weights }) => ({ matrix: workspace.copy(matrix), weights }));
  }

  #varyingTerms(longest: number): Term[] {
    const form = this.#problem.sdeForm, { order } = this.#plan, { algebra } = this.#action;
    const recipe = new Recipe(algebra);
    const coefficients = new SdeCoefficients(form, this.#context, algebra), a = coefficients.allocate();
    const [mean, slope] = order === 1.5 ? [coefficients.allocate(), coefficients.allocate()] : [a];
    const [early, late] = gaussLegendre(2).nodes;
    this.#update = (t, h) => {
      coefficients.sample(a, t + h / 2, "stratonovich");
      if (slope) {
        coefficients.sample(mean, t + early * h, "stratonovich");
        coefficients.sample(slope, t + late * h, "stratonovich");
        for (let i = 0; i < a.length; i++) toMeanAndSlope(mean[i], slope[i], (late - early) * h);
      }
      this.#needsAreas = this.#mayNeedAreas && !coefficients.noiseCommutes(a);
      recipe.run(this.#context.stats);
    };
    return this.#rule(recipe, order, { a, mean, slope, direction: form.direction }, longest);
  }
}

/** Replaces two samples that lie `gap` apart by their mean and their difference quotient. */
function toMeanAndSlope(first: Float64Array, second: Float64Array, gap: number): void {
  for (let k = 0; k < first.length; k++) {
    const rise = second[k] - first[k];
    first[k] += rise / 2;
    second[k] = rise / gap;
  }
}
