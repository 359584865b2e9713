/** Loops on real arrays that are often too short to repay a call of a kernel. */

/** out += weight·a·x, for a real matrix with a row for each entry of `out`. `out` is not `x`. */
export function addProduct(out: Float64Array, weight: number, a: Float64Array, x: Float64Array): void {
  const columns = x.length;
  for (let i = 0, at = 0; i < out.length; i++) {
    let sum = 0;
    for (let j = 0; j < columns; j++) sum += a[at++] * x[j];
    out[i] += weight * sum;
  }
}

/** The inner product, in two sums that do not wait for each other. */
export function innerProduct(a: Float64Array, b: Float64Array): number {
  let even = 0, odd = 0, i = a.length - 1;
  for (; i > 0; i -= 2) {
    even += a[i] * b[i];
    odd += a[i - 1] * b[i - 1];
  }
  return even + odd + (i === 0 ? a[0] * b[0] : 0);
}

/** Whether `b` has the entries of `a`. It may have more after them. */
export function sameEntries(a: Float64Array, b: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Each entry of `out` becomes that of `other`, unless its own is at least as large in size. */
export function keepLarger(out: Float64Array, other: Float64Array): void {
  for (let i = 0; i < out.length; i++) if (!(Math.abs(other[i]) <= Math.abs(out[i]))) out[i] = other[i];
}

/** Whether every entry is finite. */
export function allFinite(values: Float64Array): boolean {
  let sum = 0, i = 0;
  // Four at a time, since each addition to one sum must wait for the last.
  for (; i + 4 <= values.length; i += 4) {
    sum += values[i] * 0 + values[i + 1] * 0 + (values[i + 2] * 0 + values[i + 3] * 0);
  }
  for (; i < values.length; i++) sum += values[i] * 0;
  return sum === 0;
}
