/** Notices linear parts that damp so strongly that they cannot run backwards, though nobody said so. */
import type { Complex } from "../../array/types.ts";
import type { Enclosure } from "../../linalg/operator/bound_operator.ts";
import { StepFailure } from "../../core/context.ts";

/** A flow that magnifies by more than e¹⁸ ≈ 1/√ε costs half the digits. */
const MAX_GROWTH = 18;

/** The mean eigenvalue of an n×n matrix: its real part for `plane` 0, and its imaginary part for 1. */
export function meanEigenvalue(a: Float64Array, n: number, plane: 0 | 1): number {
  let trace = 0;
  for (let i = 0; i < n; i++) trace += a[plane * n * n + i * n + i] ?? 0;
  return trace / n;
}

/** Writes the middle of an operator's spectrum, as far as it is known, to `centre`. */
export function middleOf({ left, right, bottom, top }: Enclosure, centre = { re: 0, im: 0 }): Complex {
  centre.re = Number.isFinite(left + right) ? (left + right) / 2 : 0;
  centre.im = Number.isFinite(bottom + top) ? (bottom + top) / 2 : 0;
  return centre;
}

/** Fails the step if a substep that leaves the span's `direction` would blow up a mode with the eigenvalue `centre`. */
export function checkGrowth(name: string, centre: Complex, direction: number, dt: number, dtImag: number): void {
  if (!((dt * direction < 0 ? dt * centre.re : 0) - dtImag * centre.im > MAX_GROWTH)) return;
  throw new StepFailure(
    dtImag === 0
      ? `${name} is diffusive, and a negative substep would magnify rounding errors. Use "Strang" or "Symm-Milne-32"`
      : `${name} oscillates, and a complex substep would magnify rounding errors. Use a real scheme, such as "Strang"`,
  );
}
