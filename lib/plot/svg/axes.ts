/** Axes and grids, drawn by Vega. */
import type { Axis as VegaAxis, Scale as VegaScale } from "vega";
import { textWidth } from "../text.ts";
import type { Size } from "./geometry.ts";
import { FONT_SIZE, INK } from "./marks.ts";
import type { Tick, VegaModule } from "./scale.ts";

/** An axis along one side of an area. */
export interface Side {
  readonly orient: "bottom" | "left" | "right";
  readonly label: string;
  readonly ticks: readonly Tick[];
  readonly grid: boolean;
}

const TICK_FONT_SIZE = FONT_SIZE - 1;

/** The width of the longest tick label. */
export function tickWidth(ticks: readonly Tick[]): number {
  return Math.max(0, ...ticks.map(({ label }) => textWidth(label, TICK_FONT_SIZE)));
}

function titleOffset({ orient, ticks }: Side): number {
  return Math.ceil(orient === "bottom" ? 24 : tickWidth(ticks) + 13);
}

/** The pixels that an axis takes beside its area. */
export function thickness(side: Side): number {
  return titleOffset(side) + (side.label ? FONT_SIZE + 6 : -4);
}

/** Vega's markup without what a still picture does not need. Text is escaped, so only tags match. */
function compact(svg: string): string {
  const IDLE =
    / (class|role|aria-\w+|pointer-events|font-family|font-weight)="[^"]*"| (opacity|stroke-width)="1"| [xy]2="0"/g;
  return svg.replace(/^<svg[^>]*>|<\/svg>$|<path class="(back|fore)ground"[^>]*>/g, "")
    .replace(
      /<[^>]*>/g,
      (tag) => tag.replace(IDLE, "").replace(/(\.\d)\d+/g, "$1").replace(' transform="translate(0,0)"', ""),
    );
}

/** The axes around an area whose top left corner is the origin. */
export async function drawAxes(vega: VegaModule, { width, height }: Size, sides: readonly Side[]): Promise<string> {
  const scales = sides.flatMap(({ orient, ticks }): VegaScale[] => [
    orient === "bottom"
      ? { name: orient, domain: [0, width], range: "width" }
      : { name: orient, domain: [0, height], range: "height" },
    {
      name: `${orient} labels`,
      type: "ordinal",
      domain: ticks.map(({ at }) => at),
      range: ticks.map(({ label }) => label),
    },
  ]);
  const axes = sides.map((side): VegaAxis => ({
    scale: side.orient,
    orient: side.orient,
    values: side.ticks.map(({ at }) => at),
    grid: side.grid,
    title: side.label || undefined,
    ...(side.orient === "right" && { titleAngle: -90, titleBaseline: "top" }),
    minExtent: titleOffset(side),
    maxExtent: titleOffset(side),
    encode: { labels: { update: { text: { scale: `${side.orient} labels`, field: "value" } } } },
  }));
  const axis = {
    domain: false,
    gridColor: "#e8e8e8",
    tickColor: "#888",
    tickSize: 4,
    labelPadding: 3,
    labelColor: "#444",
    labelFontSize: TICK_FONT_SIZE,
    titleColor: INK,
    titleFontSize: FONT_SIZE + 1,
    titlePadding: 0,
    translate: 0,
    tickRound: false,
  };
  const spec = { width, height, autosize: "none" as const, scales, axes, config: { axis } };
  const view = new vega.View(vega.parse(spec), { renderer: "none" });
  try {
    return compact(await view.toSVG());
  } finally {
    view.finalize();
  }
}
