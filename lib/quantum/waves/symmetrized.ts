/** Hermitian differential operators with variable coefficients on a Fourier grid. */
import { pointEnclosure } from "../../linalg/operator/enclosure.ts";
import { FftPlan } from "../../linalg/fft/plan.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import type { BoundOperator, Enclosure } from "../../linalg/operator/bound_operator.ts";
import { addScaled, scale } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { GridModel } from "./grid_model.ts";
import { forEachAlong, type Lattice } from "../../grid/lattice.ts";
import type { Orders } from "./potential.ts";
import { addPointwise } from "../../linalg/flat/pointwise.ts";

/** factor·p^orders in Fourier space. An odd power drops the highest mode of an even axis, whose sign is open. */
function symbolOf(out: Float64Array, grid: Lattice, factor: number, orders: Orders): Float64Array {
  out.fill(factor);
  orders.forEach((order, axis) => {
    const powers = grid.wavenumbers[axis].map((k, i, all) => order % 2 && 2 * i === all.length ? 0 : k ** order);
    forEachAlong(grid, axis, grid.size, (at, index) => out[at] *= powers[index]);
  });
  return out;
}

/** Adds the least and the largest of factor·values to the two sides of `range`. */
export function widenBy(range: Enclosure, factor: number, values: Float64Array): void {
  let low = Infinity, high = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  range.left += Math.min(factor * low, factor * high);
  range.right += Math.max(factor * low, factor * high);
}

/**
 * M = hK + f₀ + Σ ⟨f⟩, where ⟨f⟩ = (f·pᵅ + pᵅ·f)/2 for p = −i∇ and a real field f. The terms share the transform of
 * the vector and one inverse transform, as in (3.9) of Iserles, Kropielnicka and Singh: a product takes 2 + 2·terms.
 */
export class SymmetrizedOperator implements BoundOperator {
  readonly enclosure: Enclosure = pointEnclosure();
  /** f₀. */
  readonly diagonal: Float64Array;
  /** The field f of each term. */
  readonly fields: Float64Array[];
  readonly #stats: Context["stats"];
  readonly #plan: FftPlan;
  /** pᵅ/2 for each term, and its largest modulus. */
  readonly #symbols: Float64Array[];
  readonly #bounds: number[];
  readonly #kinetic: Float64Array;
  readonly #scaledKinetic: Float64Array;
  readonly #spectrum: Float64Array;
  readonly #sum: Float64Array;
  readonly #term: Float64Array;

  /** Has one term for each α in `powers`. */
  constructor({ workspace, stats }: Context, { grid, kappa: [kappa] }: GridModel, powers: readonly Orders[]) {
    [this.diagonal, this.#kinetic, this.#scaledKinetic, ...this.fields] = workspace.several(
      3 + powers.length,
      grid.size,
    );
    [this.#spectrum, this.#sum, this.#term] = workspace.several(3, 2 * grid.size);
    this.#stats = stats;
    this.#plan = new FftPlan(workspace, grid.shape);
    this.#symbols = powers.map((orders) => symbolOf(workspace.floats(grid.size), grid, 1 / 2, orders));
    this.#bounds = this.#symbols.map(largestMagnitude);
    kappa.forEach((factor, axis) => {
      const square = symbolOf(this.#scaledKinetic, grid, factor, kappa.map((_, other) => other === axis ? 2 : 0));
      addScaled(this.#kinetic, 1, 0, square);
    });
  }

  /** Takes in new fields, and the factor h of the kinetic operator. */
  update(h: number): void {
    const { enclosure, fields } = this;
    let radius = 0;
    for (let k = 0; k < fields.length; k++) radius += 2 * this.#bounds[k] * largestMagnitude(fields[k]);
    enclosure.left = -(enclosure.right = radius);
    scale(this.#scaledKinetic, h, 0, this.#kinetic);
    widenBy(enclosure, h, this.#kinetic);
    widenBy(enclosure, 1, this.diagonal);
  }

  apply(out: Float64Array, x: Float64Array): void {
    const plan = this.#plan, spectrum = this.#spectrum, sum = this.#sum, term = this.#term, { fields } = this;
    plan.forward(spectrum, x);
    addPointwise(sum, 0, this.#scaledKinetic, spectrum);
    addPointwise(out, 0, this.diagonal, x);
    for (let k = 0; k < fields.length; k++) {
      addPointwise(term, 0, this.#symbols[k], spectrum);
      plan.inverse(term);
      addPointwise(out, 1, fields[k], term);
      addPointwise(term, 0, fields[k], x);
      plan.forward(term);
      addPointwise(sum, 1, this.#symbols[k], term);
    }
    plan.inverse(sum);
    addScaled(out, 1, 0, sum);
    this.#stats.products++;
    this.#stats.ffts += 2 + 2 * fields.length;
  }
}
