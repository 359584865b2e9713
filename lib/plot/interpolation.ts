/** Reading a sampled solution between its samples. Sampling checks this against the solution, and drawing relies on it. */

/** The polynomial passes through this many samples on either side. */
const REACH = 4;
/** It does not reach across an interval this much shorter than its own, which would magnify noise or hide a jump. */
const SHORTEST = 1 / 6;

const weights = new Float64Array(2 * REACH);

/** Writes each of `columns` at `time`, which lies between `t[k]` and `t[k + 1]`, to `out`. */
export function interpolate(
  out: Float64Array,
  t: ArrayLike<number>,
  columns: readonly ArrayLike<number>[],
  k: number,
  time: number,
): void {
  const width = t[k + 1] - t[k];
  let first = k, last = k + 1;
  while (first > 0 && k - first < REACH - 1 && (t[first] - t[first - 1]) / width > SHORTEST) first--;
  while (last + 1 < t.length && last - k < REACH && (t[last + 1] - t[last]) / width > SHORTEST) last++;
  // Lagrange's weights, in units of the interval so that no product overflows.
  const unit = 1 / width;
  for (let i = first; i <= last; i++) {
    let above = 1, below = 1;
    for (let j = first; j <= last; j++) {
      if (j === i) continue;
      above *= (time - t[j]) * unit;
      below *= (t[i] - t[j]) * unit;
    }
    weights[i - first] = above / below;
  }
  for (let c = 0; c < columns.length; c++) {
    const values = columns[c], base = values[k];
    let change = 0;
    for (let i = first; i <= last; i++) change += weights[i - first] * (values[i] - base);
    // Beside a gap, a straight line has to do.
    out[c] = base + (Number.isFinite(change) ? change : (values[k + 1] - base) * (time - t[k]) * unit);
  }
}
