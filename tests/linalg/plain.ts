// @ts-nocheck: tests are untyped
/** Linear algebra in plain loops on planar arrays: what the tuned code is compared with. */
import { toView } from "../../lib/array/dense.ts";
import { permitted } from "../support/permissions.ts";
import { seeded } from "../support/random.ts";

export function randomData(seed, length, size = 1) {
  const random = seeded(seed);
  return Float64Array.from({ length }, () => size * random());
}

/** A random matrix in public form. */
export function randomView(seed, rows, columns, complex, size = 1) {
  return toView({ shape: [rows, columns], complex, data: randomData(seed, (complex ? 2 : 1) * rows * columns, size) });
}

export function plainProduct(a, b, rows, inner, columns, complex) {
  const out = new Float64Array((complex ? 2 : 1) * rows * columns);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < columns; j++) {
      for (let k = 0; k < inner; k++) {
        const p = i * inner + k, q = k * columns + j;
        const aIm = complex ? a[rows * inner + p] : 0, bIm = complex ? b[inner * columns + q] : 0;
        out[i * columns + j] += a[p] * b[q] - aIm * bIm;
        if (complex) out[(rows + i) * columns + j] += a[p] * bIm + aIm * b[q];
      }
    }
  }
  return out;
}

/** The exponential as a product of equal factors, each a long Taylor sum. For matrices of modest norm. */
export function plainExponential(a, n, complex) {
  const factors = Math.ceil(Math.hypot(...a)) || 1;
  const identity = a.map((_, at) => at < n * n && at % (n + 1) === 0 ? 1 : 0);
  let factor = identity, result = identity;
  for (let k = 22; k > 0; k--) {
    factor = plainProduct(a, factor, n, n, n, complex).map((x, at) => identity[at] + x / (k * factors));
  }
  for (let k = 0; k < factors; k++) result = plainProduct(result, factor, n, n, n, complex);
  return result;
}

/** Whether the tier that calls OpenBLAS can be tested here. */
export function hasOpenBlas() {
  if (!permitted("ffi")) return false;
  try {
    Deno.dlopen("libopenblas.so.0", {}).close();
    return true;
  } catch {
    return false;
  }
}
