import { denseIdentity } from "../../array/dense.ts";
import { outerProduct } from "../../linalg/dense/dense_ops.ts";
import { turning } from "../../linalg/flat/norms.ts";
import { PhiSum } from "../../linalg/expmv/phi_sum.ts";
import { addScaled, scale } from "../../linalg/flat/vector.ts";
import type { Sampler } from "../../model/coefficient.ts";
import { type StageTable, stageTable } from "../../lie/product/commutator_free_tables.ts";
import { magnusRule } from "../../lie/magnus/exponents.ts";
import { bindAction } from "../../lie/algebra/group_action.ts";
import { MagnusScheme } from "../../lie/magnus/magnus.ts";
import { gaussLegendre } from "../../numeric/gauss_legendre.ts";
import type { Context } from "../../core/context.ts";
import type { StochasticScheme, UnitVariables } from "../noise/contracts.ts";
import { CovarianceIntegral } from "../linearization/covariance.ts";
import { GaussianMap } from "./gaussian_map.ts";
import { type GaussianPlan, indefinite } from "./methods.ts";
import { NoiseFactor } from "./noise_factor.ts";

/** A coefficient's value at a time, valid until the next call. */
export type ValueAt = (t: number) => Float64Array;

/** The coefficients of dy = (Ay + b) dt + G dW in one solve. Either `noise` or `covariance` is there. */
export interface GaussianTerms {
  readonly n: number;
  readonly A: Sampler;
  readonly forcing?: ValueAt;
  readonly noise?: ValueAt;
  readonly covariance?: ValueAt;
  readonly constantA: boolean;
  /** Whether no coefficient depends on time. */
  readonly constant: boolean;
  /** Whether all the forcing of a step arrives in its middle, as in the paper's (40), in place of Gauss's rule. */
  readonly forcingInTheMiddle?: boolean;
}

/** A step resolves A if hA turns the state by at most this. Beyond it, Gauss's rule misses the forcing's decay. */
const RESOLVED = 1;
/** Negative eigenvalues of Ξ's covariance up to this share of it, plus this share of C, are the step's own error. */
const NEGLIGIBLE = 1e-4, ROUNDING = 1e-12;
/** The node and the weight of Euler's rule. */
export const START: readonly number[] = [0], WHOLE: readonly number[] = [1];
/** The nodes of the rule that stands in for the exact integrals of the paper. */
export const PAPER_NODES = 3;

/** The steps of `fluctuationDissipation` and `balancedEuler` with dense matrices. */
export class DenseGaussianScheme implements StochasticScheme {
  readonly #plan: GaussianPlan;
  readonly #terms: GaussianTerms;
  readonly #context: Context;
  readonly #draw: UnitVariables;
  readonly #table: StageTable;
  readonly #map: GaussianMap;
  readonly #stage: GaussianMap;
  readonly #factor: NoiseFactor;
  readonly #omega: Float64Array;
  readonly #sample: Float64Array;
  readonly #identity: Float64Array;
  readonly #beta: Float64Array;
  readonly #betas: Float64Array[];
  /** Ξ before and after it gets its covariance. */
  readonly #unit: Float64Array;
  readonly #kick: Float64Array;
  readonly #phi: PhiSum;
  #gramian?: CovarianceIntegral;
  #transposed?: Float64Array;
  #magnus?: MagnusScheme;
  #t = NaN;
  #h = NaN;
  #factored = false;

