import { inHeap } from "../../wasm/heap.ts";
import { SCRATCH, SCRATCH_ADDRESS, SCRATCH_LENGTH } from "../../wasm/scratch.ts";
import * as kernel from "../../platform/kernels.ts";

type Weights = ArrayLike<number>;
type Arrays = readonly Float64Array[];

/** From this length on, SIMD repays the cost of finding the arrays' addresses. */
const LONG = 96;

function combine2(out: Float64Array, weights: Weights, arrays: Arrays, at: number): void {
  let s0 = 0, s1 = 0;
  for (let k = 0; k < weights.length; k++) {
    const w = weights[k], x = arrays[k];
    s0 += w * x[at], s1 += w * x[at + 1];
  }
  out[at] = s0, out[at + 1] = s1;
}

function combine3(out: Float64Array, weights: Weights, arrays: Arrays): void {
  let s0 = 0, s1 = 0, s2 = 0;
  for (let k = 0; k < weights.length; k++) {
    const w = weights[k], x = arrays[k];
    s0 += w * x[0], s1 += w * x[1], s2 += w * x[2];
  }
  out[0] = s0, out[1] = s1, out[2] = s2;
}

function combine4(out: Float64Array, weights: Weights, arrays: Arrays, at: number): void {
  let s0 = 0, s1 = 0, s2 = 0, s3 = 0;
  for (let k = 0; k < weights.length; k++) {
    const w = weights[k], x = arrays[k];
    s0 += w * x[at], s1 += w * x[at + 1], s2 += w * x[at + 2], s3 += w * x[at + 3];
  }
  out[at] = s0, out[at + 1] = s1, out[at + 2] = s2, out[at + 3] = s3;
}

function combine8(out: Float64Array, weights: Weights, arrays: Arrays, at: number): void {
  let s0 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0, s5 = 0, s6 = 0, s7 = 0;
  for (let k = 0; k < weights.length; k++) {
    const w = weights[k], x = arrays[k];
    s0 += w * x[at], s1 += w * x[at + 1], s2 += w * x[at + 2], s3 += w * x[at + 3];
    s4 += w * x[at + 4], s5 += w * x[at + 5], s6 += w * x[at + 6], s7 += w * x[at + 7];
  }
  out[at] = s0, out[at + 1] = s1, out[at + 2] = s2, out[at + 3] = s3;
  out[at + 4] = s4, out[at + 5] = s5, out[at + 6] = s6, out[at + 7] = s7;
}

function combine9(out: Float64Array, weights: Weights, arrays: Arrays): void {
  let s0 = 0, s1 = 0, s2 = 0, s3 = 0, s4 = 0, s5 = 0, s6 = 0, s7 = 0, s8 = 0;
  for (let k = 0; k < weights.length; k++) {
    const w = weights[k], x = arrays[k];
    s0 += w * x[0], s1 += w * x[1], s2 += w * x[2], s3 += w * x[3];
    s4 += w * x[4], s5 += w * x[5], s6 += w * x[6], s7 += w * x[7], s8 += w * x[8];
  }
  out[0] = s0, out[1] = s1, out[2] = s2, out[3] = s3;
  out[4] = s4, out[5] = s5, out[6] = s6, out[7] = s7, out[8] = s8;
}

/** Combines with SIMD and returns true, if every array is in the WebAssembly memory. */
function combineInHeap(out: Float64Array, weights: Weights, arrays: Arrays): boolean {
  if (2 * weights.length > SCRATCH_LENGTH || !inHeap(out)) return false;
  for (let k = 0; k < weights.length; k++) {
    if (!inHeap(arrays[k])) return false;
    SCRATCH[2 * k] = weights[k];
    SCRATCH[2 * k + 1] = arrays[k].byteOffset;
  }
  kernel.combine(out.byteOffset, out.length, SCRATCH_ADDRESS, weights.length);
  return true;
}

function combineAny(out: Float64Array, weights: Weights, arrays: Arrays): void {
  const length = out.length;
  if (length >= LONG && combineInHeap(out, weights, arrays)) return;
  let at = 0;
  for (; at + 8 <= length; at += 8) combine8(out, weights, arrays, at);
  if (length & 4) combine4(out, weights, arrays, at), at += 4;
  if (length & 2) combine2(out, weights, arrays, at), at += 2;
  if (at === length) return;
  let sum = 0;
  for (let k = 0; k < weights.length; k++) sum += weights[k] * arrays[k][at];
  out[at] = sum;
}

/**
 * out = Σ weights[k]·arrays[k] over k < weights.length. `out` may be one of the arrays. Every path adds in the same
 * order, so the bits do not depend on where the arrays live.
 */
export function combine(out: Float64Array, weights: ArrayLike<number>, arrays: readonly Float64Array[]): void {
  const length = out.length;
  if (length === 8) combine8(out, weights, arrays, 0);
  else if (length === 4) combine4(out, weights, arrays, 0);
  else if (length === 9) combine9(out, weights, arrays);
  else if (length === 3) combine3(out, weights, arrays);
  else if (length === 2) combine2(out, weights, arrays, 0);
  else combineAny(out, weights, arrays);
}
