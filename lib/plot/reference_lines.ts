/** The dashed lines of known slope on a convergence plot. A point is [log x, log y]. */
import { type Curve, extent, type Range } from "./chart.ts";
import { formatNumber } from "./text.ts";

interface Wanted {
  /** The slopes to draw; by default the fitted ones. */
  readonly orders?: readonly number[];
  /** The order of each curve's method. */
  readonly declared?: readonly number[];
  /** The range of the vertical axis, if it is fixed. */
  readonly range?: Range;
}

interface Trend {
  readonly slope: number;
  readonly declared?: number;
  readonly points: number[][];
}

/** The line v = offset + slope·u between two values of u, over (+1) or under (−1) its curve. */
interface Placing {
  readonly slope: number;
  readonly offset: number;
  readonly ends: number[];
  readonly side: number;
}

/** A line's distance from its curve and from others, and the size of its note, as shares of a small plot's sides. */
const GAP = 0.045, CLEARANCE = 0.025, NOTE = { width: 0.22, height: 0.085 };
/** Where a line may start along its curve, in the order of preference, and how much of the curve it covers. */
const STARTS = [0.1, 0.3, 0.5, 0], LENGTH = 0.4;

function logPoints({ x, y }: Curve): number[][] {
  return Array.from(x, (value, k) => [Math.log(value), Math.log(y[k])])
    .filter((point) => point.every(Number.isFinite)).sort((a, b) => a[0] - b[0]);
}

/** A curve's median slope, which neither a rounding floor nor a blow-up moves much, and its points on it. */
function trend(points: number[][], declared?: number): Trend[] {
  const slopes = points.slice(1).map(([u, v], k) => (v - points[k][1]) / (u - points[k][0]));
  const sorted = slopes.filter(Number.isFinite).sort((a, b) => Math.abs(a) - Math.abs(b));
  if (sorted.length === 0) return [];
  const slope = sorted[sorted.length >> 1];
  const follows = (k: number) => Math.abs(slopes[k] - slope) <= 0.25 * Math.abs(slope);
  return [{ slope, declared, points: points.filter((_, k) => follows(k - 1) || follows(k)) }];
}

/** At least about a hundred points along a polygon. */
function filled(points: number[][]): number[][] {
  const length = Math.ceil(100 / points.length);
  return points.slice(1).flatMap((end, k) =>
    Array.from({ length }, (_, j) => points[k].map((from, axis) => from + (end[axis] - from) * j / length))
  );
}

function placeBeside({ slope: own, points }: Trend, order: number, start: number, side: number, gap: number): Placing {
  const slope = Math.sign(own) * Math.abs(order), first = points[0][0], width = points.at(-1)![0] - first;
  const ends = [start, start + LENGTH].map((share) => first + (slope > 0 ? share : 1 - share) * width)
    .sort((a, b) => a - b);
  // The line must pass the points beside it, and their neighbours at either end.
  const beside = points.filter((_, k) => !(points[k + 1]?.[0] <= ends[0]) && !(points[k - 1]?.[0] >= ends[1]));
  const offset = extent([beside.map(([u, v]) => v - slope * u)])![side > 0 ? 1 : 0] + side * gap;
  return { slope, offset, ends, side };
}

/** Two opposite corners of the note, which starts at the middle of the line and leans away from it. */
function noteCorners({ slope, offset, ends, side }: Placing, width: number, height: number): number[][] {
  const u = (ends[0] + ends[1]) / 2, v = offset + slope * u;
  return [[u, v], [u - side * Math.sign(slope) * NOTE.width * width, v + side * NOTE.height * height]];
}

/**
 * For each order, a short line beside one of the curves that come nearest to it, where it covers the least. A curve whose
 * method `declared` that order, and roughly shows it, goes before the others.
 */
export function referenceLines(curves: readonly Curve[], { orders, declared, range }: Wanted): Curve[] {
  const polygons = curves.map(logPoints), trends = polygons.flatMap((points, k) => trend(points, declared?.[k]));
  if (trends.length === 0) return [];
  const along = (axis: number) => extent(trends.map(({ points }) => points.map((point) => point[axis])))!;
  const [left, right] = along(0), [low, high] = range?.map(Math.log) ?? along(1);
  const width = right - left, height = high - low;
  let drawn = polygons.flatMap(filled);

  function covered(line: Placing): number {
    const { slope, offset, ends } = line, [[a, b], [c, d]] = noteCorners(line, width, height);
    const outside = c < left - 0.05 * width || c > right + 0.05 * width ||
      ends.some((u) => Math.abs(offset + slope * u - (low + high) / 2) > (range ? 0.5 : 0.6) * height);
    return outside ? Infinity : drawn.filter(([u, v]) =>
      (u - a) * (u - c) <= 0 && (v - b) * (v - d) <= 0 ||
      u >= ends[0] && u <= ends[1] && Math.abs(v - offset - slope * u) < CLEARANCE * height
    ).length;
  }

  const fitted = trends.map(({ slope }) => Math.abs(slope))
    .map((p) => p < 1.75 ? Math.round(2 * p) / 2 : Math.round(p));
  return [...new Set(orders ?? fitted)].filter((order) => order !== 0).map((order): Curve => {
    function distance({ slope, declared }: Trend): number {
      const off = Math.abs(Math.abs(slope) - Math.abs(order));
      return declared === Math.abs(order) && off < declared / 4 ? 0 : Math.max(0.3, off);
    }
    const least = Math.min(...trends.map(distance)), nearest = trends.filter((each) => distance(each) === least);
    const [{ line }] = [-1, 1].flatMap((side) =>
      STARTS.flatMap((start) =>
        nearest.map((each) => placeBeside(each, order, start, side, GAP * height))
          .sort((a, b) => side * (b.offset - a.offset))
      )
    ).map((line) => ({ line, cost: covered(line) })).sort((a, b) => a.cost - b.cost || 0);
    const { slope, offset, ends, side } = line, points = ends.map((u) => [u, offset + slope * u]);
    drawn = drawn.concat(filled(points), filled(noteCorners(line, width, height)));
    const [x, y] = [0, 1].map((axis) => Float64Array.from(points, (point) => Math.exp(point[axis])));
    const note = `slope ${formatNumber(slope, 3).replace("-", "−")}`;
    return { x, y, note, noteAbove: side > 0, style: "dashed", color: "#666666", marker: 0, faint: false };
  });
}
