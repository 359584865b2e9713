/**
 * Means and variances that do not depend on how the paths are shared out. The paths are the leaves of one binary tree:
 * a block of 2ᵏ paths that starts at a multiple of 2ᵏ is always the merger of its two halves.
 */
import { type Dense, realView, sizeOf } from "../../array/dense.ts";
import type { RealArray } from "../../array/types.ts";

/** The statistics of one block. */
export interface Tally {
  /** The index of its first path. */
  readonly first: number;
  /** The number of its paths, a power of two. */
  readonly size: number;
  /** How many of them did not fail. */
  readonly count: number;
  /** The mean of each entry, followed by its sum of squared deviations. */
  readonly sums: Float64Array;
}

/** The size of the largest block that starts at `first` and holds at most `most` paths. */
export function blockAt(first: number, most: number): number {
  let size = 1;
  while (2 * size <= most && first % (2 * size) === 0) size *= 2;
  return size;
}

/** Merges the sums of `m` paths at `b[from…]` into those of `n` at `a[to…]`, by Chan, Golub and LeVeque (1979). */
function merge(a: Float64Array, to: number, n: number, b: Float64Array, from: number, m: number, width: number): void {
  if (m === 0) return;
  if (n === 0) return a.set(b.subarray(from, from + 2 * width), to);
  const share = m / (n + m);
  for (let i = 0; i < width; i++) {
    const gap = b[from + i] - a[to + i];
    a[to + i] += share * gap;
    a[to + width + i] += b[from + width + i] + n * share * gap * gap;
  }
}

/** The tally of a block, from one row of `values` for each path. Rows whose `failed` is not zero are left out. */
export function tallyBlock(first: number, values: Float64Array, failed: Uint8Array): Tally {
  const size = failed.length, width = values.length / size, stride = 2 * width;
  // The halves that still wait for their other half, as in counting in binary.
  const stack = new Float64Array((Math.log2(size) + 1) * stride), counts: number[] = [];
  for (let k = 0; k < size; k++) {
    const at = counts.length * stride;
    for (let i = 0; i < width; i++) stack[at + i] = values[k * width + i], stack[at + width + i] = 0;
    counts.push(failed[k] ? 0 : 1);
    for (let carry = k; carry % 2 === 1; carry >>= 1) {
      const m = counts.pop()!, top = counts.length - 1;
      merge(stack, top * stride, counts[top], stack, (top + 1) * stride, m, width);
      counts[top] += m;
    }
  }
  return { first, size, count: counts[0], sums: stack.slice(0, stride) };
}

function merged(a: Tally, b: Tally): Tally {
  const sums = a.sums.slice();
  merge(sums, 0, a.count, b.sums, 0, b.count, sums.length / 2);
  return { first: a.first, size: a.size + b.size, count: a.count + b.count, sums };
}

/** Appends the next block to a list of consecutive ones, and merges halves. The list stays logarithmically short. */
export function pushTally(list: Tally[], next: Tally): void {
  while (list.at(-1)?.size === next.size && next.first % (2 * next.size) !== 0) next = merged(list.pop()!, next);
  list.push(next);
}

/** The good and the failed paths in a list of blocks, and the mean and unbiased variance of each of `width` entries. */
export function summarize(
  list: readonly Tally[],
  width: number,
): { count: number; failed: number; mean: Float64Array; variance: Float64Array } {
  const { size, count, sums } = list.reduce(merged, { first: 0, size: 0, count: 0, sums: new Float64Array(2 * width) });
  return {
    count,
    failed: size - count,
    mean: sums.slice(0, width).map((x) => count > 0 ? x : NaN),
    variance: sums.slice(width).map((x) => count > 1 ? x / (count - 1) : NaN),
  };
}

/** The spread of each entry over `count` paths, from the variances of its real and imaginary parts. */
export function spreadOf(
  { shape, complex, data }: Dense,
  count: number,
): { variance: RealArray; standardError: RealArray } {
  const size = sizeOf(shape);
  const variance = data.slice(0, size).map((x, i) => complex ? x + data[size + i] : x);
  const standardError = variance.map((x) => Math.sqrt(x / count));
  return { variance: realView(variance, shape), standardError: realView(standardError, shape) };
}
