/** The kinetic and the potential part of iψ' = Kψ + Wψ, where W = V + coupling·|ψ|². */
import { addPointwise, turnPhases } from "../../linalg/flat/pointwise.ts";
import { addScaled, scale } from "../../linalg/flat/vector.ts";
import type { BoundPart } from "../../splitting/methods/contracts.ts";
import { AxisDifference } from "../../grid/differences.ts";
import type { BoundGridModel } from "./grid_model.ts";
import { AxisDerivative } from "../../grid/spectral.ts";

/** The exact flow over dt of iψ' = (potential + weight·coupling·|ψ|²)ψ, along which |ψ| stays as it is. */
export function potentialFlow(
  terms: BoundGridModel,
  y: Float64Array,
  potential: Float64Array,
  dt: number,
  weight = 1,
): void {
  const { components, coupling, linear } = terms.model;
  if (linear) turnPhases(y, potential, -dt);
  else if (components === 1) turnPhases(y, potential, -dt, -dt * weight * coupling[0]);
  else turnPhases(y, terms.wholePotential(terms.spare(0), potential, y, weight), -dt);
}

/**
 * The flow of dt·F + weight·G. The double commutator is G_j = i·g_j·ψ_j with a real g that depends on the densities
 * alone, so the flow is a phase:
 *
 *     g_j = −2κ_j|∇W_j|² + 4·Σ_k coupling_jk·κ_k·(∇ρ_k·∇W_k + ρ_k·ΔW_k).
 *
 * This is (20) of Thalhammer and Thalhammer-Thurner, in short and for any number of components.
 */
function modifiedFlow(terms: BoundGridModel): NonNullable<BoundPart["modifiedFlow"]> {
  const { model: { grid, kappa, components, coupling, linear, potential: { constant } }, host, length } = terms;
  const { size } = grid, { workspace } = host;
  const differences = grid.shape.map((_, axis) => new AxisDifference(grid, axis));
  const derivatives = linear
    ? []
    : grid.shape.map((_, axis) => [1, 2].map((k) => new AxisDerivative(host, grid, axis, k)));
  const slopes = workspace.several(grid.shape.length, length);
  const curvatures = workspace.several(derivatives.length, length);
  let known = false;

  /** Adds 4κ·(∂ρ·∂W + ρ·∂²W) along one axis to `flux`, and returns ∂W. */
  function addFlux(flux: Float64Array, y: Float64Array, axis: number): Float64Array {
    const first = terms.spareState(0), second = terms.spareState(1), slope = terms.spare(2), curvature = terms.spare(3);
    derivatives[axis][0].apply(first, y);
    derivatives[axis][1].apply(second, y);
    slope.set(slopes[axis]);
    terms.addCoupled(slope, 2, y, first);
    curvature.set(curvatures[axis]);
    terms.addCoupled(curvature, 2, y, second);
    terms.addCoupled(curvature, 2, first, first);
    for (let j = 0; j < components; j++) {
      const factor = 4 * kappa[j][axis];
      for (let i = j * size; i < (j + 1) * size; i++) {
        const re = y[i], im = y[length + i], densitySlope = 2 * (re * first[i] + im * first[length + i]);
        flux[i] += factor * (densitySlope * slope[i] + (re * re + im * im) * curvature[i]);
      }
    }
    return slope;
  }

  return (y, t, dt, weight) => {
    const potential = terms.potentialAt(t), angle = terms.wholePotential(terms.spare(0), potential, y);
    const flux = terms.spare(1).fill(0);
    scale(angle, -dt, 0, angle);
    for (let axis = 0; axis < slopes.length; axis++) {
      if (!known && !terms.exactSlope(slopes[axis], t, axis)) differences[axis].apply(slopes[axis], potential);
      if (!known && !linear && !terms.exactSlope(curvatures[axis], t, axis, 2)) {
        differences[axis].apply(curvatures[axis], slopes[axis]);
      }
      const slope = linear ? slopes[axis] : addFlux(flux, y, axis);
      for (let j = 0; j < components; j++) {
        const factor = 2 * weight * kappa[j][axis];
        for (let i = j * size; i < (j + 1) * size; i++) angle[i] -= factor * slope[i] * slope[i];
      }
    }
    for (let pair = 0; pair < coupling.length && !linear; pair++) {
      const to = Math.floor(pair / components) * size, from = pair % components * size;
      const factor = weight * coupling[pair];
      for (let i = 0; i < size; i++) angle[to + i] += factor * flux[from + i];
    }
    known = constant;
    turnPhases(y, angle, 1);
  };
}

/** The two parts in real time. */
export function realTimeParts(terms: BoundGridModel): BoundPart[] {
  const { kinetic, model: { linear } } = terms;
  let modified: BoundPart["modifiedFlow"];
  return [{
    linear: true,
    flow: (y, _t, dt) => kinetic.exponential(y, 0, -dt),
    field(out, _t, y) {
      kinetic.apply(out, y);
      scale(out, 0, -1, out);
    },
  }, {
    linear,
    flow: (y, t, dt) => potentialFlow(terms, y, terms.potentialAt(t), dt),
    field(out, t, y) {
      addPointwise(out, 0, terms.wholePotential(terms.spare(0), terms.potentialAt(t), y), y);
      scale(out, 0, -1, out);
    },
    // The flow is only real-differentiable: d ↦ exp(−i·dt·W)·(d − i·dt·δW·y), with δW = 2·coupling·Re(conj(y)·d).
    derivative(d, y, t, dt) {
      const change = terms.spare(0).fill(0), product = terms.spareState(0);
      terms.addCoupled(change, 2, y, d);
      addPointwise(product, 0, change, y);
      addScaled(d, 0, -dt, product);
      turnPhases(d, terms.wholePotential(change, terms.potentialAt(t), y), -dt);
    },
    modifiedFlow: (y, t, dt, weight) => (modified ??= modifiedFlow(terms))(y, t, dt, weight),
  }];
}
