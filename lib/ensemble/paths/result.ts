import { doublesOf, realView, sizeOf, toView } from "../../array/dense.ts";
import type { NumericArray, RealArray } from "../../array/types.ts";
import { layoutOf } from "../../array/print.ts";
import { shortList, summaryText } from "../../core/summary.ts";
import type { PathFailure, Subtotal } from "./subtotal.ts";
import { spreadOf, summarize } from "./tally.ts";

/**
 * The statistics of the final state, or of `observe`. With `saveAt`, time is the first axis. Paths that failed are left
 * out at all times, and what too few paths cannot give is NaN.
 */
export interface EnsembleResult<Saved extends NumericArray = RealArray> {
  /** The times of `saveAt`, or else the last time. */
  readonly t: RealArray;
  /** The mean of each entry. */
  readonly mean: Saved;
  /** The unbiased variance of each entry; for a complex entry z, that of its real part plus that of the imaginary. */
  readonly variance: RealArray;
  /** The standard deviation of each entry of `mean`. */
  readonly standardError: RealArray;
  /** With the option `keep`: the values that were averaged, with the paths as the first axis. */
  readonly samples?: Saved;
  /** For each parameter that the option `derivatives` names, the statistics of the derivative along the paths. */
  readonly derivatives?: {
    readonly [name: string]: Pick<EnsembleResult<Saved>, "mean" | "variance" | "standardError" | "samples">;
  };
  /** The number of paths that were averaged. */
  readonly paths: number;
  /** The number of further paths, which diverged. */
  readonly failed: number;
  /** The first ten of those. */
  readonly failures: readonly PathFailure[];
  /** The seed, which was drawn if none was given. */
  readonly seed: number;
  /** What ended the run: the number of `paths`, the `targetError` or the `signal`. */
  readonly stoppedBy: "paths" | "targetError" | "signal";
}

/** The most doubles that `keep` may return: 512 MiB, and as much again while they are gathered. */
const MAX_KEPT = 2 ** 26;

/** Refuses to keep more than we can hold, as soon as the first part shows the size of a path. */
export function checkKept(part: Subtotal, paths: number): void {
  const width = doublesOf(part.layout);
  if (paths * width <= MAX_KEPT) return;
  throw new RangeError(
    `Cannot keep ${width} numbers for each of ${paths} paths: the limit is 512 MiB. Keep fewer paths, or less of ` +
      "each with `observe`",
  );
}

/** The statistics of the paths so far. */
export function statisticsOf(part: Subtotal): Omit<EnsembleResult<NumericArray>, "samples" | "seed" | "stoppedBy"> {
  const { layout, tallies, times, failures } = part;
  const { count, failed, mean, variance } = summarize(tallies, doublesOf(layout));
  return {
    t: realView(times),
    mean: toView({ ...layout, data: mean }),
    ...spreadOf({ ...layout, data: variance }, count),
    paths: count,
    failed,
    failures,
  };
}

/** The kept rows as one array. */
export function samplesOf(part: Subtotal, count: number): NumericArray {
  const { shape, complex } = part.layout, size = sizeOf(shape), width = doublesOf(part.layout);
  const data = new Float64Array(count * width);
  let row = 0;
  for (const chunk of part.samples) {
    for (let at = 0; at < chunk.length; at += width, row++) {
      for (let i = 0; i < size; i++) data[row * size + i] = chunk[at + i];
      if (complex) { for (let i = 0; i < size; i++) data[(count + row) * size + i] = chunk[at + size + i]; }
    }
  }
  return toView({ shape: [count, ...shape], complex, data });
}

/** What a result prints as. */
export function describeResult(result: EnsembleResult<NumericArray>): string {
  const { t, mean, standardError, paths, failed, failures, seed, stoppedBy } = result;
  return summaryText(`Ensemble of ${paths} paths with seed ${seed}`, {
    t: t.size > 1 ? `${t.size} saved from ${t.get(0)} to ${t.get(t.size - 1)}` : t.get(0),
    mean: `${layoutOf(mean)}: ${shortList(mean)}`,
    standardError: shortList(standardError),
    failed: failed > 0 ? `${failed} more, the first ${failures.length} of them in \`failures\`` : undefined,
    stoppedBy: stoppedBy === "paths" ? undefined : stoppedBy,
  });
}
