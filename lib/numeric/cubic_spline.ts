/**
 * The slopes at the knots of the not-a-knot cubic spline (de Boor, A Practical Guide to Splines). `values` has a row
 * for each of the rising `knots`, and so has the result. Two knots give a line, and three a parabola.
 */
export function splineSlopes(knots: Float64Array, values: Float64Array): Float64Array {
  const last = knots.length - 1, width = values.length / knots.length, slopes = new Float64Array(values.length);
  const h = (k: number) => knots[k + 1] - knots[k];

  /** Equation k: the weights of the slopes k − 1, k and k + 1, then those of the chords `chord` and `chord` + 1. */
  function equation(k: number): [number, number, number, number, number] {
    if (last === 1) return [0, 1, 0, 1, 0];
    if (k > 0 && k < last) {
      const share = h(k) / (h(k - 1) + h(k));
      return [share, 2, 1 - share, 3 * share, 3 * (1 - share)];
    }
    const [outer, inner] = k === 0 ? [h(0), h(1)] : [h(last - 1), h(last - 2)];
    const p = outer / (outer + inner), q = inner / (outer + inner);
    const [own, near, far] = last === 2 ? [1, 2, 0] : [q, (2 + p) * q, p * p];
    return k === 0 ? [0, own, 1, near, far] : [1, own, 0, far, near];
  }

  const upper = new Float64Array(knots.length);
  for (let k = 0; k <= last; k++) {
    const [below, diagonal, above, a, b] = equation(k), chord = Math.max(0, Math.min(k - 1, last - 2));
    const pivot = k > 0 ? diagonal - below * upper[k - 1] : diagonal;
    upper[k] = above / pivot;
    for (let i = 0, at = chord * width; i < width; i++, at++) {
      let sum = a * (values[at + width] - values[at]) / h(chord);
      if (b !== 0) sum += b * (values[at + 2 * width] - values[at + width]) / h(chord + 1);
      slopes[k * width + i] = (k > 0 ? sum - below * slopes[(k - 1) * width + i] : sum) / pivot;
    }
  }
  for (let at = last * width - 1; at >= 0; at--) slopes[at] -= upper[Math.floor(at / width)] * slopes[at + width];
  return slopes;
}
