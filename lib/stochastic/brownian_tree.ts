/**
 * Brownian motion as a fixed tree of cells. A cell holds its increment W and its space-time area H, the mean height of
 * the path above its chord (Foster, Lyons and Oberhauser, 2020). Splitting a cell draws both for each part from their
 * exact conditional law, with normal numbers that depend only on the key and the place of the split.
 */
import type { Workspace } from "../linalg/workspace.ts";
import { Lanes } from "../numeric/lanes.ts";
import { streamKey } from "../numeric/random.ts";
import { timeSlack } from "../solve/schedule.ts";
import type { Increments } from "./contracts.ts";

/**
 * A cell splits at a node of the first of these grids that has one inside it. Halving alone would find the ends of
 * 100 or 1000 equal steps only at the bottom of the tree, so decimal grids are slipped in among the binary ones.
 */
// deno-fmt-ignore
const GRIDS = [
  2, 4, 8, 16, 10, 32, 6, 64, 128, 100, 256, 60, 512, 1024, 1e3, 2048, 4096, 600, 8192, 16384, 1e4, 2 ** 15, 6e3,
  2 ** 16, 2 ** 17, 1e5, 2 ** 18, 6e4, 2 ** 19, 2 ** 20, 1e6, 2 ** 21, 2 ** 22, 6e5, 2 ** 23, 2 ** 24, 1e7, 2 ** 25,
  6e6, 2 ** 26, 2 ** 27, 2 ** 28, 2 ** 29, 2 ** 30, 2 ** 31, 2 ** 32,
];
/** Each grid splits a cell at most once, since it is less than twice as fine as those before it. */
const DEPTHS = GRIDS.length + 2;

/** Rows of the lanes. A cell takes two, W and then H; the two parts of the cell split at each depth follow the root. */
const DW = 0, DZ = 1, ZERO = 2, NORMAL = 3, SPARE = 4, ROOT = 5;
const leftRow = (depth: number) => ROOT + 2 + 4 * depth;

/** The doubles that a tree holds for each process. */
export const TREE_ROWS: number = leftRow(DEPTHS);

/** A cell that is split. Places are shares of the span. */
class Split {
  from = 0.5;
  at = 0.5;
  to = 0.5;
  /** The row of the cell itself, and the index of the grid that split it. */
  row = 0;
  grid = 0;
  /** The counter of its normal numbers. */
  counter = 0.5;
  hasAreas = false;
}

/**
 * Reads any number of independent Wiener processes on one span. It remembers only the branch that it read last.
 * The law is exact at any times that do not share one of the span's 2³² finest cells.
 */
export class BrownianTree implements Increments {
  readonly dw: Float64Array;
  readonly dz: Float64Array;
  readonly #lanes: Lanes;
  readonly #first: number;
  readonly #length: number;
  /** Places that are closer than this differ only by the rounding of times. */
  readonly #slack: number;
  readonly #timeIntegrals: boolean;
  readonly #branch: Split[] = [];
  /** How many splits of the branch hold. */
  #depth = 0;
  /** Whether nothing has been joined to the result yet. */
  #empty = true;