  constructor(plan: GaussianPlan, terms: GaussianTerms, draw: UnitVariables, context: Context) {
    const { n } = terms, { workspace } = context;
    this.#plan = plan;
    this.#terms = terms;
    this.#context = context;
    this.#draw = draw;
    this.#table = stageTable("solve", plan.order === 4 && !terms.constant ? "CF4" : "CF2");
    this.#map = new GaussianMap(n, workspace);
    this.#stage = new GaussianMap(n, workspace);
    this.#factor = new NoiseFactor(n, workspace);
    [this.#omega, this.#sample] = workspace.several(2, n * n);
    this.#identity = workspace.copy(denseIdentity(n).data);
    [this.#beta, this.#unit, this.#kick] = workspace.several(3, n);
    this.#betas = [this.#beta];
    this.#phi = new PhiSum(context, { a: this.#omega, steady: false });
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array): void {
    const { algebra, S, shift } = this.#map, unit = this.#unit, kick = this.#kick;
    this.#moveTo(t, h);
    if (!this.#factored) this.#factorNoise(t, h);
    this.#draw(unit, t);
    algebra.apply(kick, this.#factor.matrix, unit, 1);
    algebra.apply(out, S, y, 1);
    for (let i = 0; i < out.length; i++) out[i] += shift[i] + kick[i];
  }

  stepMoments(t: number, h: number, mean: Float64Array, covariance: Float64Array): void {
    this.#moveTo(t, h);
    if (!this.#factored && this.#terms.covariance && this.#plan.order > 1) this.#factorNoise(t, h);
    this.#map.carry(mean, covariance);
  }

  #moveTo(t: number, h: number): void {
    const { constant, constantA, A, noise, covariance } = this.#terms, { order, rule } = this.#plan, map = this.#map;
    if (h === this.#h && (t === this.#t || constant) && !this.#context.diagnosing) return;
    if (order === 1) this.#euler(t, h);
    else {
      const sample = this.#sample;
      if (!rule && !constantA) A(sample, t + h / 2);
      const paper = rule ? rule === "paper" : !constantA && Math.abs(h) * turning(sample, map.algebra) <= RESOLVED;
      if (!paper || noise) this.#frozenFlows(t, h);
      if (paper) this.#magnusAndGauss(t, h, order);
    }
    if (covariance) {
      // (13) of the paper. Its (24), with C(t) in both places, holds only for a constant C.
      map.sandwich(map.spread, map.S, covariance(t));
      const next = covariance(t + h);
      for (let p = 0; p < next.length; p++) map.spread[p] = next[p] - map.spread[p];
    }
    this.#t = t, this.#h = h, this.#factored = false;
  }

  #factorNoise(t: number, h: number): void {
    const { covariance } = this.#terms, { spread } = this.#map, factor = this.#factor;
    if (covariance) {
      if (!factor.computeBeside(covariance(t + h), spread, NEGLIGIBLE, ROUNDING)) throw indefinite(this.#plan, t);
    } else if (!factor.computeBeside(spread, spread, ROUNDING, 0)) {
      // A variance that is all truncation error is no unit. In common units, clipping moves no entry by more than that.
      factor.units.fill(1);
      factor.compute(spread, Infinity, 0);
    }
    this.#factored = true;
  }

  /** Sets Ω and β to the sums of A and of b by a rule with these nodes and weights on [t, t + h]. */
  #integrate(t: number, h: number, nodes: readonly number[], weights: readonly number[]): void {
    const { A, forcing } = this.#terms, omega = this.#omega.fill(0), beta = this.#beta.fill(0);
    for (let k = 0; k < nodes.length; k++) {
      A(this.#sample, t + nodes[k] * h);
      addScaled(omega, weights[k] * h, 0, this.#sample);
      if (forcing) addScaled(beta, weights[k] * h, 0, forcing(t + nodes[k] * h));
    }
  }

  #euler(t: number, h: number): void {
    const { S, shift, spread } = this.#map, { n, noise } = this.#terms, G = noise?.(t);
    this.#integrate(t, h, START, WHOLE);
    for (let p = 0; p < S.length; p++) S[p] = this.#identity[p] + this.#omega[p];
    shift.set(this.#beta);
    if (!G) return;
    outerProduct(spread, G, G, n, this.#transposed ??= this.#context.workspace.floats(G.length));
    scale(spread, Math.abs(h), 0, spread);
  }

  /** A commutator-free Magnus method on the equations of the mean and the covariance. Each stage is solved exactly. */
  #frozenFlows(t: number, h: number): void {
    const { a, c } = this.#table, { n, forcing, noise } = this.#terms, { workspace, stats } = this.#context;
    for (let stage = 0; stage < a.length; stage++) {
      const map = stage === 0 ? this.#map : this.#stage;
      this.#integrate(t, h, c, a[stage]);
      map.algebra.exp(map.S, this.#omega);
      stats.exponentials++;
      if (forcing) this.#phi.sum(map.shift, 1, this.#betas);
      else map.shift.fill(0);
      map.spread.fill(0);
      for (let k = 0; noise && k < c.length; k++) {
        const G = noise(t + c[k] * h);
        this.#gramian ??= new CovarianceIntegral(workspace, n, G.length / n, false, {});
        this.#gramian.compute(this.#sample, this.#omega, 1, G, G);
        addScaled(map.spread, a[stage][k] * Math.abs(h), 0, this.#sample);
      }
      if (stage > 0) this.#map.append(map);
    }
  }

  /** S = exp Ω(t + h, t), and the shift ∫ exp Ω(t + h, s) b(s) ds by Gauss's rule. */
  #magnusAndGauss(t: number, h: number, order: 2 | 4): void {
    const { n, A, forcing, forcingInTheMiddle } = this.#terms;
    const { algebra, S, shift } = this.#map;
    const context = this.#context;
    const identity = this.#identity, propagator = this.#sample, pushed = this.#beta;
    const magnus = this.#magnus ??= new MagnusScheme(
      magnusRule(order),
      { action: bindAction("left", denseIdentity(n), context), sample: A },
      context,
    );
    const { nodes, weights } = gaussLegendre(forcingInTheMiddle ? PAPER_NODES : order / 2);
    magnus.step(t, h, identity, S, null);
    shift.fill(0);
    for (let k = 0; forcing && k < nodes.length; k++) {
      const arrival = forcingInTheMiddle ? 1 / 2 : nodes[k];
      if (k === 0 || !forcingInTheMiddle) magnus.step(t + arrival * h, (1 - arrival) * h, identity, propagator, null);
      algebra.apply(pushed, propagator, forcing(t + nodes[k] * h), 1);
      addScaled(shift, weights[k] * h, 0, pushed);
    }
  }
}
