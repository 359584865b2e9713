/** Polylines in pixels: clipping, thinning and compact path data. */

/** Connected points, as x₀, y₀, x₁, y₁, … */
export type Run = number[];

/** The size of a drawing area in pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A point nearer than this to the line through its neighbours is dropped. */
const FLATNESS = 0.12;
/** A curve with more points than this loses the segments that only retrace it. */
const MAX_POINTS = 2500;
/** Lines are cut this far outside the area, so that their ends stay out of sight. */
const MARGIN = 4;
/** The widest column of pixels of which only the peaks are kept. Wider ones would show as a zigzag that is not there. */
const MAX_COLUMN = 2;
/** The cells along the side of a block of `Ink`. */
const BLOCK = 16;

/** The parts inside the area of the line through the points, by Liang and Barsky's method. NaN makes a gap. */
export function clip(x: ArrayLike<number>, y: ArrayLike<number>, { width, height }: Size): Run[] {
  const runs: Run[] = [], placed = (k: number) => Number.isFinite(x[k]) && Number.isFinite(y[k]);
  let run: Run | undefined, from = 0, to = 1;
  const narrow = (start: number, change: number, size: number) => {
    const a = (-MARGIN - start) / change, b = (size + MARGIN - start) / change;
    from = Math.max(from, Math.min(a, b));
    to = Math.min(to, Math.max(a, b));
  };
  for (let k = 0; k < x.length; k++) {
    if (run && placed(k) && x[k + 1] >= 0 && x[k + 1] <= width && y[k + 1] >= 0 && y[k + 1] <= height) {
      run.push(x[k + 1], y[k + 1]);
      continue;
    }
    // A point between two gaps is a segment of no length, which shows as a dot.
    const next = placed(k + 1) ? k + 1 : k;
    if (!placed(k) || (next === k && placed(k - 1))) {
      run = undefined;
      continue;
    }
    const dx = x[next] - x[k], dy = y[next] - y[k];
    from = 0;
    to = 1;
    narrow(x[k], dx, width);
    narrow(y[k], dy, height);
    if (from <= to) {
      if (!run) runs.push(run = [x[k] + from * dx, y[k] + from * dy]);
      run.push(x[k] + to * dx, y[k] + to * dy);
    }
    if (!(from <= to && to === 1)) run = undefined;
  }
  return runs;
}

/** Keeps the ends, and the highest and lowest of each stretch of points within one column of pixels. */
function keepPeaks(run: Run, columnWidth: number): Run {
  const kept = [run[0], run[1]];
  for (let start = 0, end = 0; start < run.length; start = end) {
    const column = Math.floor(run[start] / columnWidth);
    let low = start, high = start;
    for (; end < run.length && Math.floor(run[end] / columnWidth) === column; end += 2) {
      if (run[end + 1] < run[low + 1]) low = end;
      if (run[end + 1] > run[high + 1]) high = end;
    }
    for (const at of low < high ? [low, high] : [high, low]) kept.push(run[at], run[at + 1]);
  }
  kept.push(run[run.length - 2], run[run.length - 1]);
  return kept;
}

/** Douglas and Peucker's simplification, on pieces short enough to keep the time linear. */
function simplify(run: Run, tolerance: number): Run {
  const PIECE = 512, kept = [run[0], run[1]];
  const visit = (first: number, last: number) => {
    const dx = run[last] - run[first], dy = run[last + 1] - run[first + 1], length = dx * dx + dy * dy || 1;
    let farthest = 0, most = tolerance * tolerance;
    for (let at = first + 2; at < last; at += 2) {
      const u = run[at] - run[first], v = run[at + 1] - run[first + 1];
      const s = Math.max(0, Math.min(1, (u * dx + v * dy) / length)), distance = (u - s * dx) ** 2 + (v - s * dy) ** 2;
      if (distance > most) {
        most = distance;
        farthest = at;
      }
    }
    if (farthest === 0) return void kept.push(run[last], run[last + 1]);
    visit(first, farthest);
    visit(farthest, last);
  };
  for (let at = 0; at < run.length - 2; at += PIECE) visit(at, Math.min(at + PIECE, run.length - 2));
  return kept;
}

/** The square cells of an area that lines have passed through. Blocks of them that are full are crossed in one stride. */
class Ink {
  readonly #cell: number;
  readonly #columns: number;
  readonly #inked: Uint8Array;
  /** How many cells of each block are inked. */
  readonly #counts: Uint16Array;

  constructor({ width, height }: Size, cell: number) {
    const [columns, rows] = [width, height].map((side) => Math.ceil((side + 2 * MARGIN + 2) / cell / BLOCK) + 1);
    this.#cell = cell;
    this.#columns = columns;
    this.#inked = new Uint8Array(columns * rows * BLOCK ** 2);
    this.#counts = new Uint16Array(columns * rows);
  }

