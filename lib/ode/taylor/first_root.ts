/** The first place at which a polynomial turns negative, however briefly. */

/** Finer than this, the roundings of the coefficients decide. */
const FINEST = 2 ** -48;

function valueAt(c: readonly number[], s: number): number {
  return c.reduceRight((sum, coefficient) => sum * s + coefficient);
}

/** The coefficients of p(from + width·s). */
function restricted(p: readonly number[], from: number, width: number): number[] {
  const c = p.slice();
  for (let i = 0, power = 1; i < c.length; i++, power *= width) {
    for (let j = c.length - 2; j >= i; j--) c[j] += from * c[j + 1];
    c[i] *= power;
  }
  return c;
}

/** The least s in [from, to] beyond which Σ p[k]·sᵏ is negative, or `undefined`. It must not be negative at `from`. */
export function firstRoot(p: readonly number[], from = 0, to = 1): number | undefined {
  const c = restricted(p, from, to - from), middle = (from + to) / 2;
  // Bounds from below on the value, and from above on the slope.
  const least = c.reduce((sum, x) => sum + Math.min(x, 0));
  const steepest = c.reduce((sum, x, k) => sum + k * (k > 1 ? Math.max(x, 0) : x), 0);
  const rounding = 4 * Number.EPSILON * valueAt(p.map(Math.abs), from);
  if (!(least < -rounding)) return undefined;
  if (to - from < FINEST) return from;
  if (!(steepest < 0)) return firstRoot(p, from, middle) ?? firstRoot(p, middle, to);
  if (valueAt(p, to) >= 0) return undefined;
  while (to - from > FINEST) {
    const s = (from + to) / 2;
    if (valueAt(p, s) < 0) to = s;
    else from = s;
  }
  return from;
}
