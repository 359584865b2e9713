import { checkArguments } from "../array/arguments.ts";
import { checkOptions } from "../array/checks.ts";
import { type Dense, toView, zeros } from "../array/dense.ts";
import { toVector } from "../array/input.ts";
import type { ArrayInput, RealArray, RealInput } from "../array/types.ts";
import { densityOf, readPhysicalState } from "./parts.ts";

/** A recurrence that has grown beyond this is divided by it. */
const RESCALE = 2 ** 200;

/**
 * Writes Σₘ (−1)ᵐ ρ[m][m + d]·ℓₘ(r) to `sums[2d]` and `sums[2d + 1]`, where ℓₘ = √(m!/(m + d)!)·r^(d/2)·e^(−r/2)·Lₘᵈ(r) is
 * a Laguerre function. Its recurrence in m is stable. It starts from a logarithm, since e^(−r/2) underflows for bright states.
 */
function radialSums(sums: Float64Array, { shape: [n], data }: Dense, roots: Float64Array, r: number): void {
  for (let d = 0, logFirst = -r / 2; d < n; logFirst += Math.log(r / ++d) / 2) {
    let before = 0, value = 1, log = logFirst, re = 0, im = 0;
    for (let m = 0, at = d; m + d < n; m++, at += n + 1) {
      re += value * data[at], im += value * data[n * n + at];
      const next = ((r - 2 * m - 1 - d) * value - roots[m] * roots[m + d] * before) / (roots[m + 1] * roots[m + d + 1]);
      before = value, value = next;
      if (Math.abs(value) < RESCALE) continue;
      before /= RESCALE, value /= RESCALE, re /= RESCALE, im /= RESCALE, log += Math.log(RESCALE);
    }
    const weight = Math.exp(log);
    sums[2 * d] = weight * re, sums[2 * d + 1] = weight * im;
  }
}

/**
 * The Wigner function of an oscillator's state. Entry [i][j] is its value at α = (x[i] + i·p[j])/√2, and ∫W dx dp = 1.
 * The momenta `p` are by default the same as the positions `x`.
 *
 * @example
 * ```ts
 * import { basisState, wigner } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * assert(Math.abs(wigner(basisState(5, 1), { x: [0], p: [0] }).get(0, 0) + 1 / Math.PI) < 1e-15);
 * ```
 */
export function wigner(state: ArrayInput, options: { readonly x: RealInput; readonly p?: RealInput }): RealArray {
  checkArguments("wigner", arguments, 2, "Write wigner(state, { x, p })");
  const action = "find the Wigner function", rho = densityOf(action, readPhysicalState(action, "the state", state));
  checkOptions(action, options, ["x", "p"]);
  const x = toVector(options.x, "x", { action }), p = toVector(options.p ?? x, "p", { action }), [n] = rho.shape;
  const values = zeros([x.length, p.length]), sums = new Float64Array(2 * n);
  const roots = Float64Array.from({ length: n + 1 }, (_, k) => Math.sqrt(k));
  const squares = values.data.map((_, at) => x[Math.floor(at / p.length)] ** 2 + p[at % p.length] ** 2);
  // The points of one circle share the sums, and a symmetric grid has up to eight on each.
  let square = NaN;
  for (const at of Uint32Array.from(squares.keys()).sort((a, b) => squares[a] - squares[b])) {
    if (!(squares[at] - square <= 4 * Number.EPSILON * square)) {
      radialSums(sums, rho, roots, 2 * (square = squares[at]));
    }
    const radius = Math.sqrt(square) || 1, cos = x[Math.floor(at / p.length)] / radius, sin = p[at % p.length] / radius;
    let re = 0, im = 0;
    for (let d = n - 1; d > 0; d--) {
      const a = re + sums[2 * d], b = im + sums[2 * d + 1];
      re = a * cos - b * sin, im = a * sin + b * cos;
    }
    values.data[at] = (sums[0] + 2 * re) / Math.PI;
  }
  return toView(values);
}
