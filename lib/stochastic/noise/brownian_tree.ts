/**
 * Brownian motion as a fixed tree of cells. A cell holds its increment W and its space-time area H, the mean height of
 * the path above its chord (Foster, Lyons and Oberhauser, 2020). Splitting a cell draws both for each part from their
 * exact conditional law, with normal numbers that depend only on the key and the place of the split.
 */
import type { Workspace } from "../../wasm/workspace.ts";
import { Lanes } from "../../numeric/random/lanes.ts";
import { streamKey } from "../../numeric/random/random.ts";
import { timeSlack } from "../../core/schedule.ts";
import type { Increments } from "./contracts.ts";

/**
 * A cell splits at a node of the first of these grids that has one inside it. Halving alone would find the ends of
 * 100 or 1000 equal steps only at the bottom of the tree, so decimal grids are slipped in among the binary ones.
 */
// deno-fmt-ignore
const GRIDS = [
  2, 4, 8, 16, 10, 32, 6, 64, 128, 100, 256, 60, 512, 1024, 1e3, 2048, 4096, 600, 8192, 16384, 1e4, 2 ** 15, 6e3,
  2 ** 16, 2 ** 17, 1e5, 2 ** 18, 6e4, 2 ** 19, 2 ** 20, 1e6, 2 ** 21, 2 ** 22, 6e5, 2 ** 23, 2 ** 24, 1e7, 2 ** 25,
  6e6, 2 ** 26, 2 ** 27, 1e8, 2 ** 28, 2 ** 29, 2 ** 30, 2 ** 31, 2 ** 32,
];
/** Each grid splits a cell at most once, since the grids before it have left no cell longer than its own. */
const DEPTHS = GRIDS.length + 2;

/** Whether the ends of this many equal steps lie so deep in the tree that they cost several times the least. */
export function isDear(steps: number): boolean {
  return !GRIDS.some((grid) => grid <= 5 * steps && grid % steps === 0);
}

/** In place of `GRIDS`: a grid of this many cells, which need not be a whole number, and its halves. */
function gridsFrom(cells: number): number[] {
  return Array.from({ length: Math.ceil(Math.log2(2 ** 32 / cells)) + 1 }, (_, k) => cells * 2 ** k);
}

/** Rows of the lanes. Then come four for each depth: W and H of the left part of its split, and of the right part. */
const DW = 0, DZ = 1, ZERO = 2, NORMAL = 3, SPARE = 4, PARTS = 5;
const LEFT = 0, RIGHT = 2;

/** The doubles that a tree holds for each process. */
export const TREE_ROWS: number = PARTS + 4 * DEPTHS;

/** A cell that is split. Places are shares of the span. */
class Split {
  from = 0.5;
  at = 0.5;
  to = 0.5;
  /** Which part of the split above it the cell is. */
  side = LEFT;
  /** The index of the grid that split it; past the last for a finest cell. */
  grid = 0;
  hasAreas = false;
}

/**
 * Reads any number of independent Wiener processes on one span. It remembers only the branch that it read last.
 * The law is exact at any times that do not share one of the span's 2³² finest cells.
 */
export class BrownianTree implements Increments {
  readonly dw: Float64Array;
  readonly dz: Float64Array;
  readonly cells?: number;
  readonly #grids: readonly number[];
  readonly #lanes: Lanes;
  readonly #first: number;
  readonly #length: number;
  /** Places that are closer than this differ only by the rounding of times. */
  readonly #slack: number;
  readonly #timeIntegrals: boolean;
  /** The whole span is the left part of the first split. */
  readonly #branch = [Object.assign(new Split(), { from: 0, at: 1, to: 1, hasAreas: true })];
  /** The last split of the branch that holds. */
  #depth = 0;
  /** The rows that have been lent. */
  readonly #views: Float64Array[] = [];
  /** Whether nothing has been joined to the result yet. */
  #empty = true;

