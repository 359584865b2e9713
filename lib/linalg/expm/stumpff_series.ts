/** The series of the weights in the exponential of a rotation, as functions of z = θ². They spare a root and two sines. */

/** Up to here, eleven terms of the series are exact to rounding. Steps seldom turn further. */
export const LARGEST_SUMMED = 4;

/** (1 − cos θ)/θ² = Σ (−z)ᵏ/(2k + 2)!. */
export function stumpff2Series(z: number): number {
  const w = z * z;
  const even = 1 / 2 +
    w * (1 / 720 + w * (1 / 3628800 + w * (1 / 87178291200 + w * (1 / 6402373705728000 + w * 8.896791392450574e-22))));
  const odd = 1 / 24 + w * (1 / 40320 + w * (1 / 479001600 + w * (1 / 20922789888000 + w * 4.110317623312165e-19)));
  return even - z * odd;
}

/** (θ − sin θ)/θ³ = Σ (−z)ᵏ/(2k + 3)!. */
export function stumpff3Series(z: number): number {
  const w = z * z;
  const even = 1 / 6 +
    w *
      (1 / 5040 +
        w * (1 / 39916800 + w * (1 / 1307674368000 + w * (8.22063524662433e-18 + w * 3.868170170630684e-23))));
  const odd = 1 / 120 +
    w * (1 / 362880 + w * (1 / 6227020800 + w * (1 / 355687428096000 + w * 1.9572941063391263e-20)));
  return even - z * odd;
}
