/** Moves planar complex fields to other points through their Fourier series: to another grid, or turned. */
import { sizeOf } from "../array/dense.ts";
import { AxisFft } from "../linalg/fft/plan.ts";
import { turnPhases } from "../linalg/flat/pointwise.ts";
import type { Workspace } from "../wasm/workspace.ts";
import { forEachAlong, type Lattice } from "./lattice.ts";

/** A shear by this angle moves a disc 2% beyond its radius, and so keeps a resolved state inside the box. */
const LARGEST_TURN = Math.PI / 8;

/** Pads or cuts the spectrum along one axis. The highest mode of an even axis stands for ±n/2 in equal shares. */
function resize(workspace: Workspace, y: Float64Array, shape: number[], axis: number, m: number): Float64Array {
  const n = shape[axis], inner = sizeOf(shape.slice(axis + 1)), lines = y.length / (n * inner);
  const out = workspace.floats(lines * m * inner), highest = Math.floor(Math.min(n, m) / 2);
  new AxisFft(workspace, shape, axis).forward(y, y);
  for (let line = 0; line < lines; line++) {
    for (let k = -highest; k <= highest; k++) {
      const from = (line * n + (k + n) % n) * inner, to = (line * m + (k + m) % m) * inner;
      const share = (2 * Math.abs(k) === n ? 0.5 : 1) * m / n;
      for (let i = 0; i < inner; i++) out[to + i] += share * y[from + i];
    }
  }
  new AxisFft(workspace, shape.with(axis, m), axis).inverse(out, out);
  return out;
}

/** The fields on a grid of another shape in the same box. `y` is overwritten. */
export function resample(workspace: Workspace, y: Float64Array, from: Lattice, to: Lattice): Float64Array {
  const shape = [...from.shape];
  to.shape.forEach((length, axis) => {
    if (length !== shape[axis]) y = resize(workspace, y, shape, axis, length);
    shape[axis] = length;
  });
  return y;
}

/** The map y(x) ← y(x + slope·x_other·e_axis), as a function of the slope. */
function shear(workspace: Workspace, grid: Lattice, axis: number, y: Float64Array): (slope: number) => void {
  const fft = new AxisFft(workspace, grid.shape, axis), products = workspace.floats(grid.size);
  forEachAlong(grid, axis, grid.size, (at, index) => products[at] = grid.wavenumbers[axis][index]);
  forEachAlong(grid, 1 - axis, grid.size, (at, index) => products[at] *= grid.coordinates[1 - axis][index]);
  return (slope) => {
    fft.forward(y, y);
    for (let field = 0; 2 * field * grid.size < y.length; field++) turnPhases(y, products, slope, 0, field);
    fft.inverse(y, y);
  };
}

/** y(x) ← y(Qx), where Q turns the first axis towards the second by `angle`. Q is three shears, so this is unitary. */
export function turnFields(workspace: Workspace, grid: Lattice, y: Float64Array, angle: number): void {
  const least = Math.atan2(Math.sin(angle), Math.cos(angle)), pieces = Math.ceil(Math.abs(least) / LARGEST_TURN);
  const [first, second] = [0, 1].map((axis) => shear(workspace, grid, axis, y));
  for (let piece = 0; piece < pieces; piece++) {
    first(-Math.tan(least / pieces / 2));
    second(Math.sin(least / pieces));
    first(-Math.tan(least / pieces / 2));
  }
}
