/** Thins data that are too many to carry, to what a reader would see at some zoom, which is then the limit. */
import { type Curve, hasMarkers, type PlaneChart, type Raster, type Scale } from "../chart.ts";
import { clip, type Run, spots, thin } from "../svg/geometry.ts";
import { lineOf, turnsBack } from "../svg/plane.ts";
import { colorScale, sharesByPixel } from "../svg/raster.ts";
import { place, placeAll, valueAt } from "../svg/scale.ts";

/** Fewer data, and the zoom along each axis up to which they look the same. */
interface Lighter<Data> {
  readonly data: Data;
  readonly limits: number[];
}

/** A line longer than this many pixels covers its ground at any zoom that could be stored, and is slow to thin. */
const MAX_LENGTH = 2e6;

function magnified(scales: readonly Scale[], factors: readonly number[]): Scale[] {
  return scales.map((scale, axis) => ({ ...scale, length: scale.length * factors[axis] }));
}

/** The places of the highest and the lowest of each list within each column of pixels, and of the gaps. */
function peakPlaces(x: Float64Array, lists: readonly Float64Array[], scale: Scale): number[] {
  const places: number[] = [], [y] = lists;
  const columnOf = (k: number) =>
    Number.isFinite(y[k]) ? Math.max(-1, Math.min(scale.length + 1, Math.floor(place(scale, x[k])))) : NaN;
  for (let start = 0, end = 0; start < x.length; start = end) {
    const column = columnOf(start), kept = new Set([start]);
    while (end < x.length && Object.is(columnOf(end), column)) end++;
    for (const values of Number.isNaN(column) ? [] : lists) {
      let low = start, high = start;
      for (let k = start; k < end; k++) {
        if (values[k] < values[low]) low = k;
        if (values[k] > values[high]) high = k;
      }
      kept.add(low).add(high).add(end - 1);
    }
    places.push(...[...kept].sort((a, b) => a - b));
  }
  return places;
}

/** A curve that runs one way keeps the peaks of narrow columns. */
function lightenGraph(curve: Curve, scales: readonly Scale[], numbers: number): Lighter<Curve> {
  const { band } = curve;
  const limits = [Math.max(1, numbers / (band ? 32 : 8) / scales[0].length), curve.course ? 10 : Infinity];
  const fine = magnified(scales, [limits[0], curve.course ? limits[1] : 1]);
  const [x, y] = band ? [curve.x, curve.y] : lineOf(curve, [scales[0], fine[1]]).columns;
  const places = peakPlaces(x, [y, ...Object.values(band ?? {})], fine[0]);
  const pick = (values: Float64Array) => Float64Array.from(places, (k) => values[k]);
  const lists = { x: pick(x), y: pick(y), band: band && { lower: pick(band.lower), upper: pick(band.upper) } };
  return { data: { ...curve, ...lists, course: undefined }, limits };
}

/** A tangle or a cloud keeps what adds ink. */
function lightenTangle(curve: Curve, scales: readonly Scale[], numbers: number): Lighter<Curve> {
  const { columns } = lineOf(curve, scales), inLayout = columns.map((column, axis) => placeAll(scales[axis], column));
  let length = 0;
  for (let k = 1; k < columns[0].length; k++) {
    length += Math.min(scales[0].length, Math.abs(inLayout[0][k] - inLayout[0][k - 1])) || 0;
  }
  const first = curve.style !== "points" && length < MAX_LENGTH ? 4 : 2;
  for (let zoom = first;; zoom /= 2) {
    const [x, y] = magnified(scales, [zoom, zoom]), area = { width: x.length, height: y.length };
    const [u, v] = inLayout.map((column) => column.map((pixel) => zoom * pixel));
    const runs: Run[] = curve.style === "points" ? spots(u, v, area, 1.5) : thin(clip(u, v, area), area);
    const points: number[] = [];
    for (const run of runs) {
      for (const value of run) points.push(value);
      if (curve.style !== "points") points.push(NaN, NaN);
    }
    if (points.length > numbers && zoom > 1) continue;
    const column = (of: (k: number) => number) => new Float64Array(points.length / 2).map((_, k) => of(2 * k));
    const lists = { x: column((k) => valueAt(x, points[k])), y: column((k) => valueAt(y, points[k + 1])) };
    return { data: { ...curve, ...lists, course: undefined }, limits: [zoom, zoom] };
  }
}

function lightenRaster(raster: Raster, scales: readonly Scale[], numbers: number): Lighter<Raster> {
  // A side that is short enough keeps its cells, and leaves the more for the other.
  const even = Math.sqrt(numbers / (scales[0].length * scales[1].length)), sizes = [raster.x.length, raster.y.length];
  const [width, height] = scales.map(({ length }, axis) => {
    const other = Math.min(sizes[1 - axis], even * scales[1 - axis].length);
    return Math.ceil(Math.max(length, Math.min(sizes[axis], numbers / other)));
  });
  const counts = [width, height], unit = colorScale(raster, 1);
  const [x, y] = scales.map((scale, axis) =>
    new Float64Array(counts[axis]).map((_, k) => valueAt({ ...scale, length: counts[axis] }, k + 0.5))
  );
  const values = sharesByPixel(raster, scales, { width, height }).map((share) => valueAt(unit, share));
  return { data: { ...raster, x, y, values }, limits: scales.map(({ length }, axis) => counts[axis] / length) };
}

/** The chart with about `numbers` numbers at most in each curve and in its heat map. */
export function lighten(chart: PlaneChart, scales: readonly Scale[], numbers: number): Lighter<PlaneChart> {
  const curves = chart.curves.map((curve): Lighter<Curve> => {
    const graph = !turnsBack(curve) && !hasMarkers(curve);
    if (2 * curve.x.length <= numbers || curve.band && !graph) return { data: curve, limits: [] };
    return (graph ? lightenGraph : lightenTangle)(curve, scales, graph ? numbers / 2 : numbers);
  });
  const raster = chart.raster && chart.raster.values.length > numbers
    ? lightenRaster(chart.raster, scales, numbers)
    : { data: chart.raster, limits: [] };
  const limits = [0, 1].map((axis) => Math.min(...[...curves, raster].map(({ limits }) => limits[axis] ?? Infinity)));
  return { data: { ...chart, curves: curves.map(({ data }) => data), raster: raster.data }, limits };
}
