/** Charts with two axes. */
import { type Curve, extent, hasMarkers, type PlaneChart, type Range } from "../chart.ts";
import { drawAxes, type Side, thickness, tickWidth } from "./axes.ts";
import { pathData, type Run, type Size, thinRun } from "./geometry.ts";
import { drawCurve, type Drawing, grainFor, moved, rimmedText, stairs, stroke } from "./marks.ts";
import { colorScale, coverage, drawColorStrip, drawRaster } from "./raster.ts";
import { endsOf, place, type Scale, ticksOf, type VegaModule } from "./scale.ts";

/** A drawing, with the distances from its sides to the plotting area. */
export interface Plot extends Drawing {
  readonly left: number;
  readonly right: number;
}

const TOP = 8;
const BAR = { gap: 12, width: 12 };
/** The free space around data, as a fraction of their range. */
const MARGIN = 0.05;

/** The ranges of the points that can be drawn and are within the horizontal range. */
function dataRanges({ curves, raster, x, y }: PlaneChart): (Range | undefined)[] {
  if (raster) return [coverage(raster.x, x.log), coverage(raster.y, y.log)];
  const [from, to] = x.range ?? [x.log ? Number.MIN_VALUE : -Number.MAX_VALUE, Number.MAX_VALUE];
  const across = curves.map((curve) =>
    curve.x.filter((_, k) => curve.band || (Number.isFinite(curve.y[k]) && (!y.log || curve.y[k] > 0)))
  );
  const up = curves.flatMap((curve) =>
    [curve.y, ...Object.values(curve.band ?? {})].map((values) =>
      values.filter((_, k) => curve.x[k] >= from && curve.x[k] <= to)
    )
  );
  return [
    extent([...across, x.includes ?? []], x.log) ?? extent(curves.map((curve) => curve.x), x.log),
    extent([...up, y.includes ?? []], y.log) ?? extent(curves.map((curve) => curve.y), y.log),
  ];
}

function chooseScales(chart: PlaneChart, { width, height }: Size): Scale[] {
  const { x, y, curves, raster, equalAxes } = chart, [across, up] = dataRanges(chart);
  const turnsBack = (curve: Curve) =>
    curve.x.some((value, k) => (value - curve.x[k - 1]) * (curve.x[k + 1] - value) < 0);
  const loose = !raster && !x.range && (equalAxes || curves.some((curve) => hasMarkers(curve) || turnsBack(curve)));
  const ends = [
    endsOf(x.range ?? across, x.log, loose ? MARGIN : 0),
    endsOf(y.range ?? up, y.log, raster || y.range ? 0 : MARGIN),
  ];
  const lengths = [width, height];
  if (equalAxes) {
    // Shrink the area to the data's shape, but widen an axis rather than let the area become a sliver.
    const spans = ends.map(([low, high]) => high - low);
    const room = [width, chart.height ?? Math.max(height, Math.min(width, 0.7 * width + 55))];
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

function drawCurves({ curves, raster }: PlaneChart, x: Scale, y: Scale): string {
  const area = { width: x.length, height: y.length }, grain = grainFor(curves);
  const bands: string[] = [], notes: string[] = [];
  const down = (value: number) => y.length - place(y, value);
  // A band that reaches zero runs off the bottom of a log axis.
  const edge = (value: number) => y.log && value <= 0 ? y.length + 5 : down(value);
  const lines = curves.toSorted((a, b) => Number(b.faint) - Number(a.faint)).map((curve) => {
    const u = curve.x.map((value) => place(x, value)), v = curve.y.map(down), { band, note } = curve;
    if (band) bands.push(drawBand(curve, u, band.lower.map(edge), band.upper.map(edge), grain));
    if (!note) return drawCurve(u, v, curve, area, { grain: curve.faint ? grain : Math.sqrt(grain), halo: !!raster });
    const side = v[1] < v[0] === !curve.noteAbove ? 1 : -1;
    const look = `font-size="11" fill="${curve.color}"${side > 0 ? "" : ' text-anchor="end"'}`;
    notes.push(rimmedText((u[0] + u[1]) / 2 + 3 * side, (v[0] + v[1]) / 2 + (curve.noteAbove ? -4 : 12), note, look));
    return drawCurve(u, v, curve, area, { width: 1.1 });
  });
  return [...bands, ...lines, ...notes].join("");
}

function outline({ width, height }: Size): string {
  return `<rect width="${width}" height="${height}" fill="none" stroke="#888"/>`;
}

/** Draws a chart without its title and legend, in a plotting area of at most `room`. */
export async function drawPlane(vega: VegaModule, chart: PlaneChart, room: Size): Promise<Plot> {
  const [x, y] = chooseScales(chart, room), area = { width: x.length, height: y.length }, { raster } = chart;
  const ticks = ticksOf(vega, x, 70), grid = !raster;
  // Labels that would touch are thinned out.
  const stride = Math.ceil((tickWidth(ticks) + 4) / (ticks[1]?.at - ticks[0]?.at)) || 1;
  const bottom: Side = {
    orient: "bottom",
    label: chart.x.label,
    ticks: ticks.filter((_, k) => k % stride === 0),
    grid,
  };
  const side: Side = { orient: "left", label: chart.y.label, ticks: ticksOf(vega, y, 48), grid };
  const content = (raster ? drawRaster(vega, raster, x, y) : "") + drawCurves(chart, x, y);
  // The inner <svg> clips its content, and needs no id that could clash with another figure's on the same page.
  let svg = await drawAxes(vega, area, [bottom, side]) +
    `<svg width="${area.width}" height="${area.height}" style="overflow:hidden">${content}</svg>${outline(area)}`;
  let right = Math.ceil(Math.max(6, tickWidth(ticks.slice(-1)) / 2 + (ticks.at(-1)?.at ?? 0) - x.length));
  if (raster?.bar) {
    const strip = { width: BAR.width, height: area.height };
    const marks = ticksOf(vega, colorScale(raster, area.height), 48, raster.colors === "cyclic");
    const bar: Side = { orient: "right", label: raster.scale.label, ticks: marks, grid: false };
    const parts = drawColorStrip(vega, raster.colors, strip) + await drawAxes(vega, strip, [bar]) + outline(strip);
    svg += moved(area.width + BAR.gap, 0, parts);
    right = BAR.gap + BAR.width + thickness(bar);
  }
  const left = thickness(side), height = TOP + area.height + thickness(bottom);
  return { svg: moved(left, TOP, svg), width: left + area.width + right, height, left, right };
}
