/** Fourier transforms that allocate nothing, on planar complex data. */
import { sizeOf } from "../../array/dense.ts";
import { type FftTables, fftTables } from "./tables.ts";
import { readAddress, unstage, writeAddress } from "../../wasm/staging.ts";
import { transformLines } from "../../platform/kernels.ts";
import { withWorkspace, type Workspace } from "../../wasm/workspace.ts";

/** Columns are copied in this many pairs at a time, which is two cache lines of each row. */
const COLUMN_PAIRS = 8;

/** The doubles that the kernel keeps for itself at the start of its scratch array. */
const SPARE = 256;

/** Tables cost more than a transform, so those of the last few lengths up to this are kept. */
const LONGEST_KEPT = 2 ** 16;
const TABLES_KEPT = 8;
const kept = new Map<number, FftTables>();

function tablesFor(n: number, halved: boolean): FftTables {
  const key = halved ? -n : n;
  const tables = kept.get(key) ??
    fftTables(n, halved, (line) => withWorkspace((space) => new FftPlan(space, [line.length / 2]).forward(line)));
  if (n <= LONGEST_KEPT) kept.set(key, tables);
  if (kept.size > TABLES_KEPT) kept.delete(kept.keys().next().value!);
  return tables;
}

/**
 * Transforms along one axis of arrays of one shape. `out` may be `input`. They may hold several fields of that shape,
 * as a planar complex array with one more axis in front does.
 */
export class AxisFft {
  /** The length of the axis. */
  readonly length: number;
  /** The frequency, from 0 to length − 1, that each entry of the `factors` of `filter` multiplies. */
  readonly frequencies: Int32Array;
  readonly #size: number;
  readonly #outer: number;
  readonly #inner: number;
  readonly #plan: Int32Array;
  readonly #tables: Float64Array;
  readonly #scratch: Float64Array;
  readonly #blocks: number;

  /** Prepares transforms along `axis` of arrays of this shape. */
  constructor(workspace: Workspace, shape: readonly number[], axis: number) {
    this.length = shape[axis];
    this.#size = sizeOf(shape);
    this.#outer = sizeOf(shape.slice(0, axis));
    this.#inner = sizeOf(shape.slice(axis + 1));
    const halved = this.#outer === 1 && this.#inner === 1 && this.length % 2 === 0;
    const { plan, tables, padded, frequencies } = tablesFor(this.length, halved);
    this.frequencies = frequencies;
    this.#plan = workspace.copyInts(plan);
    this.#tables = workspace.copy(tables);
    this.#blocks = Math.max(1, Math.min(COLUMN_PAIRS, this.#inner >> 1));
    this.#scratch = workspace.floats(SPARE + 4 * (padded + 2) * this.#blocks);
  }

  /** out_k = Σ_j input_j·exp(−2πi·jk/n). */
  forward(out: Float64Array, input: Float64Array): void {
    for (let at = 0; 2 * at < out.length; at += this.#size) this.#run(out, input, at, false, null, 1);
  }

  /** The inverse of `forward`, with its factor 1/n. */
  inverse(out: Float64Array, input: Float64Array): void {
    for (let at = 0; 2 * at < out.length; at += this.#size) this.#run(out, input, at, true, null, 1 / this.length);
  }

  /** Transforms one field, multiplies by planar complex `factors` in the order of `frequencies`, and transforms back. */
  filter(out: Float64Array, input: Float64Array, factors: Float64Array, field = 0): void {
    this.#run(out, input, field * this.#size, false, factors, 1 / this.length);
  }

  #run(
    out: Float64Array,
    input: Float64Array,
    at: number,
    exchange: boolean,
    factors: Float64Array | null,
    scale: number,
  ): void {
    const half = 4 * out.length, start = 8 * at + (exchange ? half : 0), im = exchange ? -half : half;
    transformLines(
      writeAddress(out) + start,
      readAddress(input) + start,
      im,
      this.#outer,
      this.#inner,
      readAddress(this.#plan),
      readAddress(this.#tables),
      writeAddress(this.#scratch),
      this.#blocks,
      factors ? readAddress(factors) : 0,
      scale,
    );
    unstage();
  }
}

/** Transforms over several axes of planar complex arrays of one shape, with NumPy's signs, order and scaling. */
export class FftPlan {
  /** The transform along each of the chosen axes. */
  readonly axes: readonly AxisFft[];

  /** Prepares transforms over the given axes, by default all. There must be at least one. */
  constructor(workspace: Workspace, shape: readonly number[], axes: readonly number[] = shape.map((_, axis) => axis)) {
    this.axes = axes.map((axis) => new AxisFft(workspace, shape, axis));
  }

  /** Writes the transform of `input`, by default `out` itself, to `out`. */
  forward(out: Float64Array, input: Float64Array = out): void {
    for (let i = 0; i < this.axes.length; i++) this.axes[i].forward(out, i === 0 ? input : out);
  }

  /** Writes the inverse transform of `input`, by default `out` itself, to `out`. */
  inverse(out: Float64Array, input: Float64Array = out): void {
    for (let i = 0; i < this.axes.length; i++) this.axes[i].inverse(out, i === 0 ? input : out);
  }
}