  /** With `cells`, it is another path with the same two ends, which is cheapest to read in that many equal steps. */
  constructor(
    width: number,
    [first, last]: readonly [number, number],
    workspace: Workspace,
    timeIntegrals: boolean,
    cells?: number,
  ) {
    this.cells = cells;
    this.#grids = cells ? gridsFrom(cells) : GRIDS;
    this.#lanes = new Lanes(TREE_ROWS, width, workspace);
    this.dw = this.#lanes.row(DW);
    this.dz = this.#lanes.row(DZ);
    this.#first = Math.min(first, last);
    this.#length = Math.abs(last - first);
    this.#slack = timeSlack(Math.max(Math.abs(first), Math.abs(last))) / this.#length;
    this.#timeIntegrals = timeIntegrals;
  }

  /** Starts on the paths of these seeds, which share the width equally. */
  plant(seeds: ArrayLike<number>): this {
    const { keys } = this.#lanes, dimension = keys.length / seeds.length;
    for (let i = 0; i < keys.length; i++) keys[i] = streamKey(seeds[Math.floor(i / dimension)], i % dimension);
    return this.#sprout();
  }

  /** The same for an even number of paths, in pairs whose entries alternate. They may fill only the start of the width. */
  plantPairs(seeds: ArrayLike<number>, dimension: number): this {
    const { keys } = this.#lanes;
    for (let k = 0; k < seeds.length; k++) {
      for (let j = 0; j < dimension; j++) keys[(k - k % 2) * dimension + 2 * j + k % 2] = streamKey(seeds[k], j);
    }
    this.#lanes.width = seeds.length * dimension;
    return this.#sprout();
  }

