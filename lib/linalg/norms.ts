/** Norms of flat arrays. They propagate NaN, and neither overflow nor underflow on the way. */

/** The largest absolute value among the doubles, which for complex data means among real and imaginary parts. */
export function largestMagnitude(data: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < data.length; i++) largest = Math.max(largest, Math.abs(data[i]));
  return largest;
}

/** A power of two by which `data` can be divided, without rounding, to bring its largest entry near 1. */
export function binaryScale(data: Float64Array): number {
  const largest = largestMagnitude(data);
  return largest > 0 ? 2 ** Math.max(-1022, Math.min(1022, Math.round(Math.log2(largest)))) : 1;
}

/** Below this, a sum of squares may have lost terms to underflow. */
const SAFE_SQUARES = 1e-280;

/** The Euclidean norm of a vector or the Frobenius norm of a matrix, real or complex. */
export function euclideanNorm(data: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < data.length; i++) sum += data[i] * data[i];
  if (sum > SAFE_SQUARES && sum < Infinity) return Math.sqrt(sum);
  const scale = binaryScale(data);
  sum = 0;
  for (let i = 0; i < data.length; i++) sum += (data[i] / scale) ** 2;
  return scale * Math.sqrt(sum);
}

/** |re + i·im|. Several times quicker than `Math.hypot`, which it needs only at the ends of the range. */
export function modulus(re: number, im: number): number {
  const sum = re * re + im * im;
  return sum > SAFE_SQUARES && sum < Infinity ? Math.sqrt(sum) : Math.hypot(re, im);
}
