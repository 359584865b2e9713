/** The SVG of lines, points and legends. */
import { hasMarkers, type Pen } from "../chart.ts";
import { clip, pathData, type Run, type Size, spots, thin } from "./geometry.ts";
import { type Drawing, FONT_SIZE, type Kit } from "./kit.ts";
import { measure, textAt, wrap } from "./lettering.ts";

/** A circle, square, triangle, diamond and inverted triangle around the current point. */
const MARKERS = [
  "m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0",
  "m-2.9-2.9h5.8v5.8h-5.8z",
  "m0-4.3l4 7h-8z",
  "m0-4.2l4 4.2-4 4.2-4-4.2z",
  "m0 4.3l4-7h-8z",
];
/** More points than this are small dots, and on a line they are not marked. */
const MAX_MARKERS = 80;

/** A line along path data. */
export function stroke(d: string, { color, style, faint }: Pen, width = faint ? 0.9 : 1.7): string {
  const extras = (style === "dashed" ? ' stroke-dasharray="5 5"' : "") + (faint ? ' stroke-opacity=".4"' : "");
  return d && `<path d="${d}" fill="none" stroke="${color}" stroke-width="${width}"${extras}/>`;
}

function markers(x: ArrayLike<number>, y: ArrayLike<number>, pen: Pen, area: Size): string {
  const points = spots(x, y, area, 1.5);
  if (pen.large) return stroke(pathData(points, "h.1"), pen, 12);
  if (points.length > MAX_MARKERS) return pen.style === "both" ? "" : stroke(pathData(points, "h0"), pen, 2.6);
  const d = pathData(points, MARKERS[pen.marker % MARKERS.length]);
  return d && `<path d="${d}" fill="${pen.color}"${pen.faint ? ' fill-opacity=".4"' : ""}/>`;
}

/** The corners of the stairs that hold each y up to the next x. */
export function stairs(x: Float64Array, y: Float64Array): [Float64Array, Float64Array] {
  const corners = new Float64Array(Math.max(0, 2 * x.length - 1));
  return [corners.map((_, k) => x[(k + 1) >> 1]), corners.map((_, k) => y[k >> 1])];
}

/** How coarsely to thin each of these curves, so that a crowd of them stays small. */
export function grainFor(pens: readonly Pen[]): number {
  return Math.min(8, Math.max(1, pens.length / 8));
}

/** A curve whose coordinates are pixels. `halo` sets it off from a coloured ground. */
export function drawCurve(
  x: Float64Array,
  y: Float64Array,
  pen: Pen,
  area: Size,
  { grain = 1, halo = false, width }: { grain?: number; halo?: boolean; width?: number } = {},
): string {
  const points = hasMarkers(pen) ? markers(x, y, pen, area) : "";
  if (pen.style === "points") return points;
  const [u, v] = pen.style === "step" ? stairs(x, y) : [x, y], d = pathData(thin(clip(u, v, area), area, grain));
  const under = halo ? stroke(d, { ...pen, color: "#fff" }, pen.faint ? 2 : 3.2) : "";
  return under + stroke(d, pen, width) + points;
}

/** The thin dotted lines that join the two sides of each jump. */
export function drawJumps(jumps: readonly Run[], { color }: Pen, area: Size): string {
  const seen = jumps.filter(([x, y, u, v]) => Math.hypot(u - x, v - y) > 1);
  const d = pathData(thin(seen.flatMap(([x, y, u, v]) => clip([x, u], [y, v], area)), area));
  return d && `<path d="${d}" stroke="${color}" stroke-dasharray="1 3" fill="none"/>`;
}

/** One pen for each label. */
export function legendPens(pens: readonly Pen[]): Pen[] {
  return pens.filter(({ label }, k) => label && pens.findIndex((other) => other.label === label) === k);
}

/** The width of the piece of line in a legend, of the space after it, and of that between entries. */
const SAMPLE = 24, INDENT = SAMPLE + 6, GAP = 14;
/** An entry is broken into lines only if it is wider than this, and than its room. */
const LONG_ENTRY = 220;

/** A legend in centred rows of about equal length. It is no wider than `room`, unless that is very little. */
export function drawLegend(kit: Kit, pens: readonly Pen[], room: number): Drawing {
  const texts = pens.map(({ label }) => wrap(kit, label!, FONT_SIZE, Math.max(LONG_ENTRY, room - INDENT)));
  const boxes = texts.map((lines) => lines.map((line) => measure(kit, line, FONT_SIZE)));
  const lineHeight = Math.max(18, ...boxes.flat().map(({ above, below }) => Math.ceil(above + below + 3)));
  const widths = boxes.map((lines) => INDENT + Math.max(...lines.map(({ width }) => width)) + GAP);
  const sum = (from: number, to: number) => widths.slice(from, to).reduce((total, each) => total + each, -GAP);
  const widest = (perRow: number) => Math.max(0, ...widths.map((_, k) => k % perRow ? 0 : sum(k, k + perRow)));
  let rows = Math.min(1, pens.length);
  while (rows < pens.length && widest(Math.ceil(pens.length / rows)) > room) rows++;
  const perRow = Math.ceil(pens.length / rows), width = Math.max(room, widest(perRow));
  let top = 0, bottom = 0;
  const svg = pens.map((pen, k) => {
    const first = k - k % perRow;
    if (k === first) top = bottom;
    bottom = Math.max(bottom, top + lineHeight * texts[k].length);
    // A single column is flush left.
    const x = (width - (perRow === 1 ? widest(1) : sum(first, first + perRow))) / 2 + sum(first, k) + GAP;
    const y = top + lineHeight / 2;
    const line = pen.style === "points" ? "" : stroke(pathData([[x, y, x + SAMPLE, y]]), pen, pen.faint ? 1.4 : 2);
    const point = hasMarkers(pen) ? markers([x + SAMPLE / 2], [y], pen, { width, height: y + 1 }) : "";
    return line + point + texts[k].map((text, j) => textAt(kit, x + INDENT, y + 4 + j * lineHeight, text)).join("");
  });
  return { svg: svg.join(""), width, height: pens.length && bottom + 4 };
}
