import * as kernel from "../../platform/kernels.ts";
import { readAddress, unstage, writeAddress } from "../../wasm/staging.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { type EliminationPlan, eliminationPlan } from "./plan.ts";
import type { SparsePattern } from "../operator/pattern.ts";

/** What the kernel's `factor` returns. */
const FACTORED = 0, SINGULAR = 1, NEEDS_ROOM = 2;
/** Room for delayed pivots, at first and after each time that it did not suffice. */
const FIRST_ROOM = 1.2, GROWTH = 1.6;

/**
 * The LU factors of real or complex sparse matrices of one pattern, in an order that keeps them sparse. Rows and columns
 * are scaled, and pivots are chosen anew for each matrix. Factor once and solve many times.
 */
export class SparseLu {
  readonly #size: number;
  readonly #complex: boolean;
  readonly #plan: EliminationPlan | undefined;
  readonly #starts: Int32Array;
  readonly #columns: Int32Array;
  readonly #fronts: Int32Array;
  readonly #records: Int32Array;
  readonly #places: Int32Array;
  readonly #values: Float64Array;
  readonly #scales: Float64Array;
  readonly #x: Float64Array;
  readonly #scratch: Float64Array;
  /** Holds the two arrays below, which grow if many pivots are delayed. */
  readonly #store: Workspace;
  #names!: Int32Array;
  #pool!: Float64Array;
  #room = FIRST_ROOM;

  /** Solvers that are given the same `pattern` object share its analysis. */
  constructor(workspace: Workspace, pattern: SparsePattern, complex: boolean) {
    const { size, starts } = pattern, plan = eliminationPlan(pattern), planes = complex ? 2 : 1;
    this.#size = size;
    this.#complex = complex;
    this.#plan = plan;
    this.#starts = workspace.copyInts(starts);
    this.#columns = workspace.copyInts(plan?.columns ?? []);
    this.#fronts = workspace.copyInts(plan?.fronts ?? []);
    this.#records = workspace.ints(4 * (plan?.frontCount ?? 0));
    this.#places = workspace.ints(3 * size);
    this.#values = workspace.floats(planes * starts[size]);
    this.#scales = workspace.floats(2 * size);
    this.#x = workspace.floats(planes * size);
    this.#scratch = workspace.floats(4 * size);
    this.#store = workspace.child();
    if (plan) this.#reserve(plan);
  }

  /** Factors the matrix of these values, in the pattern's order. Returns false if it is singular or not finite. */
  factor(re: Float64Array, im?: Float64Array): boolean {
    const plan = this.#plan, values = this.#values;
    if (!plan) return false;
    values.set(re);
    if (this.#complex && im) values.set(im, re.length);
    else values.fill(0, re.length);
    let status: number;
    // The workspace refuses to grow beyond its limit.
    while ((status = this.#tryToFactor(plan)) === NEEDS_ROOM) {
      this.#room *= GROWTH;
      this.#reserve(plan);
    }
    return status === FACTORED;
  }

  /** Replaces `x`, a vector of the matrix's kind, by A⁻¹x, for the matrix that was last factored. */
  solve(x: Float64Array): void {
    const { renamed, frontCount } = this.#plan!, n = this.#size, own = this.#x;
    own.set(x);
    kernel.solve(
      writeAddress(own),
      n,
      Number(this.#complex),
      frontCount,
      readAddress(this.#scales),
      readAddress(this.#records),
      readAddress(this.#names),
      readAddress(this.#pool),
      readAddress(this.#scratch),
    );
    unstage();
    for (let plane = 0; plane < own.length; plane += n) {
      for (let j = 0; j < n; j++) x[plane + j] = own[plane + renamed[j]];
    }
  }

  #reserve({ entryCount, nameCount }: EliminationPlan): void {
    this.#store.release();
    this.#pool = this.#store.floats(Math.ceil(this.#room * entryCount) * (this.#complex ? 2 : 1));
    this.#names = this.#store.ints(Math.ceil(this.#room * nameCount));
  }

  #tryToFactor({ frontCount }: EliminationPlan): number {
    const n = this.#size, values = readAddress(this.#values), scales = writeAddress(this.#scales);
    const im = this.#complex ? 4 * this.#values.length : 0;
    const scaled = kernel.equilibrate(scales, n, readAddress(this.#starts), readAddress(this.#columns), values, im);
    const status = !scaled ? SINGULAR : kernel.factor(
      n,
      frontCount,
      readAddress(this.#fronts),
      values,
      im,
      scales,
      writeAddress(this.#records),
      readAddress(this.#places),
      writeAddress(this.#names),
      this.#names.length,
      writeAddress(this.#pool),
      this.#pool.length,
    );
    unstage();
    return status;
  }
}
