/** Samples of a potential with their derivatives in space: from the user's formula, or from differences. */
import { sizeOf } from "../../array/dense.ts";
import { addScaled, clear } from "../../linalg/flat/vector.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { AxisStencils } from "../../grid/differences.ts";
import { FourierGrid } from "../../grid/fourier_grid.ts";
import type { GridModel } from "../waves/grid_model.ts";
import { newPoint } from "../../grid/lattice.ts";
import { type Orders, type PotentialDerivative, type PotentialFunction, sampleFunction } from "../waves/potential.ts";

/** The potential at the nodes of one step. */
export interface Partials {
  /** Samples it at these times, for a step of length h. */
  take(times: Float64Array, h: number): void;
  /** Adds factor·∂^orders Σ weights[k]·(sample k) to `out`. */
  add(out: Float64Array, factor: number, orders: Orders, weights: readonly number[]): void;
}

/** Derivatives from the user's `derivative`, or without it from a potential that is a formula. */
export function exactPartials(
  workspace: Workspace,
  { grid, potential }: GridModel,
  derivative?: PotentialDerivative,
): Partials {
  const values = workspace.floats(grid.size), point = newPoint(grid.shape.length);
  let times: Float64Array, wanted: Orders;
  const partial: PotentialFunction = (x, t) => derivative!(x, t, wanted);
  const call = (x: string, t: number) => `potentialDerivative(${x}, ${t}, [${wanted.join(", ")}])`;
  return {
    take: (given) => void (times = given),
    add(out, factor, orders, weights) {
      wanted = orders;
      for (let k = 0; k < weights.length; k++) {
        if (weights[k] === 0) continue;
        if (!orders.some(Boolean)) potential.write(values, times[k]);
        else if (derivative) sampleFunction(values, grid, partial, times[k], 0, point, call);
        else potential.writePartial(values, times[k], orders);
        addScaled(out, factor * weights[k], 0, values);
      }
    },
  };
}

/** Derivatives from differences on a mesh twice as fine as the grid. */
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
