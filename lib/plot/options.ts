/** The options that figures share, and their checks. */
import { checkFlag, checkNumber } from "../array/checks.ts";
import { toVector } from "../array/input.ts";
import type { Axis, Curve, Frame, PlaneChart, Range, Text } from "./chart.ts";
import { checkLabel, checkLabels, type Label } from "./label.ts";

/** The options of every figure. */
export interface FigureOptions {
  /** The heading. Like every label, it is plain text unless it comes from `tex`. */
  readonly title?: Label;
  /** The width of the plotting area in pixels. */
  readonly width?: number;
  /** The height of the plotting area in pixels. */
  readonly height?: number;
  /**
   * The labels that get the first, second and further colours and markers, whether or not they appear. Give several
   * figures the same list, and a method looks the same in all of them.
   */
  readonly colorOrder?: readonly Label[];
}

/** The options of every figure with two axes. */
export interface AxesOptions extends FigureOptions {
  /** The name of the horizontal axis. */
  readonly xLabel?: Label;
  /** The name of the vertical axis. */
  readonly yLabel?: Label;
  /** Makes the horizontal axis logarithmic. Points that are not above zero are skipped. */
  readonly xLog?: boolean;
  /** Makes the vertical axis logarithmic. Points that are not above zero are skipped. */
  readonly yLog?: boolean;
  /** The ends of the horizontal axis. By default it spans the data. */
  readonly xRange?: readonly [number, number];
  /** The ends of the vertical axis. By default it spans the data within `xRange`. */
  readonly yRange?: readonly [number, number];
  /** Gives a unit the same length on both axes, so that circles are round. */
  readonly equalAxes?: boolean;
}

export const FIGURE_OPTIONS = ["title", "width", "height", "colorOrder"];
export const AXES_OPTIONS = [...FIGURE_OPTIONS, "xLabel", "yLabel", "xLog", "yLog", "xRange", "yRange", "equalAxes"];

/** Returns a copy of `value` if it is a rising pair that an axis can show, or left out. */
export function checkRange(action: string, name: string, value: Range | undefined, log: boolean): Range | undefined {
  if (value === undefined) return undefined;
  const [low, high] = toVector(value, name, { action, shape: [2] });
  if (low < high && (low > 0 || !log)) return [low, high];
  const wanted = log ? "0 < low < high on a log axis" : "low < high";
  throw new RangeError(`Cannot ${action}: ${name} is [${low}, ${high}], but needs ${wanted}`);
}

export function readFrame(action: string, options: FigureOptions): Frame {
  const [width, height] = (["width", "height"] as const).map((name) =>
    options[name] === undefined
      ? undefined
      : checkNumber(action, name, options[name], "from 40 to 4000 pixels", (x) => x >= 40 && x <= 4000)
  );
  const colorOrder = checkLabels(action, "colorOrder", options.colorOrder);
  return { title: checkLabel(action, "title", options.title), width, height, colorOrder };
}

/** A chart of `curves`. Each of the options that is left out comes from `defaults`. */
export function planeChart(
  action: string,
  curves: readonly Curve[],
  options: AxesOptions,
  defaults: AxesOptions & { xLabel?: Text; yLabel?: Text } = {},
): PlaneChart {
  const [x, y] = (["x", "y"] as const).map((name): Axis => {
    const log = checkFlag(action, `${name}Log`, options[`${name}Log`] ?? defaults[`${name}Log`] ?? false);
    const label = checkLabel(action, `${name}Label`, options[`${name}Label`] ?? undefined) ??
      defaults[`${name}Label`] ?? name;
    return { label, log, range: checkRange(action, `${name}Range`, options[`${name}Range`], log) };
  });
  const equalAxes = checkFlag(action, "equalAxes", options.equalAxes ?? defaults.equalAxes ?? false);
  return { kind: "plane", ...readFrame(action, options), x, y, equalAxes, curves };
}
