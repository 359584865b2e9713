import { sizeOf } from "../../array/dense.ts";
import { FftPlan } from "../../linalg/fft/plan.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import { type StageTable, stageTable } from "../../lie/product/commutator_free_tables.ts";
import { gaussLegendre } from "../../numeric/gauss_legendre.ts";
import type { Context } from "../../core/context.ts";
import type { StochasticScheme, UnitVariables } from "../noise/contracts.ts";
import { PAPER_NODES, START, type ValueAt, WHOLE } from "./dense_scheme.ts";
import { type GaussianPlan, indefinite } from "./methods.ts";

/** The coefficients in one solve. All but `forcing` are planar complex arrays over the modes. */
export interface FourierTerms {
  readonly shape: readonly number[];
  readonly symbol: ValueAt;
  readonly forcing?: ValueAt;
  readonly noise?: ValueAt;
  readonly covariance?: ValueAt;
}

/** A negative variance up to this share of the equilibrium's is rounding. */
const ROUNDING = 1e-12;

/** out[p] = (re + i·im)·out[p], in a planar complex array. */
function turn(out: Float64Array, p: number, re: number, im: number): void {
  const q = p + out.length / 2, x = out[p];
  out[p] = re * x - im * out[q];
  out[q] = re * out[q] + im * x;
}

/** The steps of `fluctuationDissipation` and `balancedEuler`, mode by mode. */
export class FourierScheme implements StochasticScheme {
  readonly #plan: GaussianPlan;
  readonly #terms: FourierTerms;
  readonly #context: Context;
  readonly #size: number;
  readonly #fft: FftPlan;
  readonly #draw: UnitVariables;
  readonly #table: StageTable;
  /** The step of each mode: its factor, its shift and the variance of its Ξ. */
  readonly #S: Float64Array;
  readonly #shift: Float64Array;
  readonly #spread: Float64Array;
  /** Integrals of the symbol, of the forcing and of the square of the noise. */
  readonly #omega: Float64Array;
  readonly #beta: Float64Array;
  readonly #delta: Float64Array;
  readonly #field: Float64Array;
  readonly #kick: Float64Array;
  readonly #unit: Float64Array;
  #t = NaN;
  #h = NaN;
  #negative = false;

