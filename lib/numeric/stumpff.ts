/** The weights in the exponential of a rotation, as functions of z = θ². */
import { LARGEST_SUMMED, stumpff2Series, stumpff3Series } from "../linalg/expm/stumpff_series.ts";

/** (1 − cos θ)/θ². */
export function stumpff2(z: number): number {
  return z > LARGEST_SUMMED ? 2 * Math.sin(Math.sqrt(z) / 2) ** 2 / z : stumpff2Series(z);
}

/** (θ − sin θ)/θ³. */
export function stumpff3(z: number): number {
  return z > LARGEST_SUMMED ? (1 - Math.sin(Math.sqrt(z)) / Math.sqrt(z)) / z : stumpff3Series(z);
}
