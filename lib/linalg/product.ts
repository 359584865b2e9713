/** out = a·b, for a of size rows×inner and b of size inner×columns, all real or all complex. `out` is neither. */
export function multiplyInto(
  out: Float64Array,
  a: Float64Array,
  b: Float64Array,
  rows: number,
  inner: number,
  columns: number,
  complex: boolean,
): void {
  const aIm = rows * inner, bIm = inner * columns, outIm = rows * columns;
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      let re = 0, im = 0;
      for (let k = 0, p = i * inner, q = j; k < inner; k++, p++, q += columns) {
        re += a[p] * b[q];
        if (!complex) continue;
        re -= a[aIm + p] * b[bIm + q];
        im += a[p] * b[bIm + q] + a[aIm + p] * b[q];
      }
      out[i * columns + j] = re;
      if (complex) out[outIm + i * columns + j] = im;
    }
  }
}
