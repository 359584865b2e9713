/** Integrals of the noise that are not Gaussian, built up from pieces of a step by Chen's relation. */
import type { Workspace } from "../../wasm/workspace.ts";
import type { Increments } from "./contracts.ts";

/** Integrals over an interval that grows piece by piece. */
export abstract class PiecewiseIntegrals {
  protected readonly noise: Increments;
  readonly #substeps?: number;

  /** `substeps` is the user's number of equal pieces in a step, if there is one. */
  constructor(noise: Increments, substeps?: number) {
    this.noise = noise;
    this.#substeps = substeps;
  }

  /**
   * Computes the integrals over [t, t + h]. Unless the user chose the pieces, a polygon is cut at its corners, which is
   * exact, and Brownian motion into the `needed` number of equal pieces. Returns the number of pieces.
   */
  read(t: number, h: number, needed: number): number {
    const { noise } = this, end = t + h;
    this.clear();
    if (this.#substeps === undefined && noise.cornerAfter) {
      let count = 0;
      for (let next = t; t !== end; t = next, count++) this.append(t, (next = noise.cornerAfter(t, end)) - t);
      return count;
    }
    const count = this.#substeps ?? needed;
    for (let k = 0; k < count; k++) this.append(t + h * k / count, h / count);
    return count;
  }

  /** The same in pieces that end on the grid `origin` + k·`cell`, where a seeded path is cheapest to read. */
  readOnGrid(t: number, h: number, { origin, cell }: { origin: number; cell: number }): void {
    const end = t + h, sign = Math.sign(h);
    this.clear();
    // A node within half a cell of an end would only add a sliver.
    const first = Math.round((t - origin) / cell) + sign, last = Math.round((end - origin) / cell);
    for (let k = first; (last - k) * sign > 0; k += sign) {
      const cut = origin + k * cell;
      this.append(t, cut - t);
      t = cut;
    }
    this.append(t, end - t);
  }

  /** Starts an empty interval. */
  abstract clear(): void;
  /** Extends the interval by the piece [t, t + h]. */
  abstract append(t: number, h: number): void;
}

/**
 * The iterated Stratonovich integrals of the chords of the pieces. Index 0 is time, 1 to m are the Wiener processes,
 * and the first index is the innermost. With n = m + 1: Jᵢ = `single[i]`, Jᵢⱼ = `double[i·n + j]` and
 * Jᵢⱼₖ = `triple[(i·n + j)·n + k]`.
 */
export class IteratedIntegrals extends PiecewiseIntegrals {
  readonly single: Float64Array;
  readonly double: Float64Array;
  /** Empty unless `length` is 3. */
  readonly triple: Float64Array;
  readonly #chord: Float64Array;

  constructor(noise: Increments, length: 2 | 3, workspace: Workspace, substeps?: number) {
    super(noise, substeps);
    const n = noise.dw.length + 1;
    [this.single, this.#chord] = workspace.several(2, n);
    this.double = workspace.floats(n * n);
    this.triple = workspace.floats(length === 3 ? n ** 3 : 0);
  }

  clear(): void {
    this.single.fill(0);
    this.double.fill(0);
    this.triple.fill(0);
  }

  append(t: number, h: number): void {
    const { single, double, triple, noise } = this, x = this.#chord, n = x.length;
    noise.read(t, h);
    x[0] = h;
    for (let i = 1; i < n; i++) x[i] = noise.dw[i - 1];
    for (let i = 0; i < n; i++) {
      for (let j = 0, ij = i * n; j < n; j++, ij++) {
        if (triple.length > 0) {
          const inner = double[ij] + (single[i] + x[i] / 3) * x[j] / 2;
          for (let k = 0; k < n; k++) triple[ij * n + k] += inner * x[k];
        }
        double[ij] += (single[i] + x[i] / 2) * x[j];
      }
      single[i] += x[i];
    }
  }
}

/**
 * With W counted from the start of the interval: Δw, Δz = ∫W ds and Qᵢⱼ = ∫WᵢWⱼ ds. The first two are exact. On each
 * piece Q is its mean given them, which leaves an error of the order of √pieces·(piece length)².
 */
export class SquareIntegrals extends PiecewiseIntegrals {
  readonly dw: Float64Array;
  readonly dz: Float64Array;
  /** m×m. */
  readonly q: Float64Array;

  /** `noise` must have been opened with time integrals. */
  constructor(noise: Increments, workspace: Workspace, substeps?: number) {
    super(noise, substeps);
    [this.dw, this.dz] = workspace.several(2, noise.dw.length);
    this.q = workspace.floats(noise.dw.length ** 2);
  }

  clear(): void {
    this.dw.fill(0);
    this.dz.fill(0);
    this.q.fill(0);
  }

  append(t: number, h: number): void {
    if (h === 0) return;
    this.noise.read(t, h);
    const { dw, dz, q } = this, { dw: w, dz: z, cornerAfter } = this.noise, m = dw.length;
    for (let i = 0; i < m; i++) {
      const areaI = z[i] / h - w[i] / 2;
      for (let j = 0; j < m; j++) {
        const areaJ = z[j] / h - w[j] / 2;
        const own = w[i] * w[j] / 3 + (w[i] * areaJ + areaI * w[j]) / 2 + 1.2 * areaI * areaJ;
        q[i * m + j] += h * (own + dw[i] * dw[j]) + dw[i] * z[j] + z[i] * dw[j];
      }
      // The mean of what Δw and Δz leave open. A polygon has no such roughness.
      if (!cornerAfter) q[i * m + i] += h * Math.abs(h) / 15;
    }
    for (let i = 0; i < m; i++) {
      dz[i] += z[i] + h * dw[i];
      dw[i] += w[i];
    }
  }
}
