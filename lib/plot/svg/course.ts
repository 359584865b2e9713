/** From the samples of a solution to the points of its line, at the scale at which it is drawn. */
import { type Course, JUMP, VISIBLE_DOUBT } from "../chart.ts";
import { Interpolator } from "../sampling/interpolation.ts";
import type { Run, Size } from "./geometry.ts";
import type { Kit } from "./kit.ts";
import { textAt } from "./lettering.ts";

/** Where and how large a curve is drawn. */
export interface Projection {
  readonly area: Size;
  /** The pixels of a point. */
  readonly u: (point: Float64Array) => number;
  readonly v: (point: Float64Array) => number;
  /** How many times larger errors look than they did when the curve was sampled. */
  readonly zoom: number;
}

/** A line with gaps where the solution jumps or is not resolved. */
export interface Line {
  readonly t?: Float64Array;
  readonly columns: readonly Float64Array[];
  /** The two ends of each jump, in pixels. */
  readonly jumps: Run[];
  /** The samples after which a part that can be seen is not resolved. */
  readonly vague: number[];
}

/** How far the line may be from the interpolant, in pixels. With very many samples, the second holds. */
const FLATNESS = 0.15, CROWDED = { samples: 200_000, flatness: 1 };
/** Against time, samples nearer than this many pixels are joined whatever lies between, and so fill their envelope. */
const NARROW = 1 / 16;
/** The samples of a noisy path are joined while they are at most `pixels` apart in time, or else up to a `zoom`. */
const NOISY = { pixels: 8, zoom: 4 };
/** Against time there is a point at least this often, for the pointer to read. */
const SPACING = 3;
const MAX_DEPTH = 24;

/** The line through `columns`. Without a course they are joined as they are. */
export function follow(columns: readonly Float64Array[], course: Course | undefined, projection: Projection): Line {
  if (!course) return { columns, jumps: [], vague: [] };
  const { t, doubt, noise = 0 } = course, { area, u, v, zoom } = projection, againstTime = columns[0] === t;
  const crowded = t.length > CROWDED.samples, flatness = crowded ? CROWDED.flatness : FLATNESS;
  const times: number[] = [], out = columns.map((): number[] => []), jumps: Run[] = [], vague: number[] = [];
  // Each depth of the bisection has its own point, and the samples have the last.
  const points = Array.from({ length: MAX_DEPTH + 2 }, () => new Float64Array(columns.length));
  const sample = points[MAX_DEPTH + 1], gap = sample.map(() => NaN);

  const interpolator = new Interpolator(t, columns);

  function add(time: number, point: Float64Array): void {
    times.push(time);
    for (let c = 0; c < out.length; c++) out[c].push(point[c]);
  }

  /** Whether all within `margin` of the segment from (a, b) to (c, d) is outside the area. */
  function hidden(a: number, b: number, c: number, d: number, margin: number): boolean {
    return Math.max(a, c) < -margin || Math.min(a, c) > area.width + margin ||
      Math.max(b, d) < -margin || Math.min(b, d) > area.height + margin;
  }

  /** Adds the points that are needed between two times, at which the line passes (a, b) and (c, d). */
  function bisect(k: number, from: number, to: number, a: number, b: number, c: number, d: number, depth: number) {
    const time = (from + to) / 2, point = points[depth];
    interpolator.read(point, k, time);
    const x = u(point), y = v(point), chord = Math.abs(c - a) + Math.abs(d - b);
    const bend = Math.abs(x - (a + c) / 2) + Math.abs(y - (b + d) / 2);
    // The middle of an S lies on its chord, so a long interval is split at least once.
    const long = !crowded && (depth === 0 && chord > 12 || againstTime && Math.abs(c - a) > SPACING);
    if (!(bend > flatness || long && bend >= 0) || depth === MAX_DEPTH) return;
    if (againstTime ? hidden(a, 0, c, 0, 1) : hidden(a, b, c, d, 2 * bend + chord / 4)) return;
    if (hidden(0, b, 0, d, 2 * bend + chord / 4)) return;
    bisect(k, from, time, a, b, x, y, depth + 1);
    add(time, point);
    bisect(k, time, to, x, y, c, d, depth + 1);
  }

  /** Whether an interval that is not resolved is a straight line all the same. */
  function joins(noisy: boolean, width: number): boolean {
    return againstTime ? width <= (noisy ? NOISY.pixels : NARROW) : noisy && zoom <= NOISY.zoom;
  }

  for (let k = -1, a = NaN, b = NaN; k + 1 < t.length; k++) {
    for (let c = 0; c < columns.length; c++) sample[c] = columns[c][k + 1];
    const c = u(sample), d = v(sample);
    if (Number.isFinite(a + b + c + d)) {
      if (doubt[k] >= JUMP) {
        jumps.push([a, b, c, d]);
        add(NaN, gap);
      } else if (doubt[k] * zoom <= VISIBLE_DOUBT) {
        if (t[k + 1] !== t[k] && noise < VISIBLE_DOUBT) bisect(k, t[k], t[k + 1], a, b, c, d, 0);
      } else if (!joins(doubt[k] <= noise, Math.abs(c - a))) {
        if (!(againstTime ? hidden(a, 0, c, 0, 0) : hidden(a, b, c, d, 0))) vague.push(k);
        add(NaN, gap);
      }
    }
    add(t[k + 1], sample);
    a = c;
    b = d;
  }
  return { t: new Float64Array(times), columns: out.map((column) => new Float64Array(column)), jumps, vague };
}

/** Says in the corner of an area that some of its curves are not resolved. */
export function drawWarning(kit: Kit, { width }: Size): string {
  return textAt(kit, width - 4, 12, "dots: not resolved", { size: 10, anchor: "end", color: "#666", rim: true });
}