  constructor(plan: GaussianPlan, terms: FourierTerms, draw: UnitVariables, context: Context) {
    const { workspace } = context, size = this.#size = sizeOf(terms.shape);
    this.#plan = plan;
    this.#terms = terms;
    this.#context = context;
    this.#fft = new FftPlan(workspace, terms.shape);
    this.#draw = draw;
    this.#table = stageTable("solve", plan.order === 4 ? "CF4" : "CF2");
    [this.#S, this.#shift, this.#omega, this.#beta, this.#field, this.#kick] = workspace.several(6, 2 * size);
    [this.#spread, this.#delta, this.#unit] = workspace.several(3, size);
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array): void {
    const size = this.#size, kick = this.#kick, field = this.#field;
    this.#moveTo(t, h);
    if (this.#negative) throw indefinite(this.#plan, t);
    // The transform of real white noise has the Hermitian symmetry by itself.
    this.#draw(this.#unit, t);
    this.#transform(kick, this.#unit);
    this.#moveModes(y);
    for (let p = 0; p < size; p++) {
      const deviation = Math.sqrt(Math.max(0, this.#spread[p]));
      field[p] += deviation * kick[p], field[size + p] += deviation * kick[size + p];
    }
    this.#restore(out);
  }

  /** A covariance that starts at zero stays circulant, so its first row says it all. */
  stepMoments(t: number, h: number, mean: Float64Array, covariance: Float64Array): void {
    const size = this.#size, field = this.#field, row = this.#unit, S = this.#S, { shape } = this.#terms;
    this.#moveTo(t, h);
    if (this.#negative && this.#plan.order > 1) throw indefinite(this.#plan, t);
    this.#moveModes(mean);
    this.#restore(mean);
    for (let p = 0; p < size; p++) row[p] = covariance[p];
    this.#transform(field, row);
    for (let p = 0; p < size; p++) {
      field[p] = (S[p] ** 2 + S[size + p] ** 2) * field[p] + this.#spread[p], field[size + p] = 0;
    }
    this.#restore(row);
    covariance.set(row);
    for (let p = 1; p < size; p++) {
      // Row p is an earlier row, moved on by one point along an axis.
      let axis = shape.length - 1, stride = 1;
      while (p % (stride * shape[axis]) === 0) stride *= shape[axis--];
      const period = stride * shape[axis], from = (p - stride) * size, to = p * size;
      for (let block = 0; block < size; block += period) {
        for (let j = 0; j < period; j++) {
          covariance[to + block + j] = covariance[from + block + (j < stride ? j + period : j) - stride];
        }
      }
    }
  }

  #transform(out: Float64Array, real: Float64Array): void {
    out.fill(0).set(real);
    this.#fft.forward(out);
    this.#context.stats.ffts++;
  }

  #moveModes(y: Float64Array): void {
    const size = this.#size, field = this.#field;
    this.#transform(field, y);
    for (let p = 0; p < size; p++) turn(field, p, this.#S[p], this.#S[size + p]);
    addScaled(field, 1, 0, this.#shift);
  }

  #restore(out: Float64Array): void {
    this.#fft.inverse(this.#field);
    this.#context.stats.ffts++;
    for (let p = 0; p < out.length; p++) out[p] = this.#field[p];
  }

  #moveTo(t: number, h: number): void {
    if (t === this.#t && h === this.#h && !this.#context.diagnosing) return;
    const size = this.#size, S = this.#S, spread = this.#spread, { covariance } = this.#terms;
    S.fill(0).fill(1, 0, size);
    this.#shift.fill(0);
    spread.fill(0);
    if (this.#plan.order === 1) this.#euler(t, h);
    else if (this.#plan.rule === "paper") this.#midpointForcing(t, h);
    else this.#frozenFlows(t, h);
    this.#t = t, this.#h = h, this.#negative = false;
    if (!covariance) return;
    const before = covariance(t);
    for (let p = 0; p < size; p++) spread[p] = -(S[p] ** 2 + S[size + p] ** 2) * before[p];
    const after = covariance(t + h);
    for (let p = 0; p < size; p++) if ((spread[p] += after[p]) < -ROUNDING * after[p]) this.#negative = true;
  }

  /** Sets Ω, β and Δ by a rule with these nodes and weights on [t, t + h]. */
  #integrate(t: number, h: number, nodes: readonly number[], weights: readonly number[]): void {
    const { symbol, forcing, noise } = this.#terms, omega = this.#omega.fill(0), delta = this.#delta.fill(0);
    const sum = this.#unit.fill(0);
    for (let k = 0; k < nodes.length; k++) {
      const time = t + nodes[k] * h, g = noise?.(time);
      this.#context.stats.evaluations++;
      addScaled(omega, weights[k] * h, 0, symbol(time));
      if (forcing) addScaled(sum, weights[k] * h, 0, forcing(time));
      for (let p = 0; g && p < delta.length; p++) delta[p] += weights[k] * Math.abs(h) * g[p] ** 2;
    }
    if (forcing) this.#transform(this.#beta, sum);
  }

  /** Extends the step by the exact flow of Ω and Δ. */
  #decay(): void {
    const size = this.#size, omega = this.#omega, spread = this.#spread;
    this.#context.stats.exponentials++;
    for (let p = 0; p < size; p++) {
      const x = omega[p], y = omega[size + p], growth = Math.exp(x);
      const re = growth * Math.cos(y), im = growth * Math.sin(y);
      turn(this.#S, p, re, im);
      turn(this.#shift, p, re, im);
      spread[p] = growth * growth * spread[p] + this.#delta[p] * (x === 0 ? 1 : Math.expm1(2 * x) / (2 * x));
    }
  }

  #euler(t: number, h: number): void {
    this.#integrate(t, h, START, WHOLE);
    addScaled(this.#S, 1, 0, this.#omega);
    this.#shift.set(this.#beta);
    this.#spread.set(this.#delta);
  }

  /** (40) of the paper: all the forcing of a step arrives in its middle, which has order 2. */
  #midpointForcing(t: number, h: number): void {
    const { nodes, weights } = gaussLegendre(PAPER_NODES);
    this.#integrate(t, h / 2, nodes, weights);
    this.#decay();
    this.#shift.set(this.#beta);
    this.#integrate(t + h / 2, h / 2, nodes, weights);
    addScaled(this.#shift, 1, 0, this.#beta);
    this.#decay();
  }

  /** A commutator-free Magnus method, in which each stage adds φ₁(Ω)β to the shift. */
  #frozenFlows(t: number, h: number): void {
    const { a, c } = this.#table, size = this.#size, omega = this.#omega;
    for (let stage = 0; stage < a.length; stage++) {
      this.#integrate(t, h, c, a[stage]);
      this.#decay();
      if (!this.#terms.forcing) continue;
      for (let p = 0; p < size; p++) {
        const x = omega[p], y = omega[size + p], square = x * x + y * y;
        const re = Math.expm1(x) * Math.cos(y) - 2 * Math.sin(y / 2) ** 2, im = Math.exp(x) * Math.sin(y);
        if (square > Number.EPSILON ** 2) turn(this.#beta, p, (re * x + im * y) / square, (im * x - re * y) / square);
      }
      addScaled(this.#shift, 1, 0, this.#beta);
    }
  }
}
