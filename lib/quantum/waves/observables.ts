/** Integrals of a state of a condensate. */
import type { Dense } from "../../array/dense.ts";
import { dot } from "../../linalg/flat/vector.ts";
import { total } from "../../numeric/total.ts";
import { withFields } from "../../grid/fourier_grid.ts";
import { BoundGridModel, type GridHost, type GridModel } from "./grid_model.ts";
import { forEachAlong, type Lattice } from "../../grid/lattice.ts";
import { AxisDerivative } from "../../grid/spectral.ts";

/** Re ∫ conj(a_j)·b_j for component j of two states. */
export function componentDot({ size, cellVolume }: Lattice, a: Float64Array, b: Float64Array, j: number): number {
  if (a.length === 2 * size) return cellVolume * dot(a, b);
  const part = (from: number) => dot(a.subarray(from, from + size), b.subarray(from, from + size));
  return cellVolume * (part(j * size) + part(a.length / 2 + j * size));
}

/** ∫ values_j·|y_j|² */
export function expectation({ size, cellVolume }: Lattice, values: Float64Array, y: Float64Array, j: number): number {
  const half = y.length / 2;
  let sum = 0;
  for (let i = j * size; i < (j + 1) * size; i++) sum += values[i] * (y[i] * y[i] + y[half + i] * y[half + i]);
  return cellVolume * sum;
}

/** Adds factor·Ly to a state, where L = −i(x₁∂₂ − x₂∂₁). */
export type AngularMomentum = (out: Float64Array, factor: number, y: Float64Array) => void;

/** Prepares L for states of this length. */
export function angularMomentum(host: GridHost, grid: Lattice, length: number): AngularMomentum {
  const derivatives = [0, 1].map((axis) => new AxisDerivative(host, grid, axis));
  const slope = host.workspace.floats(length), half = length / 2;
  const arms = host.workspace.several(2, half);
  arms.forEach((arm, axis) => forEachAlong(grid, 1 - axis, half, (at, i) => arm[at] = grid.coordinates[1 - axis][i]));
  return (out, factor, y) => {
    for (let axis = 0; axis < 2; axis++) {
      const arm = arms[axis], signed = axis === 0 ? -factor : factor;
      derivatives[axis].apply(slope, y);
      for (let i = 0; i < half; i++) {
        out[i] += signed * arm[i] * slope[half + i];
        out[half + i] -= signed * arm[i] * slope[i];
      }
    }
  };
}

/** ∫ conj(ψ)·Lψ for each component. */
export function angularMomenta({ grid, kappa }: GridModel, state: Dense): number[] {
  return withFields(state, (host, y) => {
    const image = host.workspace.floats(y.length);
    angularMomentum(host, grid, y.length)(image, 1, y);
    return kappa.map((_, j) => componentDot(grid, y, image, j));
  });
}

/** The integrals of one component from which its energy and chemical potential follow. */
export interface Integrals {
  /** ∫|ψ|² */
  readonly mass: number;
  /** ∫ conj(ψ)·(K + V − ΩL)ψ */
  readonly linear: number;
  /** ∫ (coupling·|ψ|²)·|ψ|² */
  readonly interaction: number;
}

/** The integrals of each component of `y` at time t, without the term of the rotation. */
function integralsOf(terms: BoundGridModel, y: Float64Array, t: number): Integrals[] {
  const { grid, kappa } = terms.model, image = terms.spareState(0), meanField = terms.spare(0).fill(0);
  terms.kinetic.apply(image, y);
  terms.addCoupled(meanField, 1, y, y);
  return kappa.map((_, j) => ({
    mass: componentDot(grid, y, y, j),
    linear: componentDot(grid, y, image, j) + expectation(grid, terms.potentialAt(t), y, j),
    interaction: expectation(grid, meanField, y, j),
  }));
}

/** The integrals of each component at time t, with the term −ΩL for the angular velocity `rate`. */
export function integrals(model: GridModel, state: Dense, t: number, rate: number): Integrals[] {
  const momenta = rate === 0 ? undefined : angularMomenta(model, state);
  return withFields(state, (host, y) => integralsOf(new BoundGridModel(model, host), y, t))
    .map((own, j) => momenta ? { ...own, linear: own.linear - rate * momenta[j] } : own);
}

/** The energy, in which each pair of particles counts once. */
export function energyOf(components: readonly Integrals[]): number {
  return total(components.map(({ linear, interaction }) => linear + interaction / 2));
}

/** ⟨H⟩ per unit of mass, over these components. */
export function chemicalPotentialOf(components: readonly Integrals[]): number {
  return total(components.map(({ linear, interaction }) => linear + interaction)) /
    total(components.map(({ mass }) => mass));
}