  /** Inks the segment from (a, b) to (c, d), and returns whether any of its cells was blank. */
  add(a: number, b: number, c: number, d: number): boolean {
    const cell = this.#cell, columns = this.#columns, inked = this.#inked, counts = this.#counts;
    const steps = Math.ceil(Math.max(Math.abs(c - a), Math.abs(d - b)) / cell) || 1;
    const x = (a + MARGIN + 1) / cell;
    const y = (b + MARGIN + 1) / cell;
    const dx = (c - a) / cell / steps;
    const dy = (d - b) / cell / steps;
    const across = 1 / Math.abs(dx), down = 1 / Math.abs(dy);
    let fresh = false;
    for (let k = 0; k <= steps; k++) {
      const u = x + k * dx, v = y + k * dy, i = u | 0, j = v | 0, column = i / BLOCK | 0, row = j / BLOCK | 0;
      const block = row * columns + column, index = j * columns * BLOCK + i;
      if (counts[block] === BLOCK * BLOCK) {
        const toSide = dx < 0 ? u - column * BLOCK : (column + 1) * BLOCK - u;
        const toEnd = dy < 0 ? v - row * BLOCK : (row + 1) * BLOCK - v;
        k += Math.min(steps, toSide * across, toEnd * down) | 0;
      } else if (inked[index] === 0) {
        inked[index] = 1;
        counts[block]++;
        fresh = true;
      }
    }
    return fresh;
  }
}

/** Drops the segments that pass only through square cells that earlier segments have inked. */
function dropRetraced(runs: Run[], area: Size, cell: number): Run[] {
  const ink = new Ink(area, cell), kept: Run[] = [];
  for (const run of runs) {
    let open: Run | undefined;
    for (let at = 2; at < run.length; at += 2) {
      if (!ink.add(run[at - 2], run[at - 1], run[at], run[at + 1])) open = undefined;
      else if (open) open.push(run[at], run[at + 1]);
      else kept.push(open = run.slice(at - 2, at + 2));
    }
  }
  return kept;
}

function isMonotone(run: Run): boolean {
  const direction = Math.sign(run[run.length - 2] - run[0]) || NaN;
  for (let at = 2; at < run.length; at += 2) if (!((run[at] - run[at - 2]) * direction >= -1e-9)) return false;
  return true;
}

/** The same picture from fewer points. `grain` is the size in pixels of the detail that may go; peaks never do. */
export function thinRun(run: Run, grain = 1): Run {
  return simplify(isMonotone(run) ? keepPeaks(run, Math.min(grain, MAX_COLUMN)) : run, FLATNESS * grain);
}

/** Thins the runs of one curve, clipped to `area`, however often it goes over the same ground. */
export function thin(runs: Run[], area: Size, grain = 1): Run[] {
  const count = (list: Run[]) => list.reduce((sum, run) => sum + run.length / 2, 0);
  if (runs.length < MAX_POINTS && runs.every(isMonotone)) return runs.map((run) => thinRun(run, grain));
  // Simplifying is the slower pass, so a very long curve loses its repeats first.
  const long = count(runs) > 40 * MAX_POINTS;
  const thinned = (long ? dropRetraced(runs, area, 1.4 * grain) : runs).map((run) => thinRun(run, grain));
  return !long && count(thinned) > MAX_POINTS ? dropRetraced(thinned, area, grain) : thinned;
}

/** One point of the area for each square cell that holds any. */
export function spots(x: ArrayLike<number>, y: ArrayLike<number>, { width, height }: Size, cell: number): Run[] {
  const columns = Math.ceil((width + 2) / cell), taken = new Uint8Array(columns * Math.ceil((height + 2) / cell));
  const found: Run[] = [];
  for (let k = 0; k < x.length; k++) {
    if (!(x[k] > -1 && x[k] < width + 1 && y[k] > -1 && y[k] < height + 1)) continue;
    const index = ((y[k] + 1) / cell | 0) * columns + ((x[k] + 1) / cell | 0);
    if (taken[index] === 0) {
      taken[index] = 1;
      found.push([x[k], y[k]]);
    }
  }
  return found;
}

/** Path data in relative moves, to a tenth of a pixel. `shape` is drawn at the end of each run. */
export function pathData(runs: readonly Run[], shape = ""): string {
  const number = (tenths: number) => (tenths < 0 ? "" : " ") + String(tenths / 10).replace(/^(-?)0\./, "$1.");
  return runs.map((run) => {
    const tenths = run.map((value) => Math.round(10 * value));
    const moves = tenths.slice(2).map((value, k) => number(value - tenths[k])).join("");
    return `M${tenths[0] / 10}${number(tenths[1])}${moves && "l"}${moves.trimStart()}${shape}`;
  }).join("");
}
