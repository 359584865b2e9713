/** Packs a chart for the viewer, within a budget. */
import { zlibSync } from "fflate";
import { type Chart, type Course, extent, type Leaf, mapLeaves, type Scale } from "../chart.ts";
import { joinBytes, toBase64 } from "../formats/bytes.ts";
import type { Kit, Panel } from "../svg/kit.ts";
import type { Picture } from "../svg/layout.ts";
import { colorScale } from "../svg/raster.ts";
import { encode, type Grain } from "./codec.ts";
import { lighten } from "./lighten.ts";
import type { Header, Parcel } from "./parcel.ts";

/** The most that each axis may be zoomed. Numbers are kept to a fraction of a pixel at that zoom. */
const MAX_ZOOM = { plane: [30_000, 1000], sphere: [1000, 1000] };
const COLOR_BITS = 16;
/** A list as short as this keeps all its digits. */
const SHORT = 128;
/** A doubt is needed only to a factor of two. */
const DOUBT: Grain = { origin: 0, quantum: 0.25, log: true };

type Grains = Map<Float64Array, Grain | undefined>;

function grainOf({ ends: [low, high], log }: Pick<Scale, "ends" | "log">, bits: number): Grain {
  return { origin: low, quantum: Math.max(high / 2 ** bits - low / 2 ** bits, Number.MIN_VALUE), log };
}

/** Times must also tell apart the ends of the shortest interval that is interpolated. */
function grainOfTimes({ t }: Course, least: number, axis?: Scale): Grain {
  const warped = axis?.log ? t.map(Math.log10) : t, ends = axis?.ends ?? extent([t])!;
  const shortest = extent([warped.map((time, k) => Math.abs(warped[k + 1] - time))], true)?.[0] ?? Infinity;
  const bits = Math.log2((ends[1] - ends[0]) / shortest) + 8;
  return grainOf({ ends, log: axis?.log ?? false }, Math.min(46, Math.max(least, Math.ceil(bits))));
}

/** Every list of a chart, with the grain that it needs. */
function grainsOf(chart: Leaf, scales: readonly Scale[], limits: readonly number[]): Grains {
  const bits = scales.map(({ length }, axis) => Math.ceil(Math.log2(3 * length * limits[axis])));
  const grains: Grains = new Map(), up = grainOf(scales[1], bits[1]);
  const note = (list: Float64Array, grain?: Grain) => grains.has(list) || grains.set(list, grain);
  for (const curve of chart.curves) {
    const { course } = curve, againstTime = "x" in curve && curve.x === course?.t;
    if (course) {
      note(course.t, grainOfTimes(course, bits[0], againstTime ? scales[0] : undefined));
      note(course.doubt, DOUBT);
    }
    if ("columns" in curve) curve.columns.forEach((list) => note(list, up));
    else {
      note(curve.x, grainOf(scales[0], bits[0]));
      for (const list of [curve.y, ...Object.values(curve.band ?? {})]) note(list, up);
    }
  }
  if (chart.kind === "plane" && chart.raster) {
    const { x, y, values } = chart.raster;
    note(x);
    note(y);
    note(values, grainOf(colorScale(chart.raster, 1), COLOR_BITS));
  }
  return grains;
}

/** A plotting area as it is carried, with its axes fixed as they were drawn. `share` bounds each of its curves. */
function carry({ chart, scales }: Panel, share: number) {
  const { data, limits } = chart.kind === "plane" ? lighten(chart, scales, share) : { data: chart, limits: [] };
  const zooms = MAX_ZOOM[chart.kind].map((zoom, axis) => Math.min(zoom, limits[axis] ?? Infinity));
  return { leaf: { ...data, view: { scales, zoom: [1, 1] } }, limits: zooms, grains: grainsOf(data, scales, zooms) };
}

/** The most numbers for each curve and heat map, if the small ones keep theirs and the others split the rest. */
function fairShare(panels: readonly Panel[], total: number): number {
  const sizes = panels.flatMap(({ chart }) =>
    chart.kind === "plane" ? [...chart.curves.map(({ x }) => 2 * x.length), chart.raster?.values.length ?? 0] : []
  ).sort((a, b) => b - a);
  while (sizes.length > 1 && sizes.at(-1)! <= total / sizes.length) total -= sizes.pop()!;
  return total / sizes.length;
}

/** The parcel of a chart that was drawn as `picture`, or undefined if it cannot be brought within `budget` numbers. */
export function pack(kit: Kit, chart: Chart, { panels }: Picture, budget: number): string | undefined {
  let carried = panels.map((panel) => carry(panel, Infinity));
  const tooMany = () =>
    carried.flatMap(({ grains }) => [...grains.keys()]).reduce((sum, list) => sum + list.length, 0) > budget;
  if (tooMany()) {
    const share = fairShare(panels, budget / 2);
    carried = panels.map((panel) => carry(panel, share));
    if (tooMany()) return undefined;
  }
  const grains: Grains = new Map(carried.flatMap(({ grains }) => [...grains])), lists = [...grains.keys()];
  const places = new Map(lists.map((list, k) => [list, k])), leaves = carried.map(({ leaf }) => leaf);
  const parcel: Parcel = {
    chart: mapLeaves(chart, () => leaves.shift()!),
    limits: carried.map(({ limits }) => limits),
    formulas: [...kit.formulas],
    palettes: kit.palettes,
    stretch: kit.stretch,
    sheet: kit.sheet,
  };
  const encoded = lists.map((list) => encode(list, list.length > SHORT ? grains.get(list) : undefined));
  const header: Header = {
    parcel: JSON.stringify(parcel, (_, value) => value instanceof Float64Array ? { list: places.get(value) } : value),
    codings: encoded.map(({ coding }) => coding),
  };
  const line = new TextEncoder().encode(`${JSON.stringify(header)}\n`);
  return toBase64(zlibSync(joinBytes([line, ...encoded.map(({ bytes }) => bytes)]), { level: 4 }));
}
