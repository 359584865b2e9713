/** A slope of zero need not mark a minimum. It is also what |k|, max(k, 0) and k² show at k = 0. */
import type { Box } from "./box.ts";

/** The steps that are tried, as shares of a variable's size. */
const STEPS = [1e-2, 1e-5, 1e-8];
/** A value is lower only if it falls by more than this share. */
const GAIN = 1e-12;

/** A point near x at which `f` is lower than `value`, by small steps of each of the `variables` in turn, if there is one. */
export function lowerBeside(
  f: (x: Float64Array) => number,
  { x, value }: { x: Float64Array; value: number },
  variables: readonly number[],
  { lower, upper, sizes }: Box,
): Float64Array | undefined {
  let best = { x, value };
  for (const j of variables) {
    for (const step of STEPS) {
      const h = step * Math.max(Math.abs(x[j]), sizes[j]), from = best;
      const trials = [x[j] + h, x[j] - h].filter((entry) => entry >= lower[j] && entry <= upper[j])
        .map((entry) => from.x.with(j, entry)).map((near) => ({ x: near, value: f(near) }));
      for (const trial of trials) if (trial.value < best.value - GAIN * Math.abs(best.value)) best = trial;
      // A variable that has no effect needs no shorter steps.
      if (best !== from || (trials.length > 0 && trials.every((trial) => trial.value === from.value))) break;
    }
  }
  return best.x === x ? undefined : best.x;
}
