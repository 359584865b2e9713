import { onInterrupt } from "../platform/interrupt.ts";
import { allocate, blockSize, checkCapacity, firstUntouched, free, heapBuffer } from "./heap.ts";

/** Small arrays are cut from blocks of this many bytes. */
const CHUNK = 8192;

/**
 * Hands out zeroed arrays that share one lifetime, such as a solve.
 *
 * Arrays of a `"heap"` workspace live in the WebAssembly memory, where kernels use them without a copy, and are invalid
 * after `release`. A `"collected"` workspace gives ordinary arrays, for owners that may be dropped at any time.
 */
export class Workspace {
  readonly #inHeap: boolean;
  /** Pairs of address and size. */
  readonly #blocks: number[] = [];
  readonly #children: Workspace[] = [];
  #next = 0;
  #end = 0;
  /** The bytes of the ordinary arrays that were handed out. */
  #collected = 0;

  /** Starts an empty workspace. */
  constructor(place: "heap" | "collected") {
    this.#inHeap = place === "heap";
  }

  /** A zeroed array of doubles. */
  floats(length: number): Float64Array {
    if (!this.#inHeap) {
      this.#count(8 * length);
      return new Float64Array(length);
    }
    const clean = firstUntouched(), address = this.#reserve(8 * length);
    // Leaving fresh pages alone lets a solve that is too large be refused before it has taken any memory.
    return new Float64Array(heapBuffer(), address, length).fill(0, 0, Math.max(0, clean - address) / 8);
  }

  /** `count` zeroed arrays of doubles. */
  several(count: number, length: number): Float64Array[] {
    const arrays: Float64Array[] = [];
    for (let k = 0; k < count; k++) arrays.push(this.floats(length));
    return arrays;
  }

  /** A zeroed array of 32-bit integers. */
  ints(length: number): Int32Array {
    if (!this.#inHeap) {
      this.#count(4 * length);
      return new Int32Array(length);
    }
    const clean = firstUntouched(), address = this.#reserve(4 * length);
    return new Int32Array(heapBuffer(), address, length).fill(0, 0, Math.max(0, clean - address) / 4);
  }

  /** A copy of `values`. */
  copy(values: ArrayLike<number>): Float64Array {
    const result = this.floats(values.length);
    result.set(values);
    return result;
  }

  /** A copy of some integers. */
  copyInts(values: ArrayLike<number>): Int32Array {
    const result = this.ints(values.length);
    result.set(values);
    return result;
  }

  /** A workspace in the same place, which may be released and reused at will, and is released with this one. */
  child(): Workspace {
    const child = new Workspace(this.#inHeap ? "heap" : "collected");
    this.#children.push(child);
    return child;
  }

  /** Frees every array that was handed out. */
  release(): void {
    while (this.#children.length > 0) this.#children.pop()!.release();
    // A block is forgotten before it is freed, so that a release which Stop cuts short can be repeated.
    while (this.#blocks.length > 0) {
      const bytes = this.#blocks.pop()!;
      free(this.#blocks.pop()!, bytes);
    }
    this.#next = this.#end = this.#collected = 0;
  }

  #count(bytes: number): void {
    checkCapacity(this.#collected + bytes);
    this.#collected += bytes;
  }

  #reserve(bytes: number): number {
    bytes = blockSize(bytes);
    if (this.#next + bytes > this.#end) {
      const size = Math.max(bytes, CHUNK);
      this.#next = allocate(size);
      this.#end = this.#next + size;
      this.#blocks.push(this.#next, size);
    }
    this.#next += bytes;
    return this.#next - bytes;
  }
}

/** The workspaces of the calls of `withWorkspace` that are under way. */
const open: Workspace[] = [];
onInterrupt(() => open.splice(0).forEach((workspace) => workspace.release()));

/** Runs `work` with a workspace in the WebAssembly memory, and frees it afterwards. Copy out what you return. */
export function withWorkspace<T>(work: (workspace: Workspace) => T): T {
  const workspace = new Workspace("heap");
  open.push(workspace);
  try {
    return work(workspace);
  } finally {
    workspace.release();
    open.pop();
  }
}
