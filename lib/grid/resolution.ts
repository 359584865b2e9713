/** Whether a grid is fine enough, and its box wide enough, for a state. */
import { FftPlan } from "../linalg/fft/plan.ts";
import { divide, norm } from "../linalg/flat/vector.ts";
import type { Workspace } from "../wasm/workspace.ts";
import { forEachAlong, type Lattice } from "./lattice.ts";

/** The band that counts as the edge, as a fraction of the half-width of the box or of the largest wavenumber. */
const BAND = 1 / 8;

/** How well a grid holds a state. Shares are of the mass ∫|ψ|², so an amplitude of 1e-4 gives about 1e-8. */
export interface Resolution {
  /** The share in the highest eighth of the wavenumbers, along the worst axis. */
  readonly spectralTail: number;
  /** The share in the outer eighth of either half of the box, along the worst axis. */
  readonly edgeMass: number;
  /** Whether both are within the tolerance. */
  readonly resolved: boolean;
  /** What to change, in words. It is empty if the state is resolved. */
  readonly advice: string;
}

/** For each axis, the share of |y|² at indices for which `outer` holds. */
function shares(grid: Lattice, y: Float64Array, outer: (index: number, n: number) => boolean): number[] {
  const length = norm(y);
  if (length > 0) divide(y, y, length);
  return grid.shape.map((n, axis) => {
    let share = 0;
    if (n > 1) forEachAlong(grid, axis, y.length, (at, index) => outer(index, n) && (share += y[at] ** 2));
    return share;
  });
}

/** Measures planar complex fields `y`, which it overwrites. */
export function measureResolution(workspace: Workspace, grid: Lattice, y: Float64Array, tolerance: number): Resolution {
  const edge = shares(grid, y, (index, n) => Math.min(index, n - index) <= BAND * n / 2);
  new FftPlan(workspace, grid.shape).forward(y);
  const tail = shares(grid, y, (index, n) => Math.min(index, n - index) >= (1 - BAND) * Math.floor(n / 2));
  const [spectralTail, edgeMass] = [tail, edge].map((list) => Math.max(...list));
  const advise = (list: number[], remedy: string, place: string) =>
    list.flatMap((share, axis) =>
      share > tolerance ? `${remedy} along axis ${axis}: ${share.toExponential(1)} of the mass is ${place}.` : []
    );
  const advice = [
    ...advise(tail, "Use more points", "in the highest wavenumbers"),
    ...advise(edge, "Unless the state is meant to be periodic, widen the box", "at the edge"),
  ].join(" ");
  return { spectralTail, edgeMass, resolved: advice === "", advice };
}
