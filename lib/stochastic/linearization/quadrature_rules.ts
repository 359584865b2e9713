/** Noise terms that sum ξ = ∫ exp((t + h − s)A) G(s) dW(s) over pieces of the step: (10), (46) and (47) of Jimenez. */
import { copy } from "../../array/dense.ts";
import { exponentialInto } from "../../linalg/expm/exponential.ts";
import { addProduct, sameEntries } from "../../linalg/flat/real_vectors.ts";
import { PiecewiseIntegrals } from "../noise/integrals.ts";
import { gridOf, openIncrements } from "../noise/noise.ts";
import { binaryCount, type NoiseTerm, type RuleSetting } from "./noise_rule.ts";

const MAX_PIECES = 4096;

/** Pieces of length δ leave a global error of the order δ, so order 1.5 needs √N of them in each of N steps. */
function piecesFor({ problem, context, order, substeps }: RuleSetting): number {
  return substeps ?? binaryCount(gridOf(problem, context).count ** (order - 1), MAX_PIECES);
}

/** x ← exp(δA) x. The matrix is kept while A and δ stay the same. */
function propagatorOf({ model, context: { workspace, stats } }: RuleSetting): (x: Float64Array, delta: number) => void {
  const { d, linear: { a } } = model, [e, lastA] = workspace.several(2, d * d), before = workspace.floats(d);
  let lastDelta = NaN;
  return (x, delta) => {
    if (delta !== lastDelta || !sameEntries(a, lastA)) {
      for (let i = 0; i < d * d; i++) e[i] = delta * (lastA[i] = a[i]);
      exponentialInto(e, e, d, false);
      stats.exponentials++;
      lastDelta = delta;
    }
    for (let i = 0; i < d; i++) before[i] = x[i], x[i] = 0;
    addProduct(x, 1, e, before);
  };
}

/** ξ ← exp(δA)(ξ + G Δw) on each piece. With one piece this is (45). */
export function compositeTerm(setting: RuleSetting): NoiseTerm {
  const { problem, context, model: { d, terms } } = setting, noise = openIncrements(problem, context);
  const pieces = piecesFor(setting), propagate = propagatorOf(setting), xi = context.workspace.floats(d);
  return (out, t, h) => {
    xi.fill(0);
    for (let k = 0; k < pieces; k++) {
      const time = t + h * k / pieces;
      noise.read(time, h / pieces);
      addProduct(xi, 1, terms.noise(time), noise.dw);
      propagate(xi, h / pieces);
    }
    for (let i = 0; i < d; i++) out[i] += xi[i];
  };
}

/**
 * ξ = G W − ∫ exp((t + h − s)A)(G' − AG) W ds, by the trapezoidal rule. W counts from the start of the step; in the
 * paper it does not, and the error grows with it.
 */
export function trapezoidTerm(setting: RuleSetting): NoiseTerm {
  const { problem, context, model } = setting, { d, m, terms, linear } = model, { workspace } = context;
  const noise = openIncrements(problem, context), pieces = piecesFor(setting), propagate = propagatorOf(setting);
  const [xi, gw] = workspace.several(2, d), w = workspace.floats(m), slope = workspace.floats(d * m);
  return (out, t, h) => {
    const delta = h / pieces;
    xi.fill(0);
    w.fill(0);
    for (let k = 1; k <= pieces; k++) {
      const time = t + h * k / pieces, weight = k === pieces ? delta / 2 : delta;
      noise.read(t + h * (k - 1) / pieces, delta);
      for (let j = 0; j < m; j++) w[j] += noise.dw[j];
      if (k > 1) propagate(xi, delta);
      addProduct(gw.fill(0), 1, terms.noise(time), w);
      model.noiseSlope(slope, time, -delta);
      addProduct(xi, weight, linear.a, gw);
      addProduct(xi, -weight, slope, w);
    }
    for (let i = 0; i < d; i++) out[i] += xi[i] + gw[i];
  };
}

/** On each piece, the exact ξ for a linear G and for the parabola that has the path's Δw and Δz. */
class NoiseIntegral extends PiecewiseIntegrals {
  readonly xi: Float64Array;
  readonly #extend: (t: number, h: number) => void;

  constructor({ problem, context, model: { d, m, terms, linear }, substeps }: RuleSetting) {
    super(openIncrements(problem, context, true), substeps);
    const { workspace } = context, { noise } = this, phi = linear.phiSum(), forcing = workspace.several(3, d);
    const [xi, move] = workspace.several(2, d), [speed, bend] = workspace.several(2, m);
    const [g, slope] = workspace.several(2, d * m);
    this.xi = xi;
    this.#extend = (t, h) => {
      noise.read(t, h);
      for (let j = 0; j < m; j++) {
        const area = noise.dz[j] / h - noise.dw[j] / 2;
        speed[j] = (noise.dw[j] + 6 * area) / h, bend[j] = -12 * area / h / h;
      }
      copy(g, terms.noise(t));
      for (let i = 0, end = terms.noise(t + h); i < d * m; i++) slope[i] = (end[i] - g[i]) / h;
      // ξ' = Aξ + (G + sG')(speed + s·bend).
      for (let i = 0; i < d; i++) forcing[0][i] = forcing[1][i] = forcing[2][i] = 0;
      addProduct(forcing[0], 1, linear.a, xi);
      addProduct(forcing[0], 1, g, speed);
      addProduct(forcing[1], 1, g, bend);
      addProduct(forcing[1], 1, slope, speed);
      addProduct(forcing[2], 2, slope, bend);
      phi.sum(move, h, forcing);
      for (let i = 0; i < d; i++) xi[i] += move[i];
    };
  }

  append(t: number, h: number): void {
    this.#extend(t, h);
  }

  clear(): void {
    this.xi.fill(0);
  }
}

/** The integral itself, in pieces that resolve the fastest rate of A. Its variance is then right to about 0.1%. */
export function integralTerm(setting: RuleSetting): NoiseTerm {
  const integral = new NoiseIntegral(setting), { d, linear: { a } } = setting.model;
  return (out, t, h) => {
    let square = 0;
    for (let i = 0; i < d; i++) {
      let row = 0;
      for (let k = 0; k < d; k++) row += Math.abs(h * a[i * d + k] * (h * a[k * d + i]));
      square = Math.max(square, row);
    }
    integral.read(t, h, binaryCount(1.25 * Math.sqrt(square), MAX_PIECES));
    for (let i = 0; i < d; i++) out[i] += integral.xi[i];
  };
}
