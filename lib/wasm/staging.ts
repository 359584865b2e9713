/**
 * Passes arrays to a WebAssembly kernel, wherever they live:
 *
 *     kernel(writeAddress(out), readAddress(a), n);
 *     unstage();
 *
 * An array in the WebAssembly memory is used in place. Any other is copied in, and `unstage` copies it back if it was
 * written. No user code may run between the first address and `unstage`.
 */
import { onInterrupt } from "../platform/interrupt.ts";
import { allocate, free, heapBuffer, inHeap } from "./heap.ts";

type Numbers = Float64Array | Int32Array;

const staged: { array: Numbers; copy: Numbers; written: boolean }[] = [];

onInterrupt(() => staged.splice(0).forEach(({ copy }) => free(copy.byteOffset, copy.byteLength)));

function stage(array: Numbers, written: boolean): number {
  const known = staged.find((entry) => entry.array === array);
  if (known) {
    known.written ||= written;
    return known.copy.byteOffset;
  }
  let address: number;
  try {
    address = allocate(array.byteLength);
  } catch (error) {
    unstage();
    throw error;
  }
  const copy = array instanceof Float64Array
    ? new Float64Array(heapBuffer(), address, array.length)
    : new Int32Array(heapBuffer(), address, array.length);
  copy.set(array);
  staged.push({ array, copy, written });
  return address;
}

/** The address of an array that the kernel only reads. */
export function readAddress(array: Numbers): number {
  return inHeap(array) ? array.byteOffset : stage(array, false);
}

/** The address of an array that the kernel writes, and may read. */
export function writeAddress(array: Numbers): number {
  return inHeap(array) ? array.byteOffset : stage(array, true);
}

/** Ends a kernel call: copies written arrays back and frees the copies. */
export function unstage(): void {
  while (staged.length > 0) {
    const { array, copy, written } = staged.pop()!;
    if (written) array.set(copy);
    free(copy.byteOffset, copy.byteLength);
  }
}
