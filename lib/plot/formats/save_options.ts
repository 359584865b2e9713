/** The size at which a figure is saved. */
import { checkNumber, checkOptions, describeValue } from "../../array/checks.ts";

/** The size of a saved figure. */
export interface SaveOptions {
  /**
   * The width of the whole figure: a number of pixels, at 96 to the inch, or a string such as "86mm", "3.4in" or "246pt".
   * The plotting areas grow or shrink to fill it, and the text keeps its size.
   */
  readonly width?: number | `${number}${"" | " "}${"mm" | "cm" | "in" | "pt" | "px"}`;
  /** The height of the whole figure. With only one of the two, the plotting areas keep their shape. */
  readonly height?: SaveOptions["width"];
  /** The size of the text in points. Lines and markers scale with it. Default 9. */
  readonly fontSize?: number;
  /** The dots per inch of a PNG or a GIF, and of heat maps. Default 300; 192 in an SVG; 96 for a GIF or a PNG sized in pixels. */
  readonly dpi?: number;
}

/** The same, checked and in pixels. */
export interface Sizing {
  readonly width?: number;
  readonly height?: number;
  readonly fontSize?: number;
  readonly dpi: number;
}

export const PIXELS_PER_INCH = 96;
/** The pixels in a point. */
export const POINT = PIXELS_PER_INCH / 72;

const UNITS: Record<string, number> = { mm: 96 / 25.4, cm: 96 / 2.54, in: PIXELS_PER_INCH, pt: POINT, px: 1 };

function readLength(action: string, name: string, value: unknown): number | undefined {
  if (value === undefined) return undefined;
  const [, count, unit] = String(value).match(/^([\d.]+) ?(mm|cm|in|pt|px)$/) ?? [];
  const pixels = typeof value === "number" ? value : Number(count) * UNITS[unit];
  if (pixels >= 40 && pixels <= 10_000) return pixels;
  throw new (Number.isNaN(pixels) ? TypeError : RangeError)(
    `Cannot ${action}: ${name} is ${describeValue(value)}, but must be from 40 to 10000 pixels, or a length such as ` +
      '"86mm" or "3.4in"',
  );
}

/** Checks the options. `dpi` is the resolution if they name none. */
export function readSizing(action: string, options: SaveOptions, dpi: number): Sizing {
  checkOptions(action, options, ["width", "height", "fontSize", "dpi"]);
  const between = (name: string, value: number, low: number, high: number) =>
    checkNumber(action, name, value, `from ${low} to ${high}`, (x) => x >= low && x <= high);
  return {
    width: readLength(action, "width", options.width),
    height: readLength(action, "height", options.height),
    fontSize: options.fontSize === undefined ? undefined : POINT * between("fontSize", options.fontSize, 3, 72),
    dpi: between("dpi", options.dpi ?? dpi, 24, 2400),
  };
}
