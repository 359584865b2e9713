/** Charts with two axes. */
import { type Curve, extent, hasMarkers, type PlaneChart, type Range, type Scale } from "../chart.ts";
import { drawAxis, type Side, thickness, tickWidth } from "./axes.ts";
import { drawWarning, follow, type Line } from "./course.ts";
import { pathData, type Run, type Size, thinRun } from "./geometry.ts";
import { finestGrain, type Kit, moved, panelOf, type Plot, type Trace } from "./kit.ts";
import { textAt } from "./lettering.ts";
import { drawCurve, drawJumps, grainFor, stairs, stroke } from "./marks.ts";
import { colorScale, coverage, drawColorStrip, drawRaster } from "./raster.ts";
import { endsOf, place, placeAll, ticksOf } from "./scale.ts";

const TOP = 8;
const BAR = { gap: 12, width: 12 };
/** The free space around data, as a fraction of their range. */
const MARGIN = 0.05;
/** The envelope of what is not resolved spans this many samples on either side. */
const ENVELOPE_REACH = 8;

/** `values` with NaN wherever `keys` is not between the two bounds. */
function masked(values: Float64Array, keys: Float64Array, from: number, to: number): Float64Array {
  const kept = values.slice();
  for (let k = 0; k < keys.length; k++) if (!(keys[k] >= from && keys[k] <= to)) kept[k] = NaN;
  return kept;
}

/** The ranges of the points that can be drawn and are within the horizontal range. */
function dataRanges({ curves, raster, x, y }: PlaneChart): (Range | undefined)[] {
  if (raster) return [coverage(raster.x, x.log), coverage(raster.y, y.log)];
  const [from, to] = x.range ?? [x.log ? Number.MIN_VALUE : -Number.MAX_VALUE, Number.MAX_VALUE];
  const across = curves.map((curve) =>
    curve.band ? curve.x : masked(curve.x, curve.y, y.log ? Number.MIN_VALUE : -Number.MAX_VALUE, Number.MAX_VALUE)
  );
  const up = curves.flatMap((curve) =>
    [curve.y, ...Object.values(curve.band ?? {})].map((values) => masked(values, curve.x, from, to))
  );
  return [
    extent([...across, x.includes ?? []], x.log) ?? extent(curves.map((curve) => curve.x), x.log),
    extent([...up, y.includes ?? []], y.log) ?? extent(curves.map((curve) => curve.y), y.log),
  ];
}

/** Whether a curve ever reverses its horizontal direction. */
export function turnsBack({ x }: Curve): boolean {
  return x.some((value, k) => (value - x[k - 1]) * (x[k + 1] - value) < 0);
}

/** Finding the ends reads all the data, and fitting a figure to a size asks for them many times. */
const knownEnds = new WeakMap<PlaneChart, Range[]>();

function chooseEnds(chart: PlaneChart): Range[] {
  const { x, y, curves, raster, equalAxes } = chart, [across, up] = dataRanges(chart);
  const loose = !raster && !x.range && (equalAxes || curves.some((curve) => hasMarkers(curve) || turnsBack(curve)));
  return [
    endsOf(x.range ?? across, x.log, loose ? MARGIN : 0),
    endsOf(y.range ?? up, y.log, raster || y.range ? 0 : MARGIN),
  ];
}

function chooseScales(chart: PlaneChart, { width, height }: Size): Scale[] {
  if (!knownEnds.has(chart)) knownEnds.set(chart, chooseEnds(chart));
  const { x, y, equalAxes } = chart, ends = [...knownEnds.get(chart)!];
  const lengths = [width, height];
  if (equalAxes) {
    // Shrink the area to the data's shape, but widen an axis rather than let the area become a sliver.
    const spans = ends.map(([low, high]) => high - low);
    const room = [width, height];
    const perUnit = Math.min(room[0] / spans[0], room[1] / spans[1]);
    for (const k of [0, 1]) {
      lengths[k] = Math.round(Math.max(spans[k] * perUnit, room[k] / 4));
      const extra = lengths[k] - spans[k] * perUnit > 1 ? (lengths[k] / perUnit - spans[k]) / 2 : 0;
      ends[k] = [ends[k][0] - extra, ends[k][1] + extra];
    }
  }
  return [x, y].map(({ log }, k) => ({ ends: ends[k], log, length: lengths[k] }));
}

/** A band, or error bars, from pixel coordinates. */
function drawBand(curve: Curve, x: Float64Array, lower: Float64Array, upper: Float64Array, grain: number): string {
  if (curve.style === "step") [[x, lower], [, upper]] = [stairs(x, lower), stairs(x, upper)];
  const stretches: number[][] = [[]];
  x.forEach((_, k) => Number.isNaN(x[k] + lower[k] + upper[k]) ? stretches.push([]) : stretches.at(-1)!.push(k));
  if (hasMarkers(curve)) {
    const bars = stretches.flat().flatMap((k): Run[] => [
      [x[k], lower[k], x[k], upper[k]],
      ...[lower[k], upper[k]].map((y) => [x[k] - 3, y, x[k] + 3, y]),
    ]);
    return stroke(pathData(bars), curve, 1);
  }
  const outlines = stretches.filter((stretch) => stretch.length > 1).map((stretch) => [
    ...thinRun(stretch.flatMap((k) => [x[k], upper[k]]), grain),
    ...thinRun(stretch.reverse().flatMap((k) => [x[k], lower[k]]), grain),
  ]);
  return `<path d="${pathData(outlines, "z")}" fill="${curve.color}" fill-opacity=".22"/>`;
}

