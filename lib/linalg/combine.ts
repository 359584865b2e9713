/** out = Σ weights[k]·arrays[k] over k < weights.length. `out` may be one of the arrays. */
export function combine(out: Float64Array, weights: ArrayLike<number>, arrays: readonly Float64Array[]): void {
  for (let i = 0; i < out.length; i++) {
    let sum = 0;
    for (let k = 0; k < weights.length; k++) sum += weights[k] * arrays[k][i];
    out[i] = sum;
  }
}
