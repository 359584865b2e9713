/**
 * Products and commutators up to size 4, written out in scalars. `out` is never an input.
 *
 * The commutators take mirrored entries by mirrored arithmetic, so skew matrices give an exactly skew result.
 */

/** out = ab for a real 2×2 and b real 2×columns. */
export function realProduct2(out: Float64Array, a: Float64Array, b: Float64Array, columns: number): void {
  const a00 = a[0], a01 = a[1];
  const a10 = a[2], a11 = a[3];
  for (let j = 0; j < columns; j++) {
    const b0 = b[j], b1 = b[columns + j];
    out[j] = a00 * b0 + a01 * b1;
    out[columns + j] = a10 * b0 + a11 * b1;
  }
}

/** out = ab for a real 3×3 and b real 3×columns. */
export function realProduct3(out: Float64Array, a: Float64Array, b: Float64Array, columns: number): void {
  const a00 = a[0], a01 = a[1], a02 = a[2];
  const a10 = a[3], a11 = a[4], a12 = a[5];
  const a20 = a[6], a21 = a[7], a22 = a[8];
  for (let j = 0; j < columns; j++) {
    const b0 = b[j], b1 = b[columns + j], b2 = b[2 * columns + j];
    out[j] = a00 * b0 + a01 * b1 + a02 * b2;
    out[columns + j] = a10 * b0 + a11 * b1 + a12 * b2;
    out[2 * columns + j] = a20 * b0 + a21 * b1 + a22 * b2;
  }
}

/** out = ab for a real 4×4 and b real 4×columns. */
export function realProduct4(out: Float64Array, a: Float64Array, b: Float64Array, columns: number): void {
  const a00 = a[0], a01 = a[1], a02 = a[2], a03 = a[3];
  const a10 = a[4], a11 = a[5], a12 = a[6], a13 = a[7];
  const a20 = a[8], a21 = a[9], a22 = a[10], a23 = a[11];
  const a30 = a[12], a31 = a[13], a32 = a[14], a33 = a[15];
  for (let j = 0; j < columns; j++) {
    const b0 = b[j], b1 = b[columns + j], b2 = b[2 * columns + j], b3 = b[3 * columns + j];
    out[j] = a00 * b0 + a01 * b1 + a02 * b2 + a03 * b3;
    out[columns + j] = a10 * b0 + a11 * b1 + a12 * b2 + a13 * b3;
    out[2 * columns + j] = a20 * b0 + a21 * b1 + a22 * b2 + a23 * b3;
    out[3 * columns + j] = a30 * b0 + a31 * b1 + a32 * b2 + a33 * b3;
  }
}

/** out = ab for a complex 2×2 and b complex 2×columns. */
export function complexProduct2(out: Float64Array, a: Float64Array, b: Float64Array, columns: number): void {
  for (let j = 0; j < columns; j++) {
    const u0 = b[j], u1 = b[columns + j];
    const v0 = b[2 * columns + j], v1 = b[3 * columns + j];
    out[j] = (a[0] * u0 - a[4] * v0) + (a[1] * u1 - a[5] * v1);
    out[2 * columns + j] = (a[0] * v0 + a[4] * u0) + (a[1] * v1 + a[5] * u1);
    out[columns + j] = (a[2] * u0 - a[6] * v0) + (a[3] * u1 - a[7] * v1);
    out[3 * columns + j] = (a[2] * v0 + a[6] * u0) + (a[3] * v1 + a[7] * u1);
  }
}

/** out = ab for a complex 3×3 and b complex 3×columns. */
export function complexProduct3(out: Float64Array, a: Float64Array, b: Float64Array, columns: number): void {
  for (let j = 0; j < columns; j++) {
    const u0 = b[j], u1 = b[columns + j], u2 = b[2 * columns + j];
    const v0 = b[3 * columns + j], v1 = b[4 * columns + j], v2 = b[5 * columns + j];
    for (let p = 0, to = j; p < 9; p += 3, to += columns) {
      const x0 = a[p], x1 = a[p + 1], x2 = a[p + 2];
      const y0 = a[p + 9], y1 = a[p + 10], y2 = a[p + 11];
      out[to] = (x0 * u0 - y0 * v0) + (x1 * u1 - y1 * v1) + (x2 * u2 - y2 * v2);
      out[to + 3 * columns] = (x0 * v0 + y0 * u0) + (x1 * v1 + y1 * u1) + (x2 * v2 + y2 * u2);
    }
  }
}

