/**
 * The series of the weights in the exponential of a rotation, as functions of z = θ². They spare a root and two sines.
 * Their terms are grouped by Estrin's scheme, so that the processor can work on several at once.
 */

/** Up to here, eleven terms are exact to rounding. Steps seldom turn further. */
export const LARGEST_SUMMED = 4;

/** (1 − cos θ)/θ² = Σ (−z)ᵏ/(2k + 2)!. */
export function stumpff2Series(z: number): number {
  const z2 = z * z, z4 = z2 * z2;
  const middle = (1 / 3628800 - z * (1 / 479001600)) + z2 * (1 / 87178291200 - z * (1 / 20922789888000));
  const last = (1 / 6402373705728000 - z * 4.110317623312165e-19) + z2 * 8.896791392450574e-22;
  return (1 / 2 - z * (1 / 24)) + (z2 * (1 / 720 - z * (1 / 40320)) + z4 * (middle + z4 * last));
}

/** (θ − sin θ)/θ³ = Σ (−z)ᵏ/(2k + 3)!. */
export function stumpff3Series(z: number): number {
  const z2 = z * z, z4 = z2 * z2;
  const middle = (1 / 39916800 - z * (1 / 6227020800)) + z2 * (1 / 1307674368000 - z * (1 / 355687428096000));
  const last = (8.22063524662433e-18 - z * 1.9572941063391263e-20) + z2 * 3.868170170630684e-23;
  return (1 / 6 - z * (1 / 120)) + (z2 * (1 / 5040 - z * (1 / 362880)) + z4 * (middle + z4 * last));
}
