/** The kinetic and the potential part of ψ' = −Kψ − Wψ, where W = V + coupling·|ψ|². */
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { addPointwise, dampAmplitudes } from "../../linalg/flat/pointwise.ts";
import { addScaled, recur, scale } from "../../linalg/flat/vector.ts";
import type { BoundPart } from "../../splitting/methods/contracts.ts";
import type { BoundGridModel } from "./grid_model.ts";

/** The mean field times one Runge-Kutta substep stays below this, within limits on their number. */
const LARGEST_DECAY = 1 / 4;

/** With one substep, the error of the flow is a fifth of that of a fourth-order splitting, however short the step. */
const FEWEST_SUBSTEPS = 2, MOST_SUBSTEPS = 64;

/**
 * Coupled components have no flow in closed form. This is the classical Runge-Kutta method on log|ψ|, which is exact
 * for the linear term however large it is, and keeps every phase.
 */
function coupledFlow(terms: BoundGridModel, y: Float64Array, potential: Float64Array, dt: number): void {
  const rate = terms.spare(0).fill(0), mean = terms.spare(1), stage = terms.spareState(0);
  terms.addCoupled(rate, 1, y, y);
  const decay = Math.abs(dt) * largestMagnitude(rate);
  const substeps = Math.max(FEWEST_SUBSTEPS, Math.min(MOST_SUBSTEPS, Math.ceil(decay / LARGEST_DECAY)));
  const h = dt / substeps;
  for (let substep = 0; substep < substeps; substep++) {
    scale(mean, 1 / 6, 0, terms.wholePotential(rate, potential, y));
    for (let k = 1; k <= 3; k++) {
      stage.set(y);
      dampAmplitudes(stage, rate, k < 3 ? -h / 2 : -h);
      addScaled(mean, k < 3 ? 1 / 3 : 1 / 6, 0, terms.wholePotential(rate, potential, stage));
    }
    dampAmplitudes(y, mean, -h);
  }
}

function potentialFlow(terms: BoundGridModel, y: Float64Array, t: number, dt: number): void {
  const { components, coupling } = terms.model, potential = terms.potentialAt(t);
  if (components === 1) dampAmplitudes(y, potential, -dt, terms.shift[0], -dt * coupling[0]);
  else coupledFlow(terms, y, potential, dt);
}

/**
 * y += weight·G(y), for the double commutator (18c) of Thalhammer and Thalhammer-Thurner. With N(a, b) =
 * 2·coupling·Re(conj(a)·b) and P = N(y, Wy),
 *
 *     −G = K((W² + P)y) + (W² − P)Ky − 2W·K(Wy) + N(y, N(y, Ky)y − 2K(Wy))·y.
 *
 * Each K acts on a field that decays with y, so V needs no derivatives. Without coupling, G = 2κ|∇V|²y. The paper's
 * (19) prints −G, with which the scheme has order 2.
 */
function addDoubleCommutator(terms: BoundGridModel, y: Float64Array, t: number, weight: number): void {
  const { kinetic, length } = terms, w = terms.wholePotential(terms.spare(0), terms.potentialAt(t), y);
  const p = terms.spare(1).fill(0), factor = terms.spare(2).fill(0);
  const product = terms.spareState(0), ky = terms.spareState(1), kwy = terms.spareState(2);
  addPointwise(product, 0, w, y);
  terms.addCoupled(p, 2, y, product);
  kinetic.apply(kwy, product);
  kinetic.apply(ky, y);
  terms.addCoupled(factor, 2, y, ky);
  product.set(kwy);
  addPointwise(product, -2, factor, y);
  terms.addCoupled(factor.fill(0), 2, y, product);
  for (let from = 0; from < y.length; from += length) {
    for (let i = 0, at = from; i < length; i++, at++) {
      product[at] = (w[i] * w[i] + p[i]) * y[at];
      ky[at] = (w[i] * w[i] - p[i]) * ky[at] - 2 * w[i] * kwy[at] + factor[i] * y[at];
    }
  }
  kinetic.apply(kwy, product);
  recur(y, 1, -weight, kwy, -weight, ky);
}

/** The two parts in imaginary time. */
export function imaginaryTimeParts(terms: BoundGridModel): BoundPart[] {
  const { kinetic, model: { linear } } = terms;
  return [{
    linear: true,
    flow: (y, _t, dt) => kinetic.exponential(y, -dt, 0),
    field(out, _t, y) {
      kinetic.apply(out, y);
      scale(out, -1, 0, out);
    },
  }, {
    linear,
    flow: (y, t, dt) => potentialFlow(terms, y, t, dt),
    field(out, t, y) {
      addPointwise(out, 0, terms.wholePotential(terms.spare(0), terms.potentialAt(t), y), y);
      scale(out, -1, 0, out);
    },
    // The commutator's term is O(h³), so one Euler step between two half flows keeps order 4.
    modifiedFlow(y, t, dt, weight) {
      potentialFlow(terms, y, t, dt / 2);
      addDoubleCommutator(terms, y, t, weight);
      potentialFlow(terms, y, t, dt / 2);
    },
  }];
}