  #sprout(): this {
    const lanes = this.#lanes;
    for (let k = 0; k < 2; k++) {
      lanes.normals(NORMAL, 0, k);
      lanes.blend(PARTS + k, Math.sqrt(this.#length / (k === 0 ? 1 : 12)), NORMAL, 0, ZERO, 0, ZERO);
    }
    this.#depth = 0;
    return this;
  }

  /** Like `read`, but returns the increments, and spares their copy to `dw` if it can. They are valid until the next read. */
  borrow(t: number, h: number): Float64Array {
    return this.#read(t, h, h > 0 && !this.#timeIntegrals) ?? this.dw;
  }

  read(t: number, h: number): void {
    this.#read(t, h, false);
  }

  #read(t: number, h: number, lends: boolean): Float64Array | undefined {
    const lanes = this.#lanes, slack = this.#slack, branch = this.#branch;
    const one = (t - this.#first) / this.#length, other = (t + h - this.#first) / this.#length;
    const start = Math.min(one, other), end = Math.min(1, Math.max(one, other));
    let depth = this.#depth;
    while (depth > 0 && !(start > branch[depth].from + slack && end < branch[depth].to - slack)) depth--;
    if (branch[depth].grid === this.#grids.length) depth--;
    this.#empty = true;
    // Visits, from left to right, the largest cells that lie in the interval.
    for (let side = depth > 0 && start >= branch[depth].at - slack ? RIGHT : LEFT;;) {
      const above = branch[depth], from = side ? above.at : above.from, to = side ? above.to : above.at;
      if (!(end > from + slack)) break;
      const fromStart = start <= from + slack, toEnd = end >= to - slack;
      if (lends && this.#empty && fromStart && toEnd && end <= to + slack) {
        const row = PARTS + 4 * depth + side;
        return this.#views[row] ??= lanes.row(row);
      }
      if (fromStart && toEnd) this.#join(depth, side, 1);
      else {
        const split = depth < this.#depth && branch[depth + 1].side === side
          ? branch[depth + 1]
          : this.#open(depth, side);
        if (split.grid < this.#grids.length) {
          depth++;
          side = start >= split.at - slack ? RIGHT : LEFT;
          continue;
        }
        // A finest cell is split wherever it is read, always with the same numbers, which keeps the path continuous.
        if (!fromStart) this.#joinPiece(depth + 1, start, toEnd ? RIGHT : LEFT, toEnd ? 1 : -1);
        if (!toEnd) this.#joinPiece(depth + 1, end, LEFT, 1);
      }
      if (end <= to + slack) break;
      while (side === RIGHT) side = branch[depth--].side;
      side = RIGHT;
    }
    if (this.#empty) {
      this.dw.fill(0);
      this.dz.fill(0);
    } else if (h < 0) {
      lanes.blend(DZ, -1, DZ, -h, DW, 0, ZERO);
      lanes.blend(DW, -1, DW, 0, ZERO, 0, ZERO);
    }
  }

  /** Splits one part of the split at `depth`. */
  #open(depth: number, side: number): Split {
    const above = this.#branch[depth], split = this.#branch[depth + 1] ??= new Split();
    const from = side ? above.at : above.from, to = side ? above.to : above.at;
    let grid = above.grid, at = from;
    for (; grid < this.#grids.length; grid++) {
      const node = Math.floor((from + to) / 2 * this.#grids[grid] + 0.5);
      if ((at = node / this.#grids[grid]) > from && at < to) break;
    }
    if (!above.hasAreas) this.#drawAreas(depth);
    split.from = from, split.at = grid < this.#grids.length ? at : from, split.to = to;
    split.side = side, split.grid = grid;
    this.#depth = depth + 1;
    if (grid < this.#grids.length) this.#drawIncrements(depth + 1);
    return split;
  }

  /** Draws W for the two parts. Given H, the bridge at share λ is N(6λμH, δλμ(1 − 3λμ)), with μ = 1 − λ. */
  #drawIncrements(depth: number): void {
    const split = this.#branch[depth], { from, at, to } = split, lanes = this.#lanes;
    const left = PARTS + 4 * depth, whole = left - 4 + split.side;
    const share = (at - from) / (to - from), product = share * (1 - share);
    const spread = Math.sqrt((to - from) * this.#length * product * (1 - 3 * product));
    lanes.splitIncrements(left, whole, split.grid < this.#grids.length ? at : -to, share, 6 * product, spread);
    split.hasAreas = false;
  }

  /** Draws H for the two parts, given that λH₁ + μH₂ is H less half the bridge. Many reads never need them. */
  #drawAreas(depth: number): void {
    const split = this.#branch[depth], { from, at, to } = split, lanes = this.#lanes;
    const left = PARTS + 4 * depth, whole = left - 4 + split.side;
    const share = (at - from) / (to - from), rest = 1 - share, scale = 1 / (1 - 3 * share * rest);
    const spread = Math.sqrt((to - from) * this.#length * share * rest * scale / 12);
    lanes.splitAreas(left, whole, split.grid < this.#grids.length ? at : -to, share, scale, spread);
    split.hasAreas = true;
  }

  /** Splits the finest cell at `depth` at the place `at`, and joins one part. */
  #joinPiece(depth: number, at: number, side: number, sign: number): void {
    const split = this.#branch[depth];
    if (split.at !== at) {
      split.at = at;
      this.#drawIncrements(depth);
    }
    this.#join(depth, side, sign);
  }

  /** Extends the result by one part of the split at `depth`, run forwards (`sign` 1) or backwards (−1). */
  #join(depth: number, side: number, sign: number): void {
    const lanes = this.#lanes, dw = this.#empty ? ZERO : DW, part = PARTS + 4 * depth + side;
    if (this.#timeIntegrals) {
      const { from, at, to, hasAreas } = this.#branch[depth];
      if (!hasAreas) this.#drawAreas(depth);
      lanes.blend(SPARE, 1, dw, sign / 2, part, 1, part + 1);
      lanes.blend(DZ, 1, this.#empty ? ZERO : DZ, sign * (side ? to - at : at - from) * this.#length, SPARE, 0, ZERO);
    }
    lanes.blend(DW, 1, dw, sign, part, 0, ZERO);
    this.#empty = false;
  }
}
