/** The weights in the exponential of a rotation, as functions of z = θ². Their series spare a root and two sines. */

/** (1 − cos θ)/θ². */
export function stumpff2(z: number): number {
  if (z > 1) return 2 * Math.sin(Math.sqrt(z) / 2) ** 2 / z;
  const w = z * z;
  return 1 / 2 + w * (1 / 720 + w * (1 / 3628800 + w * (1 / 87178291200 + w * (1 / 6402373705728000)))) -
    z * (1 / 24 + w * (1 / 40320 + w * (1 / 479001600 + w * (1 / 20922789888000))));
}

/** (θ − sin θ)/θ³. */
export function stumpff3(z: number): number {
  if (z > 1) return (1 - Math.sin(Math.sqrt(z)) / Math.sqrt(z)) / z;
  const w = z * z;
  return 1 / 6 + w * (1 / 5040 + w * (1 / 39916800 + w * (1 / 1307674368000))) -
    z * (1 / 120 + w * (1 / 362880 + w * (1 / 6227020800 + w * (1 / 355687428096000))));
}
