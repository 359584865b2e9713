/** Users' series, checked and given their colours. */
import { checkChoice, checkFlag, checkInteger, checkOptions } from "../array/checks.ts";
import { toVector } from "../array/input.ts";
import type { RealInput } from "../array/types.ts";
import type { Curve, Pen, SeriesStyle } from "./chart.ts";
import { paletteAt } from "./colors.ts";
import { checkLabel, type Label } from "./label.ts";
import { plainText } from "./text.ts";

/** How a series looks. */
export interface Appearance {
  /** The name in the legend. Series with the same label share their colour and one entry. */
  readonly label?: Label;
  /** How the points are drawn. Default "line". */
  readonly style?: SeriesStyle;
  /** A place in the palette, counted from 0, or a neutral colour for references. By default the next free one. */
  readonly color?: number | "black" | "gray";
  /** Draws a thin, pale line, as for one of many sample paths. */
  readonly faint?: boolean;
}

/** Points in the plane, joined in the order given. Those that are not finite are skipped. */
export interface Series extends Appearance {
  /** The horizontal coordinates. */
  readonly x: RealInput;
  /** The vertical coordinates. */
  readonly y: RealInput;
  /** A shaded band around the line, or error bars if the points are marked. */
  readonly band?: { readonly lower: RealInput; readonly upper: RealInput };
}

const APPEARANCE = ["label", "style", "color", "faint"];

const NEUTRALS = { black: "#222222", gray: "#808080" };
const STYLES = ["line", "points", "both", "dashed", "step"] as const;

/** One pen for each of `looks`. Faint series without a label count as one family. The palette repeats. */
export function choosePens(action: string, looks: readonly Appearance[], style: SeriesStyle = "line"): Pen[] {
  const taken = new Set(looks.map((look) => look.color)), families = new Map<unknown, number>();
  let next = 0;
  return looks.map((look, k) => {
    const label = checkLabel(action, "label", look.label), faint = checkFlag(action, "faint", look.faint ?? false);
    const pen = { label, faint, style: checkChoice(action, "style", look.style ?? style, STYLES) };
    if (typeof look.color === "string") {
      const neutral = checkChoice(action, "color", look.color, ["black", "gray"] as const);
      return { ...pen, marker: 0, color: NEUTRALS[neutral] };
    }
    const family = label ?? (faint || k);
    while (taken.has(next)) next++;
    const index = checkInteger(action, "color", look.color ?? families.get(family) ?? next++, 0);
    families.set(family, index);
    return { ...pen, ...paletteAt(index), automatic: look.color === undefined };
  });
}

/** `input` itself if it is a list, or else a list of it alone. */
export function listOf<Item>(input: Item | readonly Item[]): readonly Item[] {
  return Array.isArray(input) ? input : [input as Item];
}

/** The list of what a figure is to draw, which must not be empty. */
export function seriesList<Item>(action: string, input: Item | readonly Item[]): readonly Item[] {
  const items = listOf(input);
  if (items.length === 0) throw new RangeError(`Cannot ${action}: the list of series is empty`);
  return items;
}

/** Checked copies of `series`. `style` is for those that name none. */
export function readSeries(action: string, series: readonly Series[], style?: SeriesStyle): Curve[] {
  for (const item of series) checkOptions(action, item, ["x", "y", "band", ...APPEARANCE]);
  return choosePens(action, series, style).map((pen, k) => {
    const { band } = series[k];
    const owner = pen.label ? ` of "${plainText(pen.label)}"` : series.length > 1 ? ` of series ${k}` : "";
    const x = toVector(series[k].x, `x${owner}`, { action, allowNonFinite: true });
    const read = (name: string, input: RealInput) => {
      const values = toVector(input, name + owner, { action, allowNonFinite: true });
      if (values.length === x.length) return values;
      throw new TypeError(`Cannot ${action}: ${name}${owner} has ${values.length} values, but x has ${x.length}`);
    };
    const y = read("y", series[k].y);
    return {
      ...pen,
      x,
      y,
      band: band && { lower: read("band.lower", band.lower), upper: read("band.upper", band.upper) },
    };
  });
}
