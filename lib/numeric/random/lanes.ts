import { inHeap } from "../../wasm/heap.ts";
import * as kernel from "../../platform/kernels.ts";
import { inTier } from "../../platform/tier.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { ziggurat } from "./random.ts";

/** The loops along rows in the heap. */
export const ROW_KERNELS: {
  readonly [Name in "normals" | "blend" | "splitIncrements" | "splitAreas"]: (
    ...operands: Parameters<typeof kernel[Name]>
  ) => void;
} = kernel;
/** Shorter rows gain nothing from wider vectors. */
const WIDE = 16;

/**
 * Numbered rows of doubles, with one column (a lane) for each of several random streams. Rows in the heap go through
 * WebAssembly and others through JavaScript, with the same bits.
 */
export class Lanes {
  /** The key of each lane's stream, to be filled by the owner. */
  readonly keys: Float64Array;
  /** The lanes in use. The owner may lower it. */
  width: number;
  readonly #stride: number;
  readonly #data: Float64Array;
  /** The address of the rows, or 0 if they are not for the kernel. */
  readonly #address: number;
  readonly #table = ziggurat();
  readonly #loops: typeof ROW_KERNELS;

  constructor(rows: number, width: number, workspace: Workspace) {
    this.width = width;
    this.#loops = width < WIDE ? ROW_KERNELS : inTier(ROW_KERNELS);
    // Rows that are a multiple of 4 KiB apart would compete for the same places in the cache.
    this.#stride = width + width % 2 + (width % 64 === 0 ? 24 : 0);
    this.keys = workspace.floats(this.#stride).subarray(0, width);
    this.#data = workspace.floats(rows * this.#stride);
    this.#address = inHeap(this.#data) ? this.#data.byteOffset : 0;
  }

  /** A view of one row. */
  row(index: number): Float64Array {
    return this.#data.subarray(index * this.#stride, index * this.#stride + this.width);
  }

  /** Fills a row with each stream's `normalAt(key, counter, channel)`. */
  normals(out: number, counter: number, channel: number): void {
    const at = out * this.#stride, keys = this.keys, width = this.width;
    if (this.#address) {
      this.#loops.normals(this.#table, this.#address + 8 * at, keys.byteOffset, width, counter, channel);
    } else for (let i = 0; i < width; i++) this.#data[at + i] = kernel.normal(this.#table, keys[i], counter, channel);
  }

  /**
   * Splits a cell of a Brownian tree, whose W and H are in the row `whole` and the next. The row `left` gets
   * share·W + lift·H + spread·N, with the normal numbers N at `counter`, and the row `left` + 2 the rest of W.
   */
  splitIncrements(left: number, whole: number, counter: number, share: number, lift: number, spread: number): void {
    const stride = this.#stride, data = this.#data, { keys, width } = this, base = this.#address, bytes = 8 * stride;
    if (base) {
      const to = base + left * bytes, from = base + whole * bytes;
      return void this.#loops.splitIncrements(
        this.#table,
        keys.byteOffset,
        width,
        counter,
        to,
        from,
        bytes,
        share,
        lift,
        spread,
      );
    }
    for (let i = 0, to = left * stride, from = whole * stride; i < width; i++, to++, from++) {
      data[to] = share * data[from] + lift * data[from + stride] +
        spread * kernel.normal(this.#table, keys[i], counter, 0);
      data[to + 2 * stride] = data[from] - data[to];
    }
  }

  /** Then fills the rows `left` + 1 and `left` + 3 with the H of the two parts. */
  splitAreas(left: number, whole: number, counter: number, share: number, scale: number, spread: number): void {
    const stride = this.#stride, data = this.#data, { keys, width } = this, base = this.#address, bytes = 8 * stride;
    if (base) {
      const to = base + left * bytes, from = base + whole * bytes;
      return void this.#loops.splitAreas(
        this.#table,
        keys.byteOffset,
        width,
        counter,
        to,
        from,
        bytes,
        share,
        scale,
        spread,
      );
    }
    const rest = 1 - share;
    for (let i = 0, to = left * stride, from = whole * stride; i < width; i++, to++, from++) {
      const mean = data[from + stride] - 0.5 * data[to] + share / 2 * data[from];
      const normal = kernel.normal(this.#table, keys[i], counter, 1);
      data[to + stride] = share * share * scale * mean + rest * spread * normal;
      data[to + 3 * stride] = rest * rest * scale * mean - share * spread * normal;
    }
  }

  /** Row `out` = a·(row x) + b·(row y) + c·(row z). */
  blend(out: number, a: number, x: number, b: number, y: number, c: number, z: number): void {
    const stride = this.#stride, base = this.#address, data = this.#data, bytes = 8 * stride;
    if (base) {
      this.#loops.blend(base + out * bytes, this.width, a, base + x * bytes, b, base + y * bytes, c, base + z * bytes);
    } else {
      for (let i = 0; i < this.width; i++) {
        data[out * stride + i] = a * data[x * stride + i] + b * data[y * stride + i] + c * data[z * stride + i];
      }
    }
  }
}
