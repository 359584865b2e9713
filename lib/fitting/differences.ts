/** Slopes of what cannot be read. */
import type { Box } from "./box.ts";

/** The step, as a share of the variable, or of a hundredth of its usual size if that is more. */
const STEP = 1e-5, FLOOR = 0.01;

/**
 * The derivative of `f` by variable j, to second order, from points inside the box. Where one side is out of bounds or
 * fails, it takes two steps to the other. It gives `undefined` if both fail.
 */
export function differenceOf(
  f: (x: Float64Array) => Float64Array | undefined,
  { x, value }: { x: Float64Array; value: Float64Array },
  j: number,
  { lower, upper, sizes }: Box,
): Float64Array | undefined {
  const h = Math.min(STEP * Math.max(Math.abs(x[j]), FLOOR * sizes[j]), (upper[j] - lower[j]) / 4);
  if (h === 0) return value.map(() => 0);
  const at = (step: number) =>
    x[j] + step >= lower[j] && x[j] + step <= upper[j] ? f(x.with(j, x[j] + step)) : undefined;
  const high = at(h), low = at(-h);
  if (high && low) return high.map((above, i) => (above - low[i]) / (2 * h));
  const near = high ?? low, step = high ? h : -h, far = near && at(2 * step);
  return far && far.map((_, i) => (4 * near![i] - far[i] - 3 * value[i]) / (2 * step));
}
