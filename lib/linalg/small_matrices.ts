/**
 * Reads and returns small square matrices cheaply. A typed array with a buffer of its own costs several times as much
 * as a 4×4 exponential, so these are cut from shared buffers, as Node's small `Buffer`s are. No cut is ever reused.
 */
import { type Dense, realView } from "../array/dense.ts";
import { isComplexInput, shapeOf, tryRead } from "../array/input.ts";
import { complexPair } from "../array/print.ts";
import type { NumericArray, RealArray } from "../array/types.ts";

const MAX_SIZE = 4;
const POOL_BYTES = 8192;

let pool = new ArrayBuffer(0), used = 0;
let pattern: RealArray | undefined;

/** An unchecked copy of `value` if it is a well-formed square matrix up to size 4. */
export function readSmallSquare(value: unknown): Dense | undefined {
  const shape = shapeOf(value), n = shape[0];
  if (shape.length !== 2 || shape[1] !== n || !(n <= MAX_SIZE)) return undefined;
  const complex = isComplexInput(value), length = (complex ? 2 : 1) * n * n;
  // A buffer that was transferred to a worker has length 0, and is replaced like a full one.
  if (used + 8 * length >= pool.byteLength) pool = new ArrayBuffer(POOL_BYTES), used = 0;
  const matrix = { shape, complex, data: new Float64Array(pool, used, length) };
  used += 8 * length;
  return tryRead(matrix, value) ? matrix : undefined;
}

/** Cloning a view skips the tests of element type that `ndarray` makes for a new one. */
function squareView(data: Float64Array, n: number): RealArray {
  const view = (pattern ??= realView(new Float64Array(1), [1, 1])).lo(0, 0);
  view.data = data;
  view.shape[0] = view.shape[1] = view.stride[0] = n;
  return view;
}

/** What `toView` gives for a square matrix. */
export function toSquareView<Kind extends NumericArray>({ shape, complex, data }: Dense): Kind {
  const n = shape[0];
  if (!complex) return squareView(data, n) as Kind;
  return complexPair(squareView(data.subarray(0, n * n), n), squareView(data.subarray(n * n), n)) as Kind;
}
