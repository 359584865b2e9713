/** Counts of arrangements, subsets and bits. */

/** n!, for small n. */
export function factorial(n: number): number {
  return n <= 1 ? 1 : n * factorial(n - 1);
}

/** The binomial coefficient; zero outside 0 ≤ k ≤ n. */
export function binomial(n: number, k: number): number {
  if (k < 0 || k > n) return 0;
  return k === 0 ? 1 : Math.round(binomial(n - 1, k - 1) * n / k);
}

/** The number of set bits of a 32-bit integer. */
export function bitCount(bits: number): number {
  bits -= bits >>> 1 & 0x55555555;
  bits = (bits & 0x33333333) + (bits >>> 2 & 0x33333333);
  return Math.imul(bits + (bits >>> 4) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
