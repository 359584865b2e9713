/** The φ functions of a diagonal matrix, one entry at a time. */
import { cacheCapacity } from "../../grid/spectral.ts";
import { SubstepCache } from "../../splitting/methods/substep_cache.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { type AddPhi, PHI_COUNT } from "./contracts.ts";

/** k! for each φₖ. */
const FACTORIALS = [1, 1, 2, 6];
/** Below this |z|, φₖ₊₁ = (φₖ − 1/k!)/z cancels, so the recurrence runs downwards from the series of the last φ. */
const SERIES_RADIUS = 1.5;
/** There, the first term that this degree leaves out is below rounding. */
const SERIES_DEGREE = 18;

/** Writes φₖ(x + iy) to entry i of table k, whose imaginary parts follow its n real ones. */
function tabulate(tables: Float64Array[], n: number, i: number, x: number, y: number): void {
  const square = x * x + y * y, last = PHI_COUNT - 1, small = square < SERIES_RADIUS ** 2;
  let re = 1, im = 0;
  if (small) {
    for (let m = SERIES_DEGREE + last; m > last; m--) {
      const next = 1 + (x * re - y * im) / m;
      im = (x * im + y * re) / m, re = next;
    }
    re /= FACTORIALS[last], im /= FACTORIALS[last];
    for (let k = last; k >= 0; k--) {
      tables[k][i] = re, tables[k][n + i] = im;
      if (k === 0) break;
      const next = 1 / FACTORIALS[k - 1] + x * re - y * im;
      im = x * im + y * re, re = next;
    }
    return;
  }
  const growth = Math.exp(x);
  re = growth * Math.cos(y), im = growth * Math.sin(y);
  for (let k = 0; k <= last; k++) {
    tables[k][i] = re, tables[k][n + i] = im;
    const rest = re - 1 / FACTORIALS[k];
    re = (rest * x + im * y) / square, im = (im * x - rest * y) / square;
  }
}

function addRealProducts(out: Float64Array, factors: Float64Array, v: Float64Array, n: number): void {
  for (let plane = 0; plane < out.length; plane += n) {
    for (let i = 0; i < n; i++) out[plane + i] += factors[i] * v[plane + i];
  }
}

function addComplexProducts(out: Float64Array, factors: Float64Array, v: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    out[i] += factors[i] * v[i] - factors[n + i] * v[n + i];
    out[n + i] += factors[i] * v[n + i] + factors[n + i] * v[i];
  }
}

/** For the planar complex diagonal `entries`. The vectors may be real if its imaginary parts are zero. */
export function diagonalPhi(workspace: Workspace, entries: Float64Array): AddPhi {
  const n = entries.length / 2, addProducts = entries.subarray(n).some(Boolean) ? addComplexProducts : addRealProducts;
  const capacity = Math.max(4, cacheCapacity(PHI_COUNT * 2 * n));
  const cache = new SubstepCache(capacity, () => workspace.several(PHI_COUNT, 2 * n), (tables, tau) => {
    for (let i = 0; i < n; i++) tabulate(tables, n, i, tau * entries[i], tau * entries[n + i]);
  });
  return (out, tau, vectors) => {
    const tables = cache.at(tau);
    for (let k = 0; k < vectors.length; k++) if (vectors[k]) addProducts(out, tables[k], vectors[k]!, n);
  };
}
