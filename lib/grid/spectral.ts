/** Derivatives and the kinetic operator on a Fourier grid, for planar complex fields. They allocate nothing. */
import { type AxisFft, FftPlan } from "../linalg/fft/plan.ts";
import type { Host } from "../linalg/operator/bound_operator.ts";
import { dampAmplitudes, turnPhases } from "../linalg/flat/pointwise.ts";
import { addScaled } from "../linalg/flat/vector.ts";
import type { Workspace } from "../wasm/workspace.ts";
import { total } from "../numeric/total.ts";
import { SubstepCache } from "../splitting/methods/substep_cache.ts";
import type { Lattice } from "./lattice.ts";

/** A scheme has at most about this many different substeps. */
const MOST_SUBSTEPS = 32;
/** The doubles that one cache may fill: 64 MiB. */
const CACHE_DOUBLES = 2 ** 23;

/** For how many substeps a flow keeps its factors, if each set of them has this many doubles. */
export function cacheCapacity(doubles: number): number {
  return Math.max(1, Math.min(MOST_SUBSTEPS, Math.floor(CACHE_DOUBLES / doubles)));
}

/** Sets a planar complex array to one. */
export function fillOnes(factors: Float64Array): Float64Array {
  return factors.fill(1, 0, factors.length / 2).fill(0, factors.length / 2);
}

/** The derivative of some order along one axis. */
export class AxisDerivative {
  readonly #host: Host;
  readonly #size: number;
  readonly #fft: AxisFft;
  readonly #factors: Float64Array;

  /** Prepares the factors (ik)^order. An odd order drops the highest mode of an even axis, whose k has no sign. */
  constructor(host: Host, grid: Lattice, axis: number, order = 1) {
    const n = grid.shape[axis], sign = order & 2 ? -1 : 1;
    this.#host = host;
    this.#size = grid.size;
    [this.#fft] = new FftPlan(host.workspace, grid.shape, [axis]).axes;
    this.#factors = host.workspace.floats(2 * n);
    const { frequencies } = this.#fft, wavenumbers = grid.wavenumbers[axis], part = order % 2 * n;
    for (let i = 0; i < n; i++) {
      // A right-hand side may differentiate in every call, and `**` would cost more than the transforms.
      let power = part > 0 && 2 * frequencies[i] === n ? 0 : sign;
      for (let k = 0; k < order; k++) power *= wavenumbers[frequencies[i]];
      this.#factors[part + i] = power;
    }
  }

  /** Writes the derivative of every field of `y` to `out`, which may be `y`. */
  apply(out: Float64Array, y: Float64Array): void {
    for (let field = 0; 2 * field * this.#size < y.length; field++) {
      this.#fft.filter(out, y, this.#factors, field);
      this.#host.stats.ffts += 2;
    }
  }
}

/**
 * K = −Σ κ·∂², with a κ for each field and axis. It is a sum over the axes, and its flow a product, so neither needs
 * a table of the size of the grid. Each use counts as a forward and an inverse transform of every field.
 */
export class Kinetic {
  readonly #host: Host;
  readonly #axes: readonly AxisFft[];
  /** κk² for each field and axis, as planar complex factors in the order of the transform. */
  readonly #symbols: Float64Array[][];
  readonly #flows: SubstepCache<Float64Array[][]>;
  #term?: Float64Array;

  /** Prepares for states with one field for each row of `kappa`. */
  constructor(host: Host, grid: Lattice, kappa: readonly (readonly number[])[]) {
    const tables = (workspace: Workspace) => kappa.map(() => grid.shape.map((n) => workspace.floats(2 * n)));
    this.#host = host;
    this.#axes = new FftPlan(host.workspace, grid.shape).axes;
    this.#symbols = tables(host.workspace);
    const energies = this.#symbols.map((row, field) =>
      row.map((symbol, axis) => {
        const { frequencies, length } = this.#axes[axis];
        frequencies.forEach((k, i) => symbol[i] = kappa[field][axis] * grid.wavenumbers[axis][k] ** 2);
        return symbol.subarray(0, length);
      })
    );
    const doubles = 2 * kappa.length * total(grid.shape);
    this.#flows = new SubstepCache(cacheCapacity(doubles), () => tables(host.workspace), (factors, re, im) => {
      for (let field = 0; field < factors.length; field++) {
        for (let axis = 0; axis < factors[field].length; axis++) {
          fillOnes(factors[field][axis]);
          if (re !== 0) dampAmplitudes(factors[field][axis], energies[field][axis], re);
          if (im !== 0) turnPhases(factors[field][axis], energies[field][axis], im);
        }
      }
    });
  }

  /** Writes Ky to `out`, which is not `y`. */
  apply(out: Float64Array, y: Float64Array): void {
    const symbols = this.#symbols;
    for (let axis = 0; axis < this.#axes.length; axis++) {
      const term = axis === 0 ? out : this.#term ??= this.#host.workspace.floats(y.length);
      for (let field = 0; field < symbols.length; field++) {
        this.#axes[axis].filter(term, y, symbols[field][axis], field);
      }
      if (axis > 0) addScaled(out, 1, 0, term);
    }
    this.#host.stats.ffts += 2 * symbols.length;
  }

  /** y ← exp((re + i·im)·K)y */
  exponential(y: Float64Array, re: number, im: number): void {
    const factors = this.#flows.at(re, im);
    for (let field = 0; field < factors.length; field++) {
      for (let axis = 0; axis < this.#axes.length; axis++) this.#axes[axis].filter(y, y, factors[field][axis], field);
    }
    this.#host.stats.ffts += 2 * factors.length;
  }
}

/** y ← y·factors, for planar complex arrays. `y` may hold several fields, and `factors` one or as many. */
export function multiplyEntries(y: Float64Array, factors: Float64Array): void {
  const half = y.length / 2, size = factors.length / 2;
  for (let at = 0; at < half;) {
    for (let i = 0; i < size; i++, at++) {
      const re = y[at], im = y[half + at];
      y[at] = re * factors[i] - im * factors[size + i];
      y[half + at] = im * factors[i] + re * factors[size + i];
    }
  }
}
