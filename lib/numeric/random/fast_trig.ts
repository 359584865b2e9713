/** Sine and cosine that the compiler can inline. Those of `Math` round correctly, at several times the cost. */

/** π in three parts. The first two are short enough to be multiplied exactly by any half-integer below `LIMIT`. */
const PI_1 = 3.1415926534682512, PI_2 = 1.21542009963449e-10, PI_3 = 1.6667485837041758e-19;
const LIMIT = 1e6;

/** sin(x − turns·π), for a difference of at most π/2, by a Chebyshev fit of degree 17. */
function reducedSine(x: number, turns: number): number {
  const r = x - turns * PI_1 - turns * PI_2 - turns * PI_3, z = r * r, w = z * z;
  const high = (2.7314368769379893e-15 * z - 7.643969663988074e-13) * w +
    (1.6058977292642743e-10 * z - 2.505210761669045e-08);
  const low = (2.7557319219160833e-06 * z - 0.00019841269841254966) * w +
    (0.008333333333333316 * z - 0.16666666666666666);
  return r + r * z * (high * w * w + low);
}

/**
 * sin x to within 1e-15, relatively so for |x| < 100. Use it in place of `Math.sin` in a callback that runs millions of times.
 *
 * @example
 * ```ts
 * import { fastSin } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * assert(Math.abs(fastSin(Math.PI / 6) - 0.5) < 1e-15);
 * ```
 */
export function fastSin(x: number): number {
  if (!(Math.abs(x) < LIMIT)) return Math.sin(x);
  const k = Math.floor(x * (1 / Math.PI) + 0.5);
  return (1 - 2 * (k & 1)) * reducedSine(x, k);
}

/** cos x, as fast and as accurate as `fastSin`. */
export function fastCos(x: number): number {
  if (!(Math.abs(x) < LIMIT)) return Math.cos(x);
  const k = Math.floor(x * (1 / Math.PI));
  return (2 * (k & 1) - 1) * reducedSine(x, k + 0.5);
}
