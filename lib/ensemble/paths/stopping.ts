/** When an ensemble has met its `targetError`. It depends only on the paths so far, and not on who computed them. */
import { toDense } from "../../array/input.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import type { Subtotal } from "./subtotal.ts";
import { statisticsOf } from "./result.ts";

/** Fewer paths than this say too little about their variance to stop on it. */
export const FIRST_ROUND = 1024;
/** The least and the largest ratio of one round's paths to those before. */
const LEAST_GROWTH = 1.05, MOST_GROWTH = 4;
/** A deviation this small beside the mean is rounding. */
const ROUNDING = 1e-13;
/** An event that n paths have not shown has, with 95% confidence, a probability below this over n. */
const RULE_OF_THREE = 3;
/** An entry may well be constant, so beside others that vary it asks for no more paths than this. */
const MOST_FOR_CONSTANT = 2 ** 20;

/**
 * The paths that entries without variance ask for. Such an entry may hide a rare jump. That is taken to be as large as
 * the entry's deviation at other times, or else 1, as for an indicator. If nothing varies, no number of paths will do.
 */
function pathsAgainstRareEvents(part: Subtotal, target: number): number {
  const { mean, variance } = statisticsOf(part), { data: means } = toDense(mean, "mean", { allowNonFinite: true });
  const size = variance.data.length, perTime = size / part.times.length;
  const deviations = variance.data.map((square, i) => {
    const deviation = Math.sqrt(square);
    return deviation <= ROUNDING * Math.hypot(means[i], means[size + i] ?? 0) ? 0 : deviation;
  });
  if (largestMagnitude(deviations) === 0) return Infinity;
  const largest = new Float64Array(perTime);
  deviations.forEach((deviation, i) => largest[i % perTime] = Math.max(largest[i % perTime], deviation));
  const jump = largestMagnitude(deviations.map((deviation, i) => deviation === 0 ? largest[i % perTime] || 1 : 0));
  return Math.min(RULE_OF_THREE * jump / target, MOST_FOR_CONSTANT);
}

/** The factor by which the number of paths should grow, which is 1 once the target is met. */
export function growthNeeded(part: Subtotal, target: number, trustsZeroVariance = false): number {
  const { standardError, paths } = statisticsOf(part), worst = largestMagnitude(standardError.data);
  const rare = trustsZeroVariance ? 0 : pathsAgainstRareEvents(part, target) / paths;
  if (worst <= target && rare <= 1) return 1;
  return Math.min(MOST_GROWTH, Math.max(LEAST_GROWTH, (worst / target) ** 2, rare) || MOST_GROWTH);
}
