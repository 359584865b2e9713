/** The states whose components have given masses, and the energy on them. */
import type { BoundGridModel } from "../waves/grid_model.ts";
import { type AngularMomentum, angularMomentum, componentDot, expectation } from "../waves/observables.ts";
import { addPointwise } from "../../linalg/flat/pointwise.ts";

/** The time-independent equation H(ψ)ψ = μψ with a mass for each component. `evaluate` fills the public arrays. */
export class MassShell {
  readonly terms: BoundGridModel;
  readonly masses: readonly number[];
  /** H(ψ)ψ − μψ, which is half the gradient of the energy along the shell. */
  readonly residual: Float64Array;
  /** V + coupling·|ψ|² */
  readonly wholePotential: Float64Array;
  /** μ for each component. */
  readonly mu: number[];
  /** For each component, the size of the energies per unit of mass that shape it. The zero of V plays no part. */
  readonly scales: number[];
  /** The least V of each component. */
  readonly floors: number[];
  energy = NaN;
  /** The largest ‖residual‖/‖ψ‖ of a component, over its scale. */
  misfit = NaN;
  readonly #rate: number;
  readonly #angular?: AngularMomentum;
  /** The least kinetic energy above zero. It stands in for the scale where the state is uniform. */
  readonly #gaps: number[];

  /** Prepares for the angular velocity `rate`. */
  constructor(terms: BoundGridModel, masses: readonly number[], rate: number) {
    const { host, length, model: { grid, kappa } } = terms, potential = terms.potentialAt(0);
    this.terms = terms;
    this.masses = masses;
    this.residual = host.workspace.floats(2 * length);
    this.wholePotential = host.workspace.floats(length);
    this.mu = masses.map(() => 0);
    this.scales = masses.map(() => 0);
    this.floors = masses.map((_, j) =>
      potential.subarray(j * grid.size, (j + 1) * grid.size).reduce((a, b) => a < b ? a : b)
    );
    this.#rate = rate;
    this.#angular = rate === 0 ? undefined : angularMomentum(host, grid, 2 * length);
    this.#gaps = kappa.map((row) =>
      Math.min(...grid.box.map(([a, b], axis) => row[axis] * (2 * Math.PI / (b - a)) ** 2))
    );
  }

  /** Re ∫ conj(a_j)·b_j */
  dot(a: Float64Array, b: Float64Array, j: number): number {
    return componentDot(this.terms.model.grid, a, b, j);
  }

  /** out_j += factor·y_j */
  add(out: Float64Array, factor: number, y: Float64Array, j: number): void {
    const { length, model: { grid: { size } } } = this.terms;
    for (let from = j * size; from < y.length; from += length) {
      for (let i = from; i < from + size; i++) out[i] += factor * y[i];
    }
  }

  /** Scales each component to its mass. */
  normalize(y: Float64Array): void {
    const { length, model: { grid: { size } } } = this.terms;
    this.masses.forEach((mass, j) => {
      const factor = Math.sqrt(mass / this.dot(y, y, j));
      for (let from = j * size; from < y.length; from += length) {
        for (let i = from; i < from + size; i++) y[i] *= factor;
      }
    });
  }

  /** Takes from `direction` what would change the masses of `y`. */
  project(direction: Float64Array, y: Float64Array): void {
    this.masses.forEach((mass, j) => this.add(direction, -this.dot(y, direction, j) / mass, y, j));
  }

  /** out = (K − ΩL + W)v, with the W of the state that was evaluated last. */
  apply(out: Float64Array, v: Float64Array): void {
    this.terms.kinetic.apply(out, v);
    this.#angular?.(out, -this.#rate, v);
    addPointwise(out, 1, this.wholePotential, v);
  }

  /** Measures a state on the shell. */
  evaluate(y: Float64Array): void {
    const { terms, residual, wholePotential } = this, { grid } = terms.model, potential = terms.potentialAt(0);
    const meanField = terms.spare(0).fill(0);
    terms.addCoupled(meanField, 1, y, y);
    for (let i = 0; i < meanField.length; i++) wholePotential[i] = potential[i] + meanField[i];
    this.apply(residual, y);
    this.energy = this.misfit = 0;
    this.masses.forEach((mass, j) => {
      const mu = this.mu[j] = this.dot(y, residual, j) / mass, interaction = expectation(grid, meanField, y, j) / mass;
      this.energy += mass * (mu - interaction / 2);
      this.scales[j] = Math.abs(mu - interaction - this.floors[j]) + Math.abs(interaction) + this.#gaps[j];
      this.add(residual, -mu, y, j);
      this.misfit = Math.max(this.misfit, Math.sqrt(this.dot(residual, residual, j) / mass) / this.scales[j]);
    });
  }
}
