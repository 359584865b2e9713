/** Many values of a transfer function from few factorisations, by Arnoldi's method on a shifted inverse. */
import type { Complex } from "../../array/types.ts";
import { withWorkspace } from "../../wasm/workspace.ts";
import { divide, dot, imaginaryDot, norm } from "../flat/vector.ts";
import { arnoldiStep } from "./arnoldi.ts";

/** The residual to reach, relative to the solution at the shift, and to the solution itself where that is smaller. */
const AIM = 1e-12;
/** A Krylov space holds up to this many doubles, and has at most this dimension, or this many for each value to come. */
const ROOM = 2 ** 25, MOST_DIMENSION = 48, FOR_EACH = 4;

/**
 * Solves (1 + iδH)y = e₁ for a Hessenberg matrix H, whose columns are lists of (re, im), by Hyman's recurrence. It
 * returns y, likewise, with the entry below the last column as the measure of the residual.
 */
function solveShifted(columns: readonly number[][], delta: number): { y: Float64Array; residual: number } {
  const m = columns.length, y = new Float64Array(2 * m), sums = new Float64Array(2 * m);
  y[2 * m - 2] = 1;
  for (let j = m - 1; j >= 0; j--) {
    const column = columns[j], re = y[2 * j], im = y[2 * j + 1];
    for (let i = 0; i <= 2 * j; i += 2) {
      sums[i] -= delta * (column[i] * im + column[i + 1] * re);
      sums[i + 1] += delta * (column[i] * re - column[i + 1] * im);
    }
    sums[2 * j] += re, sums[2 * j + 1] += im;
    if (j === 0) break;
    // Row j holds only y[j − 1] besides, with the factor iδ times a real number.
    const below = delta * columns[j - 1][2 * j];
    y[2 * j - 2] = -sums[2 * j + 1] / below, y[2 * j - 1] = sums[2 * j] / below;
  }
  const size = Math.hypot(sums[0], sums[1]), c = sums[0] / size, s = -sums[1] / size;
  for (let i = 0; i < 2 * m; i += 2) {
    const re = y[i] / size, im = y[i + 1] / size;
    y[i] = c * re - s * im, y[i + 1] = c * im + s * re;
  }
  return { y, residual: Math.abs(delta) * columns[m - 1][2 * m] / size };
}

/**
 * c†(A − iω)⁻¹b for each ω, with planar complex vectors. `inverseAt(σ)` prepares a function that replaces x by
 * Px = (A − iσ)⁻¹x. One such serves all ω near σ, since (A − iω)⁻¹ = (1 + i(σ − ω)P)⁻¹P.
 */
export function shiftedForms(
  inverseAt: (sigma: number) => (x: Float64Array) => void,
  c: Float64Array,
  b: Float64Array,
  omegas: Float64Array,
): Complex[] {
  const values: Complex[] = [];
  let left = [...omegas.keys()].sort((i, j) => omegas[i] - omegas[j]);
  while (left.length > 0) {
    withWorkspace((workspace) => {
      const sigma = omegas[left[left.length >> 1]], invert = inverseAt(sigma), columns: number[][] = [];
      const basis = [workspace.copy(b)], reader = workspace.copy(c), forms: number[] = [];
      invert(basis[0]);
      const size = norm(basis[0]), first = { re: dot(reader, basis[0]), im: imaginaryDot(reader, basis[0]) };
      const settle = (valueOf: (delta: number) => Complex | undefined) => {
        left = left.filter((k) => !(values[k] = valueOf(sigma - omegas[k])!));
      };
      settle((delta) => delta === 0 || size === 0 ? first : undefined);
      if (size > 0) divide(basis[0], basis[0], size);
      while (columns.length < Math.min(MOST_DIMENSION, ROOM / b.length, FOR_EACH * left.length)) {
        const v = basis.at(-1)!;
        forms.push(size * dot(reader, v), size * imaginaryDot(reader, v));
        const w = workspace.copy(v);
        invert(w);
        columns.push(arnoldiStep(w, basis, true, 2));
        basis.push(w);
        settle((delta) => {
          const { y, residual } = solveShifted(columns, delta), value = { re: 0, im: 0 };
          if (!(residual <= AIM * Math.min(1, norm(y)))) return undefined;
          for (let i = 0; i < y.length; i += 2) {
            value.re += forms[i] * y[i] - forms[i + 1] * y[i + 1];
            value.im += forms[i] * y[i + 1] + forms[i + 1] * y[i];
          }
          return value;
        });
        if (columns.at(-1)!.at(-2) === 0) break;
      }
    });
  }
  return values;
}
