/** Finds a time in an ascending list. */

/** The index of the last of `times` that is at most `t`, or −1. */
export function lastAtMost(times: ArrayLike<number>, t: number): number {
  let low = -1, high = times.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= t) low = middle;
    else high = middle;
  }
  return low;
}

/** The k for which `t` lies in [times[k], times[k + 1]), or else the nearest. It tries `guess` and the next one first. */
export function intervalOf(times: ArrayLike<number>, t: number, guess = 0): number {
  if (times[guess] <= t && t < times[guess + 1]) return guess;
  if (guess + 2 < times.length && times[guess + 1] <= t && t < times[guess + 2]) return guess + 1;
  return Math.max(0, Math.min(times.length - 2, lastAtMost(times, t)));
}
