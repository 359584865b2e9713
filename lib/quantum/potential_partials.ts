/** Samples of a potential with their derivatives in space: from the user's formula, or from differences. */
import { sizeOf } from "../array/dense.ts";
import { addScaled, clear } from "../linalg/vector.ts";
import type { Workspace } from "../linalg/workspace.ts";
import { factorial } from "../numeric/counting.ts";
import { taylorWeights } from "../numeric/lagrange.ts";
import { FourierGrid } from "./fourier_grid.ts";
import type { GridModel } from "./grid_model.ts";
import { newPoint } from "./lattice.ts";
import { type PotentialDerivative, type PotentialFunction, sampleFunction } from "./potential.ts";

/** A derivative, as the number of differentiations along each axis. */
export type Orders = readonly number[];

/** The potential at the nodes of one step. */
export interface Partials {
  /** Samples it at these times, for a step of length h. */
  take(times: Float64Array, h: number): void;
  /** Adds factor·∂^orders Σ weights[k]·(sample k) to `out`. */
  add(out: Float64Array, factor: number, orders: Orders, weights: readonly number[]): void;
}

/** Derivatives from the user's formula. */
export function exactPartials(
  workspace: Workspace,
  { grid, potential }: GridModel,
  derivative: PotentialDerivative,
): Partials {
  const values = workspace.floats(grid.size), point = newPoint(grid.shape.length);
  let times: Float64Array, wanted: Orders;
  const partial: PotentialFunction = (x, t) => derivative(x, t, wanted);
  const call = (x: string, t: number) => `potentialDerivative(${x}, ${t}, [${wanted.join(", ")}])`;
  return {
    take: (given) => void (times = given),
    add(out, factor, orders, weights) {
      wanted = orders;
      for (let k = 0; k < weights.length; k++) {
        if (weights[k] === 0) continue;
        if (orders.some(Boolean)) sampleFunction(values, grid, partial, times[k], 0, point, call);
        else potential.write(values, times[k]);
        addScaled(out, factor * weights[k], 0, values);
      }
    },
  };
}

/** The points of a stencil. It is exact for polynomials of degree 12. */
const STENCIL = 13;
/** The points of a stencil lie about this many times √|κh| apart, unless the mesh is coarser. */
const REACH = 0.3;

/** Differences along one axis of a mesh, taken at every second point. They are one-sided near the ends. */
class AxisStencils {
  readonly #points: number;
  readonly #spacing: number;
  readonly #kappa: number;
  /** For each place of the point within its stencil, the weights of each derivative at unit spacing. */
  readonly #weights: Float64Array[][];
  #stride = 1;

  constructor(points: number, spacing: number, kappa: number) {
    const nodes = Array.from({ length: Math.min(STENCIL, points) }, (_, k) => k);
    this.#points = points;
    this.#spacing = spacing;
    this.#kappa = kappa;
    this.#weights = nodes.map((place) =>
      taylorWeights(nodes, place).map((row, order) => Float64Array.from(row, (weight) => factorial(order) * weight))
    );
  }

  /**
   * A derivative of order m enters the exponent with (κh)^(m/2) or more. So a stencil of width √|κh| keeps rounding
   * errors from growing on fine grids, while its own error is of a higher order in h than the scheme's.
   */
  fit(h: number): void {
    const wanted = Math.ceil(REACH * Math.sqrt(Math.abs(this.#kappa * h)) / this.#spacing);
    this.#stride = Math.max(1, Math.min(wanted, Math.floor(this.#points / (4 * STENCIL))));
  }

  /** Maps `values` of the shape [outer, points, inner] to `out` of the shape [outer, points/2, inner]. */
  apply(out: Float64Array, values: Float64Array, order: number, outer: number, inner: number): void {
    const n = this.#points, stride = this.#stride, width = this.#weights.length, jump = stride * inner;
    if (order >= width) return clear(out);
    const unit = (stride * this.#spacing) ** -order;
    for (let block = 0, at = 0; block < outer; block++) {
      for (let index = 0; index < n; index += 2) {
        const before = Math.floor(index / stride), after = Math.floor((n - 1 - index) / stride);
        const place = Math.max(Math.min(before, width >> 1), width - 1 - after), weights = this.#weights[place][order];
        for (let own = (block * n + index) * inner, end = own + inner; own < end; own++) {
          // Taking the point's own value off first keeps a large offset out of the sum.
          const value = values[own];
          let sum = 0;
          if (order === 0) sum = value;
          else {for (let k = 0, from = own - place * jump; k < width; k++, from += jump) {
              sum += weights[k] * (values[from] - value);
            }}
          out[at++] = unit * sum;
        }
      }
    }
  }
}

/** Derivatives from differences on a mesh twice as fine as the grid. A trap is not periodic, so the FFT would not do. */
export function differencedPartials(workspace: Workspace, model: GridModel, count: number): Partials {
  const { grid, potential, kappa: [kappa] } = model, mesh = new FourierGrid(grid.shape.map((n) => 2 * n), grid.box);
  const [sum, ...samples] = workspace.several(count + 1, mesh.size);
  const axes = mesh.shape.map((points, axis) => ({
    stencils: new AxisStencils(points, mesh.spacing[axis], kappa[axis]),
    outer: sizeOf(grid.shape.slice(0, axis)),
    inner: sizeOf(mesh.shape.slice(axis + 1)),
    image: workspace.floats(mesh.size / 2 ** (axis + 1)),
  }));
  return {
    take(times, h) {
      for (let k = 0; k < count; k++) potential.writeOn(samples[k], mesh, times[k]);
      for (let axis = 0; axis < axes.length; axis++) axes[axis].stencils.fit(h);
    },
    add(out, factor, orders, weights) {
      clear(sum);
      for (let k = 0; k < count; k++) if (weights[k] !== 0) addScaled(sum, weights[k], 0, samples[k]);
      let values = sum;
      for (let axis = 0; axis < axes.length; axis++) {
        const { stencils, outer, inner, image } = axes[axis];
        stencils.apply(image, values, orders[axis], outer, inner);
        values = image;
      }
      addScaled(out, factor, 0, values);
    },
  };
}
