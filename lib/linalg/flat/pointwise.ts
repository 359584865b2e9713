/**
 * Pointwise flows of a planar complex field ψ, in place. `values` has one real number for each point. If `psi` holds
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
