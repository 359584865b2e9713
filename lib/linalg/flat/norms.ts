/** Sizes of flat arrays. The norms propagate NaN, and neither overflow nor underflow on the way. */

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
export const SAFE_SQUARES = 1e-280;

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

/** The largest sum of absolute values in a row of a real n×n matrix. NaN if an entry is. */
export function rowNorm(a: Float64Array, n: number): number {
  let largest = 0;
  for (let i = 0, at = 0; i < n; i++) {
    let sum = 0;
    for (let j = 0; j < n; j++) sum += Math.abs(a[at++]);
    largest = Math.max(largest, sum);
  }
  return largest;
}

/** About the largest modulus of an eigenvalue of `a`. Unlike a norm, it does not depend on the units of the state. */
export function turning(a: Float64Array, { n, complex }: { n: number; complex: boolean }): number {
  const size = n * n;
  let most = 0;
  for (let i = 0; i < n; i++) {
    let total = 0;
    for (let j = 0; j < n; j++) {
      const p = i * n + j, q = j * n + i;
      total += complex
        ? (Math.abs(a[p]) + Math.abs(a[size + p])) * (Math.abs(a[q]) + Math.abs(a[size + q]))
        : Math.abs(a[p] * a[q]);
    }
    if (total > most) most = total;
  }
  return Math.sqrt(most);
}

/**
 * A bound on how far the eigenvalues of a normal matrix lie from their mean, which is sharp for n = 2. For other
 * matrices it is a guess that does not depend on the units of the state.
 */
export function spread(a: Float64Array, { n, complex }: { n: number; complex: boolean }): number {
  const size = n * n;
  let traceRe = 0, traceIm = 0, total = 0;
  for (let p = 0; p < size; p += n + 1) traceRe += a[p], traceIm += complex ? a[size + p] : 0;
  for (let i = 0; i < n; i++) {
    const re = a[i * n + i] - traceRe / n, im = complex ? a[size + i * n + i] - traceIm / n : 0;
    total += re * re + im * im;
    for (let j = 0; j < i; j++) {
      const p = i * n + j, q = j * n + i;
      total += 2 * (complex ? modulus(a[p], a[size + p]) * modulus(a[q], a[size + q]) : Math.abs(a[p] * a[q]));
    }
  }
  return Math.sqrt(total * (n - 1) / n);
}
