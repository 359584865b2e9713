/** Derivatives of a potential. A trap is not periodic, so they come from differences, never from the FFT. */
import { sizeOf } from "../array/dense.ts";
import { clear } from "../linalg/flat/vector.ts";
import { factorial } from "../numeric/counting.ts";
import { taylorWeights } from "../numeric/lagrange.ts";
import type { Lattice } from "./lattice.ts";

/** The points of a stencil. It is exact for polynomials of degree 10, and one-sided near the ends of an axis. */
const STENCIL = 11;

/** For each place of the point within a stencil of this width, the weights of each derivative at unit spacing. */
function stencilWeights(width: number): Float64Array[][] {
  const nodes = Array.from({ length: width }, (_, k) => k);
  return nodes.map((place) =>
    taylorWeights(nodes, place).map((row, order) => Float64Array.from(row, (weight) => factorial(order) * weight))
  );
}

/** The first derivative along one axis of real fields. */
export class AxisDifference {
  readonly #length: number;
  readonly #inner: number;
  /** The weights for each place of the point within its stencil. */
  readonly #weights: Float64Array[];

  /** Prepares the stencils. */
  constructor({ shape, spacing }: Lattice, axis: number) {
    this.#length = shape[axis];
    this.#inner = sizeOf(shape.slice(axis + 1));
    this.#weights = stencilWeights(Math.min(STENCIL, shape[axis])).map(([, first = [0]]) =>
      Float64Array.from(first, (weight) => weight / spacing[axis])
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

/** The points of a stencil for higher derivatives. It is exact for polynomials of degree 12. */
const WIDE_STENCIL = 13;
/** The points of such a stencil lie about this many times √|κh| apart, unless the mesh is coarser. */
const REACH = 0.3;

/** Differences along one axis of a mesh, taken at every second point. They are one-sided near the ends. */
export class AxisStencils {
  readonly #points: number;
  readonly #spacing: number;
  readonly #kappa: number;
  /** For each place of the point within its stencil, the weights of each derivative at unit spacing. */
  readonly #weights: Float64Array[][];
  #stride = 1;

  constructor(points: number, spacing: number, kappa: number) {
    this.#points = points;
    this.#spacing = spacing;
    this.#kappa = kappa;
    this.#weights = stencilWeights(Math.min(WIDE_STENCIL, points));
  }

  /**
   * A derivative of order m enters the exponent with (κh)^(m/2) or more. So a stencil of width √|κh| keeps rounding
   * errors from growing on fine grids, while its own error is of a higher order in h than the scheme's.
   */
  fit(h: number): void {
    const wanted = Math.ceil(REACH * Math.sqrt(Math.abs(this.#kappa * h)) / this.#spacing);
    this.#stride = Math.max(1, Math.min(wanted, Math.floor(this.#points / (4 * WIDE_STENCIL))));
  }

  /** Maps `values` of the shape [outer, points, inner] to `out` of the shape [outer, points/2, inner]. */
  apply(out: Float64Array, values: Float64Array, order: number, outer: number, inner: number): void {
    const n = this.#points, stride = this.#stride, width = this.#weights.length, jump = stride * inner;
    if (order >= width) return clear(out);
    const unit = (stride * this.#spacing) ** -order, terms = order === 0 ? 0 : width;
    for (let block = 0, at = 0; block < outer; block++) {
      for (let index = 0; index < n; index += 2) {
        const before = Math.floor(index / stride), after = Math.floor((n - 1 - index) / stride);
        const place = Math.max(Math.min(before, width >> 1), width - 1 - after), weights = this.#weights[place][order];
        for (let own = (block * n + index) * inner, end = own + inner; own < end; own++) {
          // Taking the point's own value off first keeps a large offset out of the sum.
          const value = values[own];
          let sum = order === 0 ? value : 0;
          for (let k = 0, from = own - place * jump; k < terms; k++, from += jump) {
            sum += weights[k] * (values[from] - value);
          }
          out[at++] = unit * sum;
        }
      }
    }
  }
}