/** The line of a curve at these scales, whose vertical one is zoomed `zoom[1]` times. */
export function lineOf(curve: Curve, [x, y]: readonly Scale[], zoom: readonly number[] = [1, 1]): Line {
  return follow([curve.x, curve.y], curve.course, {
    area: { width: x.length, height: y.length },
    u: (point) => place(x, point[0]),
    v: (point) => y.length - place(y, point[1]),
    zoom: curve.x === curve.course?.t ? zoom[1] : Math.max(...zoom),
  });
}

/** The times and the bounds of a band that holds the samples wherever a curve against time is not resolved. */
function envelope({ x, y }: Curve, vague: readonly number[]): Float64Array[] {
  const around = (k: number) => extent([y.subarray(Math.max(0, k - ENVELOPE_REACH), k + ENVELOPE_REACH + 1)])!;
  const rows = vague.flatMap((k, at) => {
    const start = [x[k], ...around(k)];
    return vague[at + 1] === k + 1 ? [start] : [start, [x[k + 1], ...around(k + 1)], [NaN, NaN, NaN]];
  });
  return [0, 1, 2].map((column) => Float64Array.from(rows, (row) => row[column]));
}

function drawCurves(kit: Kit, { curves, raster, view }: PlaneChart, x: Scale, y: Scale) {
  const area = { width: x.length, height: y.length }, crowd = grainFor(curves);
  const bands: string[] = [], notes = new Set<string>(), traces: Trace[] = [];
  // A band that reaches zero runs off the bottom of a log axis.
  const edge = (value: number) => y.log && value <= 0 ? y.length + 5 : y.length - place(y, value);
  const shade = (curve: Curve, [at, lower, upper]: Float64Array[]) =>
    bands.push(drawBand(curve, placeAll(x, at), lower.map(edge), upper.map(edge), crowd));
  const lines = curves.toSorted((a, b) => Number(b.faint) - Number(a.faint)).map((curve) => {
    const { t, columns, jumps, vague } = lineOf(curve, [x, y], view?.zoom), { band, note } = curve;
    const u = placeAll(x, columns[0]), v = placeAll(y, columns[1], true), againstTime = curve.x === curve.course?.t;
    if (band) shade(curve, [curve.x, band.lower, band.upper]);
    if (vague.length > 0 && againstTime) shade(curve, envelope(curve, vague));
    if (vague.length > 0) notes.add(drawWarning(kit, area));
    if (!note) {
      traces.push({ pen: curve, u, v, columns, t: againstTime ? undefined : t });
      const grain = (curve.faint ? crowd : Math.sqrt(crowd)) * finestGrain(kit);
      return drawJumps(jumps, curve, area) + drawCurve(u, v, curve, area, { grain, halo: !!raster });
    }
    const side = v[1] < v[0] === !curve.noteAbove ? 1 : -1, drop = curve.noteAbove ? -4 : 12;
    const lettering = { size: 11, color: curve.color, anchor: side > 0 ? "start" : "end", rim: true } as const;
    notes.add(textAt(kit, (u[0] + u[1]) / 2 + 3 * side, (v[0] + v[1]) / 2 + drop, note, lettering));
    return drawCurve(u, v, curve, area, { width: 1.1 });
  });
  return { svg: (raster ? drawRaster(kit, raster, x, y) : "") + [...bands, ...lines, ...notes].join(""), traces };
}

function outline({ width, height }: Size): string {
  return `<rect width="${width}" height="${height}" fill="none" stroke="#888"/>`;
}

/** Draws a chart without its title and legend, in a plotting area of at most `room`. */
export function drawPlane(kit: Kit, chart: PlaneChart, room: Size): Plot {
  const [x, y] = chart.view?.scales ?? chooseScales(chart, room);
  const area = { width: x.length, height: y.length }, { raster } = chart;
  const ticks = ticksOf(x, 70), grid = !raster;
  // Labels that would touch are thinned out.
  const stride = Math.ceil((tickWidth(ticks) + 4) / (ticks[1]?.at - ticks[0]?.at)) || 1;
  const bottom: Side = {
    orient: "bottom",
    label: chart.x.label,
    ticks: ticks.filter((_, k) => k % stride === 0),
    grid,
  };
  const side: Side = { orient: "left", label: chart.y.label, ticks: ticksOf(y, 48), grid };
  const { svg: content, traces } = kit.sketch ? { svg: "", traces: [] } : drawCurves(kit, chart, x, y);
  let svg = drawAxis(kit, area, bottom) + drawAxis(kit, area, side) + panelOf(area, content) + outline(area);
  let right = Math.ceil(Math.max(6, tickWidth(ticks.slice(-1)) / 2 + (ticks.at(-1)?.at ?? 0) - x.length));
  if (raster?.bar) {
    const strip = { width: BAR.width, height: area.height };
    const marks = ticksOf(colorScale(raster, area.height), 48, raster.colors === "cyclic");
    const bar: Side = { orient: "right", label: raster.scale.label, ticks: marks, grid: false };
    const parts = drawColorStrip(kit, raster, strip) + drawAxis(kit, strip, bar) + outline(strip);
    svg += moved(area.width + BAR.gap, 0, parts);
    right = BAR.gap + BAR.width + thickness(kit, area, bar);
  }
  const left = thickness(kit, area, side), height = TOP + area.height + thickness(kit, area, bottom);
  const panels = [{ chart, scales: [x, y], traces }];
  return { svg: moved(left, TOP, svg), width: left + area.width + right, height, left, right, panels };
}
