/** What drawing needs from outside, and what it gives back. The drawing code itself runs anywhere, a saved page included. */
import type { ColorScale, Leaf, Pen, Scale } from "../chart.ts";
import type { Size } from "./geometry.ts";

export const INK = "#222";
export const FONT_SIZE = 12;
/** The name of the font that a saved figure carries. */
export const FONT_NAME = "Lieflow Sans";

/** The extent of a text around the start of its baseline. */
export interface Box {
  readonly width: number;
  readonly above: number;
  readonly below: number;
}

/** A typeset formula, as shapes in thousandths of the font's size. */
export interface Formula extends Box {
  readonly svg: string;
}

/** An image whose pixels, row after row from the top, are places in `palette`. Place 0 is transparent. */
export interface IndexedImage extends Size {
  /** Red, green and blue for each place. */
  readonly palette: readonly number[];
  readonly indices: Uint8Array;
}

export interface Kit {
  /** The formulas of the chart's labels, by their source. */
  readonly formulas: ReadonlyMap<string, Formula>;
  /** The palettes of its heat maps. */
  readonly palettes: Partial<Record<ColorScale, readonly number[]>>;
  readonly imageUrl: (image: IndexedImage) => string;
  /** How many dots of the screen or the printer make a pixel of the layout. */
  readonly density: number;
  /** The factors on the width and the height of each plotting area. */
  readonly stretch: readonly number[];
  /** The size of the whole, if it is fixed, and the factor from the layout's pixels to the picture's. */
  readonly sheet?: Size & { readonly scale: number };
  /** Leaves the data out, to find the sizes quickly. */
  readonly sketch?: boolean;
  /** The plotting areas that are already drawn. */
  readonly drawn?: WeakMap<Leaf, Plot>;
}

/** A part of a figure, whose top left corner is the origin. */
export interface Drawing extends Size {
  readonly svg: string;
}

/** The points of a curve as it was drawn: in pixels, as values, and with their times if they have any. */
export interface Trace {
  readonly pen: Pen;
  readonly u: Float64Array;
  readonly v: Float64Array;
  readonly columns: readonly Float64Array[];
  readonly t?: Float64Array;
}

/** A plotting area. In the SVG it is a group of the class "panel". */
export interface Panel {
  readonly chart: Leaf;
  readonly scales: readonly Scale[];
  readonly traces: readonly Trace[];
}

/** A drawing, with the distances from its sides to the plotting areas, and those areas. */
export interface Plot extends Drawing {
  readonly left: number;
  readonly right: number;
  readonly panels: readonly Panel[];
}

/** The size in pixels of the detail that a line may lose: less on paper than on a screen. */
export function finestGrain({ density }: Kit): number {
  return density > 2 ? 0.5 : 1;
}

/** `value` to a tenth of a pixel. */
export function pixels(value: number): number {
  return Math.round(10 * value) / 10;
}

/** `svg` with its origin at (x, y). */
export function moved(x: number, y: number, svg: string): string {
  return svg && (x || y ? `<g transform="translate(${pixels(x)} ${pixels(y)})">${svg}</g>` : svg);
}

/** A plotting area. The inner `<svg>` clips its content, and needs no id that could clash with another figure's. */
export function panelOf({ width, height }: Size, content: string): string {
  return `<g class="panel"><svg width="${width}" height="${height}" style="overflow:hidden">${content}</svg></g>`;
}
