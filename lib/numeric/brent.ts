/** Bisection alone would narrow any bracket of doubles to one point in fewer rounds than this. */
const MAX_ROUNDS = 2200;

/**
 * A root of `f` between `a` and `b`, by Brent's method (1973). The values `fa` and `fb` at the ends must not have the
 * same sign. The root is found to rounding, or to the absolute `tolerance` if that is looser.
 */
export function brentRoot(
  f: (x: number) => number,
  a: number,
  b: number,
  { fa = f(a), fb = f(b), tolerance = 0 }: { fa?: number; fb?: number; tolerance?: number } = {},
): number {
  if (!(Math.sign(fa) * Math.sign(fb) <= 0)) {
    throw new RangeError(`Cannot find a root: f(${a}) = ${fa} and f(${b}) = ${fb}, but they must differ in sign`);
  }
  // b is the best guess, a the one before, and the root lies between b and c.
  let c = a, fc = fa, step = b - a, earlier = step;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (Math.abs(fc) < Math.abs(fb)) [a, fa, b, fb, c, fc] = [b, fb, c, fc, b, fb];
    const slack = Number.EPSILON * Math.abs(b) + tolerance / 2 + Number.MIN_VALUE, half = (c - b) / 2;
    if (fb === 0 || Math.abs(half) <= slack) break;
    const secant = -fb * (b - a) / (fb - fa);
    const trial = a === c ? secant : secant + fa * fb * ((c - b) / (fc - fb) - (b - a) / (fb - fa)) / (fc - fa);
    const helpful = Math.abs(earlier) >= slack && Math.abs(fb) < Math.abs(fa) && trial / half > 0 &&
      Math.abs(trial) < Math.min(1.5 * Math.abs(half) - slack / 2, Math.abs(earlier) / 2);
    [earlier, step] = helpful ? [step, trial] : [half, half];
    [a, fa] = [b, fb];
    b += Math.abs(step) > slack ? step : Math.sign(half) * slack;
    fb = f(b);
    if (fb > 0 === fc > 0) [c, fc, step, earlier] = [a, fa, b - a, b - a];
  }
  return b;
}
