/** Derivatives of a potential. A trap is not periodic, so they come from differences, never from the FFT. */
import { sizeOf } from "../array/dense.ts";
import { taylorWeights } from "../numeric/lagrange.ts";
import type { Lattice } from "./lattice.ts";

/** The points of a stencil. It is exact for polynomials of degree 10, and one-sided near the ends of an axis. */
const STENCIL = 11;

/** The first derivative along one axis of real fields. */
export class AxisDifference {
  readonly #length: number;
  readonly #inner: number;
  /** The weights for each place of the point within its stencil. */
  readonly #weights: Float64Array[];

  /** Prepares the stencils. */
  constructor({ shape, spacing }: Lattice, axis: number) {
    const nodes = Array.from({ length: Math.min(STENCIL, shape[axis]) }, (_, k) => k);
    this.#length = shape[axis];
    this.#inner = sizeOf(shape.slice(axis + 1));
    this.#weights = nodes.map((place) =>
      Float64Array.from(taylorWeights(nodes, place)[1] ?? [0], (weight) => weight / spacing[axis])
    );
  }

  /** Writes the derivative of `values` to `out`, which is another array. */
  apply(out: Float64Array, values: Float64Array): void {
    const n = this.#length, inner = this.#inner, width = this.#weights.length;
    for (let at = 0; at < values.length;) {
      for (let index = 0; index < n; index++) {
        const place = index - Math.max(0, Math.min(n - width, index - (width >> 1))), weights = this.#weights[place];
        for (const end = at + inner; at < end; at++) {
          let sum = 0;
          for (let k = 0, from = at - place * inner; k < width; k++, from += inner) sum += weights[k] * values[from];
          out[at] = sum;
        }
      }
    }
  }
}