/** out = ab for a complex 4×4 and b complex 4×columns. */
export function complexProduct4(out: Float64Array, a: Float64Array, b: Float64Array, columns: number): void {
  for (let j = 0; j < columns; j++) {
    const u0 = b[j], u1 = b[columns + j], u2 = b[2 * columns + j], u3 = b[3 * columns + j];
    const v0 = b[4 * columns + j], v1 = b[5 * columns + j], v2 = b[6 * columns + j], v3 = b[7 * columns + j];
    for (let p = 0, to = j; p < 16; p += 4, to += columns) {
      const x0 = a[p], x1 = a[p + 1], x2 = a[p + 2], x3 = a[p + 3];
      const y0 = a[p + 16], y1 = a[p + 17], y2 = a[p + 18], y3 = a[p + 19];
      out[to] = (x0 * u0 - y0 * v0) + (x1 * u1 - y1 * v1) + (x2 * u2 - y2 * v2) + (x3 * u3 - y3 * v3);
      out[to + 4 * columns] = (x0 * v0 + y0 * u0) + (x1 * v1 + y1 * u1) + (x2 * v2 + y2 * u2) + (x3 * v3 + y3 * u3);
    }
  }
}

/** out = ab − ba for real 2×2 matrices. */
export function realCommutator2(out: Float64Array, a: Float64Array, b: Float64Array): void {
  const aGap = a[0] - a[3], bGap = b[0] - b[3], corner = a[1] * b[2] - b[1] * a[2];
  out[1] = aGap * b[1] - bGap * a[1];
  out[2] = bGap * a[2] - aGap * b[2];
  out[0] = corner;
  out[3] = -corner;
}

/** out = ab − ba for complex 2×2 matrices. */
export function complexCommutator2(out: Float64Array, a: Float64Array, b: Float64Array): void {
  const aGap = a[0] - a[3], aUp = a[1], aLow = a[2], aGapIm = a[4] - a[7], aUpIm = a[5], aLowIm = a[6];
  const bGap = b[0] - b[3], bUp = b[1], bLow = b[2], bGapIm = b[4] - b[7], bUpIm = b[5], bLowIm = b[6];
  const corner = (aUp * bLow - aUpIm * bLowIm) - (bUp * aLow - bUpIm * aLowIm);
  const cornerIm = (aUp * bLowIm + aUpIm * bLow) - (bUp * aLowIm + bUpIm * aLow);
  out[0] = corner;
  out[1] = (aGap * bUp - aGapIm * bUpIm) - (bGap * aUp - bGapIm * aUpIm);
  out[2] = (bGap * aLow - bGapIm * aLowIm) - (aGap * bLow - aGapIm * bLowIm);
  out[3] = -corner;
  out[4] = cornerIm;
  out[5] = (aGap * bUpIm + aGapIm * bUp) - (bGap * aUpIm + bGapIm * aUp);
  out[6] = (bGap * aLowIm + bGapIm * aLow) - (aGap * bLowIm + aGapIm * bLow);
  out[7] = -cornerIm;
}

/** out = ab − ba for real 3×3 matrices. */
export function realCommutator3(out: Float64Array, a: Float64Array, b: Float64Array): void {
  const a00 = a[0], a01 = a[1], a02 = a[2];
  const a10 = a[3], a11 = a[4], a12 = a[5];
  const a20 = a[6], a21 = a[7], a22 = a[8];
  const b00 = b[0], b01 = b[1], b02 = b[2];
  const b10 = b[3], b11 = b[4], b12 = b[5];
  const b20 = b[6], b21 = b[7], b22 = b[8];
  const pair01 = a01 * b10 - b01 * a10, pair02 = a02 * b20 - b02 * a20, pair12 = a12 * b21 - b12 * a21;
  out[0] = pair01 + pair02;
  out[4] = pair12 - pair01;
  out[8] = -pair02 - pair12;
  out[1] = ((a00 - a11) * b01 - (b00 - b11) * a01) + (a02 * b21 - b02 * a21);
  out[2] = ((a00 - a22) * b02 - (b00 - b22) * a02) + (a01 * b12 - b01 * a12);
  out[3] = ((a11 - a00) * b10 - (b11 - b00) * a10) + (a12 * b20 - b12 * a20);
  out[5] = ((a11 - a22) * b12 - (b11 - b22) * a12) + (a10 * b02 - b10 * a02);
  out[6] = ((a22 - a00) * b20 - (b22 - b00) * a20) + (a21 * b10 - b21 * a10);
  out[7] = ((a22 - a11) * b21 - (b22 - b11) * a21) + (a20 * b01 - b20 * a01);
}
