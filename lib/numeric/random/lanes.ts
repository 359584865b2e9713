import { inHeap } from "../../wasm/heap.ts";
import * as kernel from "../../platform/kernels.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { ziggurat } from "./random.ts";

/** With fewer lanes than this, a plain loop is faster than a call of the kernel. */
const WIDE = 8;

/**
 * Numbered rows of doubles, with one column (a lane) for each of several random streams. Wide rows go through
 * WebAssembly and narrow ones through JavaScript, with the same bits.
 */
export class Lanes {
  /** The key of each lane's stream, to be filled by the owner. */
  readonly keys: Float64Array;
  readonly #width: number;
  readonly #stride: number;
  readonly #data: Float64Array;
  /** The address of the rows, or 0 if they are not for the kernel. */
  readonly #address: number;
  readonly #table = ziggurat();

  constructor(rows: number, width: number, workspace: Workspace) {
    this.#width = width;
    this.#stride = width + width % 2;
    this.keys = workspace.floats(width);
    this.#data = workspace.floats(rows * this.#stride);
    this.#address = width >= WIDE && inHeap(this.#data) ? this.#data.byteOffset : 0;
  }

  /** A view of one row. */
  row(index: number): Float64Array {
    return this.#data.subarray(index * this.#stride, index * this.#stride + this.#width);
  }

  /** Fills a row with each stream's `normalAt(key, counter, channel)`. */
  normals(out: number, counter: number, channel: number): void {
    const at = out * this.#stride, keys = this.keys, width = this.#width;
    if (this.#address) kernel.normals(this.#table, this.#address + 8 * at, keys.byteOffset, width, counter, channel);
    else for (let i = 0; i < width; i++) this.#data[at + i] = kernel.normal(this.#table, keys[i], counter, channel);
  }

  /** Row `out` = a·(row x) + b·(row y) + c·(row z). */
  blend(out: number, a: number, x: number, b: number, y: number, c: number, z: number): void {
    const stride = this.#stride, base = this.#address, data = this.#data, bytes = 8 * stride;
    if (base) kernel.blend(base + out * bytes, stride, a, base + x * bytes, b, base + y * bytes, c, base + z * bytes);
    else {
      for (let i = 0; i < this.#width; i++) {
        data[out * stride + i] = a * data[x * stride + i] + b * data[y * stride + i] + c * data[z * stride + i];
      }
    }
  }
}
