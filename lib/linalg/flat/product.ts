import { PANEL } from "../../wasm/scratch.ts";
import * as small from "./small_products.ts";
import { readAddress, unstage, writeAddress } from "../../wasm/staging.ts";
import * as kernel from "../../platform/kernels.ts";

/** Up to this many real multiplications, plain loops finish before the kernel has its addresses. */
const FEW_MULTIPLICATIONS = 64;
/** Up to this many columns, the same holds for the written-out products. */
const FEW_COLUMNS = 16;

function multiplyInLoops(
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
  const size = rows === inner && columns <= FEW_COLUMNS ? rows : 0;
  if (size === 2) complex ? small.complexProduct2(out, a, b, columns) : small.realProduct2(out, a, b, columns);
  else if (size === 3) complex ? small.complexProduct3(out, a, b, columns) : small.realProduct3(out, a, b, columns);
  else if (size === 4) complex ? small.complexProduct4(out, a, b, columns) : small.realProduct4(out, a, b, columns);
  else if (rows * inner * columns * (complex ? 4 : 1) <= FEW_MULTIPLICATIONS) {
    multiplyInLoops(out, a, b, rows, inner, columns, complex);
  } else {
    kernel.product(writeAddress(out), readAddress(a), readAddress(b), rows, inner, columns, complex ? 1 : 0, 0, PANEL);
    unstage();
  }
}
