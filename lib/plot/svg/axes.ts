/** Axes and grids. */
import type { Text } from "../chart.ts";
import { escapeMarkup, textWidth } from "../text.ts";
import { pathData, type Run, type Size } from "./geometry.ts";
import { FONT_SIZE, type Kit, pixels } from "./kit.ts";
import { measure, textAt, wrap } from "./lettering.ts";
import type { Tick } from "./scale.ts";

/** An axis along one side of an area. */
export interface Side {
  readonly orient: "bottom" | "left" | "right";
  readonly label: Text;
  readonly ticks: readonly Tick[];
  readonly grid: boolean;
}

export const LABEL_FONT_SIZE = FONT_SIZE + 1;
const TICK_FONT_SIZE = FONT_SIZE - 1;
/** A label may be this much longer than its axis before it is broken into lines. */
const OVERHANG = 36;
/** No line is made shorter than this. A label that grew as its area shrinks would defeat fitting a figure to a size. */
const SHORTEST_LINE = 190;
const TICK_LENGTH = 4;

/** The width of the longest tick label. */
export function tickWidth(ticks: readonly Tick[]): number {
  return Math.max(0, ...ticks.map(({ label }) => textWidth(label, TICK_FONT_SIZE)));
}

function labelOffset({ orient, ticks }: Side): number {
  return Math.ceil(orient === "bottom" ? 24 : tickWidth(ticks) + 13);
}

/** The lines of an axis's label, the height of each, and the part of it that lies above the baseline. */
function labelLines(kit: Kit, { width, height }: Size, { label, orient }: Side) {
  const { above, below } = measure(kit, label, LABEL_FONT_SIZE);
  const room = Math.max(SHORTEST_LINE, (orient === "bottom" ? width : height) + OVERHANG);
  const lines = label ? wrap(kit, label, LABEL_FONT_SIZE, room) : [];
  return { lines, pitch: above + below, above };
}

/** The pixels that an axis takes beside its area. */
export function thickness(kit: Kit, area: Size, side: Side): number {
  const { lines, pitch } = labelLines(kit, area, side);
  return labelOffset(side) + (side.label ? Math.ceil(lines.length * pitch) + 4 : -4);
}

function drawLabel(kit: Kit, area: Size, side: Side): string {
  const { width, height } = area, { lines, pitch, above } = labelLines(kit, area, side), offset = labelOffset(side);
  const text = (x: number, top: number) =>
    lines.map((line, k) => textAt(kit, x, top + k * pitch + above, line, { size: LABEL_FONT_SIZE, anchor: "middle" }))
      .join("");
  if (side.orient === "bottom") return text(width / 2, height + offset);
  const top = side.orient === "left" ? -offset - lines.length * pitch : width + offset;
  return side.label && `<g transform="rotate(-90)">${text(-height / 2, top)}</g>`;
}

/** An axis of an area whose top left corner is the origin. */
export function drawAxis(kit: Kit, area: Size, side: Side): string {
  const { width, height } = area, { orient, ticks, grid } = side;
  /** The point at a tick that lies `out` pixels outside the area. */
  const beside = ({ at }: Tick, out: number) =>
    orient === "bottom" ? [at, height + out] : [orient === "left" ? -out : width + out, height - at];
  const lines = (out: number, color: string) => {
    const d = pathData(ticks.map((tick): Run => [...beside(tick, 0), ...beside(tick, out)]));
    return d && `<path d="${d}" stroke="${color}"/>`;
  };
  const anchor = { bottom: "middle", left: "end", right: "start" }[orient];
  const numbers = ticks.map((tick) => {
    const [x, y] = beside(tick, TICK_LENGTH + 3), place = `${pixels(x)},${pixels(y + (orient === "bottom" ? 9 : 3))}`;
    const look = `text-anchor="${anchor}" transform="translate(${place})" font-size="${TICK_FONT_SIZE}px"`;
    return `<text ${look}>${escapeMarkup(tick.label)}</text>`;
  });
  return (grid ? lines(orient === "bottom" ? -height : -width, "#e8e8e8") : "") + lines(TICK_LENGTH, "#888") +
    numbers.join("") + drawLabel(kit, area, side);
}