  constructor(width: number, [first, last]: readonly [number, number], workspace: Workspace, timeIntegrals: boolean) {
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
    const lanes = this.#lanes, { keys } = lanes, dimension = keys.length / seeds.length;
    for (let i = 0; i < keys.length; i++) keys[i] = streamKey(seeds[Math.floor(i / dimension)], i % dimension);
    for (let k = 0; k < 2; k++) {
      lanes.normals(NORMAL, 0, k);
      lanes.blend(ROOT + k, Math.sqrt(this.#length / (k === 0 ? 1 : 12)), NORMAL, 0, ZERO, 0, ZERO);
    }
    this.#depth = 0;
    return this;
  }

  read(t: number, h: number): void {
    const lanes = this.#lanes, slack = this.#slack, branch = this.#branch;
    const one = (t - this.#first) / this.#length, other = (t + h - this.#first) / this.#length;
    const low = Math.min(one, other), high = Math.max(one, other);
    const start = low > slack ? low : 0, end = high < 1 - slack ? high : 1;
    let depth = this.#depth - 1;
    while (depth >= 0 && !(start > branch[depth].from + slack && end < branch[depth].to - slack)) depth--;
    this.#empty = true;
    if (depth < 0) this.#cover(0, ROOT, 0, 0, 1, start, end);
    else this.#cover(depth, branch[depth].row, branch[depth].grid, branch[depth].from, branch[depth].to, start, end);
    if (this.#empty) this.#join(ZERO, 1, 0);
    if (h >= 0) return;
    if (this.#timeIntegrals) lanes.blend(DZ, -1, DZ, -h, DW, 0, ZERO);
    lanes.blend(DW, -1, DW, 0, ZERO, 0, ZERO);
  }

  /** Joins the part [start, end] of the cell [from, to] to the result. */
  #cover(depth: number, row: number, grid: number, from: number, to: number, start: number, end: number): void {
    while (start < end) {
      if (start === from && end === to) return this.#take(depth - 1, row, 1, to - from);
      let split = this.#branch[depth];
      if (depth >= this.#depth || split.from !== from || split.to !== to) {
        let at = from;
        for (; grid < GRIDS.length; grid++) {
          at = Math.round((from + to) / 2 * GRIDS[grid]) / GRIDS[grid];
          if (at > from && at < to) break;
        }
        if (grid === GRIDS.length) return this.#coverLeaf(depth, row, from, to, start, end);
        split = this.#split(depth, row, grid, from, at, to, at);
      } else if (split.grid === GRIDS.length) return this.#coverLeaf(depth, row, from, to, start, end);
      const { at } = split;
      if (Math.abs(start - at) <= this.#slack) start = at;
      if (Math.abs(end - at) <= this.#slack) end = at;
      grid = split.grid;
      row = leftRow(depth++);
      if (end <= at) {
        to = at;
        continue;
      }
      if (start < at) this.#cover(depth, row, grid, from, at, start, at);
      start = Math.max(start, at);
      from = at;
      row += 2;
    }
  }

  /** A finest cell is split wherever it is read, always with the same numbers, which keeps the path continuous. */
  #coverLeaf(depth: number, row: number, from: number, to: number, start: number, end: number): void {
    const left = leftRow(depth);
    if (start > from) {
      this.#split(depth, row, GRIDS.length, from, start, to, -to);
      if (end === to) return this.#take(depth, left + 2, 1, to - start);
      this.#take(depth, left, -1, start - from);
    }
    this.#split(depth, row, GRIDS.length, from, end, to, -to);
    this.#take(depth, left, 1, end - from);
  }

  /** Draws the increments of the two parts. Given H, the bridge at share λ is N(6λμH, δλμ(1 − 3λμ)), μ = 1 − λ. */
  #split(depth: number, row: number, grid: number, from: number, at: number, to: number, counter: number): Split {
    this.#drawAreas(depth - 1);
    const split = this.#branch[depth] ??= new Split(), lanes = this.#lanes, left = leftRow(depth);
    split.from = from, split.at = at, split.to = to;
    split.row = row, split.grid = grid, split.counter = counter, split.hasAreas = false;
    this.#depth = depth + 1;
    const share = (at - from) / (to - from), product = share * (1 - share);
    const spread = Math.sqrt((to - from) * this.#length * product * (1 - 3 * product));
    lanes.normals(NORMAL, counter, 0);
    lanes.blend(left, share, row, 6 * product, row + 1, spread, NORMAL);
    lanes.blend(left + 2, 1, row, -1, left, 0, ZERO);
    return split;
  }

  /** Draws the areas of the two parts, given that λH₁ + μH₂ is H less half the bridge. Many reads never need them. */
  #drawAreas(depth: number): void {
    if (depth < 0 || this.#branch[depth].hasAreas) return;
    const split = this.#branch[depth], { from, at, to, row } = split, lanes = this.#lanes, left = leftRow(depth);
    const share = (at - from) / (to - from), rest = 1 - share, scale = 1 / (1 - 3 * share * rest);
    const spread = Math.sqrt((to - from) * this.#length * share * rest * scale / 12);
    lanes.normals(NORMAL, split.counter, 1);
    lanes.blend(SPARE, 1, row + 1, -0.5, left, share / 2, row);
    lanes.blend(left + 1, share * share * scale, SPARE, rest * spread, NORMAL, 0, ZERO);
    lanes.blend(left + 3, rest * rest * scale, SPARE, -share * spread, NORMAL, 0, ZERO);
    split.hasAreas = true;
  }

  /** Joins a part of the split at `depth`, forwards (`sign` 1) or backwards (−1). */
  #take(depth: number, row: number, sign: number, share: number): void {
    if (this.#timeIntegrals) this.#drawAreas(depth);
    this.#join(row, sign, sign * share * this.#length);
  }

  #join(row: number, sign: number, duration: number): void {
    const lanes = this.#lanes, dw = this.#empty ? ZERO : DW;
    if (this.#timeIntegrals) {
      lanes.blend(SPARE, 1, dw, sign / 2, row, 1, row + 1);
      lanes.blend(DZ, 1, this.#empty ? ZERO : DZ, duration, SPARE, 0, ZERO);
    }
    lanes.blend(DW, 1, dw, sign, row, 0, ZERO);
    this.#empty = false;
  }
}
