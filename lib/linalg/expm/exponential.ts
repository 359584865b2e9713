import { type Dense, zeros } from "../../array/dense.ts";
import { complexExponential2, realExponential2, rotationExponential } from "./closed_forms.ts";
import { heapBuffer } from "../../wasm/heap.ts";
import { borrowScratch, PANEL, returnScratch } from "../../wasm/scratch.ts";
import * as kernel from "../../platform/kernels.ts";

/** The whole WebAssembly memory, as far as it reached when it was last needed. */
let memory: Float64Array = new Float64Array(0);

/** out = exp(a) by the Taylor kernel, which takes any size. NaN if `a` is not finite. `out` may be `a`. */
export function taylorExponential(out: Float64Array, a: Float64Array, n: number, complex: boolean): void {
  const length = (complex ? 2 : 1) * n * n, room = 6 * length + 320;
  const work = borrowScratch(room), start = work >>> 3;
  if (memory.length < start + room) memory = new Float64Array(heapBuffer());
  const doubles = memory;
  if (length >= 64) doubles.set(a, start);
  else for (let i = 0; i < length; i++) doubles[start + i] = a[i];
  const result = kernel.exponential(work, n, complex ? 1 : 0, PANEL) >>> 3;
  if (result === 0) out.fill(NaN);
  else for (let i = 0; i < length; i++) out[i] = doubles[result + i];
  returnScratch();
}

function scalarExponential(out: Float64Array, a: Float64Array, complex: boolean): boolean {
  const size = Math.exp(a[0]), angle = complex ? a[1] : 0;
  if (!(Math.abs(a[0]) < Infinity)) return false;
  out[0] = complex ? size * Math.cos(angle) : size;
  if (complex) out[1] = size * Math.sin(angle);
  return true;
}

/** out = exp(a), in closed form where there is one. NaN if `a` is not finite. `out` may be `a`. */
export function exponentialInto(out: Float64Array, a: Float64Array, n: number, complex: boolean): void {
  const done = n === 2
    ? (complex ? complexExponential2(out, a) : realExponential2(out, a))
    : n === 3
    ? !complex && rotationExponential(out, a)
    : n === 1 && scalarExponential(out, a, complex);
  if (!done) taylorExponential(out, a, n, complex);
}

/** exp(a) as a new matrix. */
export function denseExponential({ shape, complex, data }: Dense): Dense {
  const result = zeros(shape, complex);
  exponentialInto(result.data, data, shape[0], complex);
  return result;
}
