/** Sums of signed bit flips, the form in which Pauli strings are applied. */
import { pointEnclosure } from "./enclosure.ts";
import type { Enclosure } from "./bound_operator.ts";
import { AddingAction } from "./sparse_action.ts";
import { checkEntryCount, SparseMatrix } from "./sparse_matrix.ts";
import { readAddress, unstage, writeAddress } from "../../wasm/staging.ts";
import { addFlips, addRuns } from "../../platform/kernels.ts";
import type { Workspace } from "../../wasm/workspace.ts";

/** The kernel works on blocks of this many entries. */
export const SMALLEST_FLIP_SIZE = 16;

/** The operator (Fx)ᵢ = ±(re + i·im)·x[i xor mask], with the minus where `i & signs` has an odd number of bits. */
export interface Flip {
  readonly mask: number;
  readonly signs: number;
  readonly re: number;
  readonly im: number;
}

/** −1 if an odd number of bits is set, else 1. */
function sign(bits: number): number {
  for (let shift = 16; shift > 0; shift >>= 1) bits ^= bits >>> shift;
  return 1 - 2 * (bits & 1);
}

/** The matrix of a sum of flips. */
export function flipEntries(size: number, flips: readonly Flip[]): SparseMatrix {
  const groups = [...Map.groupBy(flips, ({ mask }) => mask)];
  checkEntryCount(size * groups.length);
  return SparseMatrix.collect(size, flips.some(({ im }) => im !== 0), (add) => {
    for (const [mask, group] of groups) {
      for (let i = 0; i < size; i++) {
        let a = 0, b = 0;
        for (const { signs, re, im } of group) {
          a += sign(i & signs) * re;
          b += sign(i & signs) * im;
        }
        add(i, i ^ mask, a, b);
      }
    }
  });
}

/** The diagonal of the real flips with no mask: the Walsh-Hadamard transform of their weights. */
function fillDiagonal(diagonal: Float64Array, flips: readonly Flip[]): void {
  for (const { signs, re } of flips) diagonal[signs] += re;
  for (let half = 1; half < diagonal.length; half *= 2) {
    for (let block = 0; block < diagonal.length; block += 2 * half) {
      for (let i = block; i < block + half; i++) {
        const a = diagonal[i], b = diagonal[i + half];
        diagonal[i] = a + b;
        diagonal[i + half] = a - b;
      }
    }
  }
}

/** Flips with real weights, as the kernel reads them. */
class FlipTable {
  readonly #masks: Int32Array;
  readonly #weights: Float64Array;
  /** How many there are of each of the kernel's three kinds. */
  readonly #counts: number[];
  /** The weights of the flips of one low bit with no sign, if there are any. */
  readonly #near: Float64Array | undefined;

  constructor(workspace: Workspace, all: readonly Flip[], part: "re" | "im") {
    const isNear = ({ mask, signs }: Flip) => signs === 0 && [1, 2, 4, 8].includes(mask);
    for (const flip of all.filter(isNear)) {
      const near = this.#near ??= workspace.floats(8), at = 2 * Math.log2(flip.mask);
      near.fill(near[at] + flip[part], at, at + 2);
    }
    const flips = all.filter((flip) => !isNear(flip));
    this.#masks = workspace.ints(2 * flips.length);
    this.#weights = workspace.floats(32 * flips.length);
    const kind = ({ mask, signs }: Flip) => (mask | signs) % SMALLEST_FLIP_SIZE === 0 ? 0 : 1 + mask % 2;
    this.#counts = [0, 1, 2].map((wanted) => flips.filter((flip) => kind(flip) === wanted).length);
    flips.toSorted((a, b) => kind(a) - kind(b)).forEach((flip, k) => {
      this.#masks.set([8 * flip.mask, 8 * flip.signs], 2 * k);
      for (let i = 0; i < 32; i++) this.#weights[32 * k + i] = flip[part] * sign(i & (flip.signs | 16));
    });
  }

  /** Adds (re + i·im) times the flips of the vector at `from` to the one at `to`. */
  add(to: number, from: number, re: number, im: number, n: number, plane: number): void {
    if (this.#masks.length === 0 && !this.#near) return;
    const whole = this.#counts[0], even = this.#counts[1], odd = this.#counts[2];
    const masks = readAddress(this.#masks), weights = readAddress(this.#weights);
    const near = this.#near ? readAddress(this.#near) : 0;
    if (re !== 0) addFlips(to, from, re, n, masks, whole, even, odd, weights, near);
    if (plane === 0) return;
    if (re !== 0) addFlips(to + plane, from + plane, re, n, masks, whole, even, odd, weights, near);
    if (im === 0) return;
    addFlips(to, from + plane, -im, n, masks, whole, even, odd, weights, near);
    addFlips(to + plane, from, im, n, masks, whole, even, odd, weights, near);
  }
}

/** A sum of flips in a workspace. It stores one diagonal, and a few numbers for each other flip. */
export class FlipAction extends AddingAction {
  readonly enclosure: Enclosure = pointEnclosure();
  readonly #size: number;
  readonly #plane: number;
  readonly #real: FlipTable;
  readonly #imaginary: FlipTable;
  readonly #diagonal: Float64Array | undefined;
  readonly #wholeDiagonal: Int32Array;

  constructor(workspace: Workspace, size: number, flips: readonly Flip[], complex: boolean) {
    super();
    this.#size = size;
    this.#plane = complex ? 8 * size : 0;
    this.#real = new FlipTable(workspace, flips.filter(({ mask, re }) => mask !== 0 && re !== 0), "re");
    this.#imaginary = new FlipTable(workspace, flips.filter(({ im }) => im !== 0), "im");
    this.#wholeDiagonal = workspace.ints(3);
    this.#wholeDiagonal[2] = 8 * size;
    const range = this.enclosure, still = flips.filter(({ mask, re }) => mask === 0 && re !== 0);
    if (still.length > 0) {
      const diagonal = this.#diagonal = workspace.floats(size);
      fillDiagonal(diagonal, still);
      range.left = range.right = diagonal[0];
      for (let i = 1; i < size; i++) {
        range.left = Math.min(range.left, diagonal[i]);
        range.right = Math.max(range.right, diagonal[i]);
      }
    }
    for (const { mask, signs, re, im } of flips) {
      // A flip is symmetric or antisymmetric, and its norm is the modulus of its weight.
      const symmetric = sign(mask & signs) > 0, moving = mask === 0 ? 0 : re;
      const width = Math.abs(symmetric ? moving : im), height = Math.abs(symmetric ? im : moving);
      range.left -= width;
      range.right += width;
      range.bottom -= height;
      range.top += height;
    }
  }

  add(out: Float64Array, x: Float64Array, re: number, im: number): void {
    const to = writeAddress(out), from = readAddress(x), plane = this.#plane;
    if (this.#diagonal) {
      addRuns(to, from, re, im, plane, readAddress(this.#wholeDiagonal), 1, readAddress(this.#diagonal), 0);
    }
    this.#real.add(to, from, re, im, this.#size, plane);
    this.#imaginary.add(to, from, -im, re, this.#size, plane);
    unstage();
  }
}
