/**
 * Compensated sums (Kahan 1965). A wide state holds a state, and after it what rounding has taken from each entry. So a
 * step loses only the rounding error of its increment, which is far less than that of the state.
 */
import { sameEntries } from "../linalg/flat/real_vectors.ts";
import type { Workspace } from "../wasm/workspace.ts";
import type { Scheme } from "./contracts.ts";

/** Adds `factor` times the first `count` entries of `x` to those of a wide state from `at` on. */
export function addCompensated(wide: Float64Array, at: number, factor: number, x: Float64Array, count: number): void {
  const half = wide.length >> 1;
  for (let k = 0, i = at; k < count; k++, i++) {
    const change = factor * x[k] + wide[half + i], sum = wide[i] + change;
    wide[half + i] = change - (sum - wide[i]);
    wide[i] = sum;
  }
}

/** Writes the first entries of `long` to `out`. */
export function copyStart(out: Float64Array, long: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = long[i];
}

/** Makes a scheme on wide states serve the driver. A step that starts where the last one ended takes up its remainder. */
export function compensated(scheme: Scheme, length: number, workspace: Workspace): Scheme {
  let [from, to] = workspace.several(2, 2 * length);
  const estimate = scheme.errorPower === undefined ? null : workspace.floats(2 * length);

  function load(y: Float64Array): void {
    if (sameEntries(y, to)) [from, to] = [to, from];
    else if (!sameEntries(y, from)) from.fill(0).set(y);
  }

  return {
    ...scheme,
    step(t, h, y, out, error) {
      load(y);
      scheme.step(t, h, from, to, error && estimate);
      copyStart(out, to);
      if (error) copyStart(error, estimate!);
    },
    advance: scheme.advance && ((t, h, count, y, out) => {
      load(y);
      scheme.advance!(t, h, count, from, to);
      copyStart(out, to);
    }),
  };
}
