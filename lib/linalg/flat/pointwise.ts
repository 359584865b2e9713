/**
 * Pointwise flows and products of a planar complex field ψ. `values` has one real number for each point. If `psi` holds
 * several fields, `field` says which one.
 */
import { readAddress, unstage, writeAddress } from "../../wasm/staging.ts";
import { damp, turn } from "../../platform/kernels.ts";

/** ψ ← ψ·exp(i·(a·values + b·|ψ|²)). The sine and cosine are good to rounding for angles up to 2⁵². */
export function turnPhases(psi: Float64Array, values: Float64Array, a: number, b = 0, field = 0): void {
  turn(writeAddress(psi) + 8 * field * values.length, 4 * psi.length, values.length, readAddress(values), a, b);
  unstage();
}

/** The exact flow over unit time of ψ' = (a·(values − shift) + b·|ψ|²)·ψ. It gives NaN where that blows up. */
export function dampAmplitudes(psi: Float64Array, values: Float64Array, a: number, shift = 0, b = 0, field = 0): void {
  damp(writeAddress(psi) + 8 * field * values.length, 4 * psi.length, values.length, readAddress(values), a, shift, b);
  unstage();
}

/** out = keep·out + values·y, for real `values` and states `out` and `y`. With keep = 0, `out` is not read. */
export function addPointwise(out: Float64Array, keep: number, values: Float64Array, y: Float64Array): void {
  for (let from = 0; from < y.length; from += values.length) {
    if (keep === 0) {
      for (let i = 0; i < values.length; i++) out[from + i] = values[i] * y[from + i];
    } else {
      for (let i = 0; i < values.length; i++) out[from + i] = keep * out[from + i] + values[i] * y[from + i];
    }
  }
}
