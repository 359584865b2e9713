/** What a figure holds: checked copies of its data, with nothing yet drawn. Every back end reads these. */

/** How the points of a series are drawn. A step holds each value up to the next x. */
export type SeriesStyle = "line" | "points" | "both" | "dashed" | "step";

/** A colour scale: for sizes, for values of either sign, or for angles. */
export type ColorScale = "sequential" | "diverging" | "cyclic";

/** The lowest and highest value. */
export type Range = readonly [number, number];

/** A checked label. It may hold formulas, which `splitText` finds. */
export type Text = string;

/** How a curve looks, and what the legend calls it. */
export interface Pen {
  readonly label?: Text;
  readonly style: SeriesStyle;
  /** A CSS colour. */
  readonly color: string;
  /** The index of the shape of its points. */
  readonly marker: number;
  readonly faint: boolean;
  /** Whether its points are large discs. */
  readonly large?: boolean;
  /** Whether the colour was simply the next free one, and so may change to match another panel. */
  readonly automatic?: boolean;
}

/** The times of a curve whose points are samples of a solution, and which may be interpolated between them. */
export interface Course {
  readonly t: Float64Array;
  /** How far interpolation may be off after each point, as a share of the axis, or else `JUMP`. */
  readonly doubt: Float64Array;
  /** Of a path that is rough at every scale: the doubt that its noise alone explains. */
  readonly noise?: number;
}

/** The doubt of an interval in which the solution jumps. */
export const JUMP = 1e9;
/** An interval with more doubt than this, about three pixels, is not drawn as a line. */
export const VISIBLE_DOUBT = 0.01;

/** A curve in the plane. A value that is not finite leaves a gap. */
export interface Curve extends Pen {
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** In a plot against time, its `t` is `x` itself. */
  readonly course?: Course;
  readonly band?: { readonly lower: Float64Array; readonly upper: Float64Array };
  /** A short text beside the curve's middle. */
  readonly note?: string;
  /** Whether that text stands above the curve, and not below it. */
  readonly noteAbove?: boolean;
}

/** A curve in space. */
export interface Trajectory extends Pen {
  /** The three coordinates, in units of the sphere's radius. */
  readonly columns: readonly Float64Array[];
  readonly course?: Course;
}

export interface Axis {
  readonly label: Text;
  readonly log: boolean;
  /** The ends, if they are fixed. */
  readonly range?: Range;
  /** Values that an axis without fixed ends shows besides the data. */
  readonly includes?: Range;
}

/** Values on a grid: `values[i * y.length + j]` belongs to `(x[i], y[j])`. */
export interface Raster {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly values: Float64Array;
  readonly colors: ColorScale;
  /** The axis of the colour bar. */
  readonly scale: Axis & { readonly range: Range };
  readonly bar: boolean;
}

/** What all charts have. The sizes are those of the plotting area. */
export interface Frame {
  readonly title?: Text;
  readonly width?: number;
  readonly height?: number;
  /** The labels that own the first places of the palette. */
  readonly colorOrder?: readonly Text[];
}

/** An axis of `length` pixels. Its ends are logarithms if it is logarithmic. */
export interface Scale {
  readonly ends: Range;
  readonly log: boolean;
  readonly length: number;
}

/** The part of a chart that a reader has zoomed in on, and by how much along each axis. */
export interface View {
  readonly scales: readonly Scale[];
  readonly zoom: readonly number[];
}

export interface PlaneChart extends Frame {
  readonly kind: "plane";
  readonly x: Axis;
  readonly y: Axis;
  readonly equalAxes: boolean;
  readonly curves: readonly Curve[];
  readonly raster?: Raster;
  readonly view?: View;
}

export interface SphereChart extends Frame {
  readonly kind: "sphere";
  readonly curves: readonly Trajectory[];
  readonly radius: number;
  readonly axisLabels: readonly Text[];
  /** The direction of the viewer, in degrees. */
  readonly azimuth: number;
  readonly elevation: number;
  readonly view?: View;
}

export interface PanelsChart extends Frame {
  readonly kind: "panels";
  readonly charts: readonly Chart[];
  readonly columns: number;
  /** Whether each panel shows its legend even where all are the same. */
  readonly ownLegends?: boolean;
}

/** A chart with one plotting area. */
export type Leaf = PlaneChart | SphereChart;

export type Chart = Leaf | PanelsChart;

/** The plotting areas of a chart, row after row. */
export function leavesOf(chart: Chart): Leaf[] {
  return chart.kind === "panels" ? chart.charts.flatMap(leavesOf) : [chart];
}

/** The chart with each of its plotting areas replaced, in the same order. */
export function mapLeaves(chart: Chart, change: (leaf: Leaf) => Leaf): Chart {
  if (chart.kind !== "panels") return change(chart);
  return { ...chart, charts: chart.charts.map((each) => mapLeaves(each, change)) };
}

/** Whether a pen draws a line alone, which says something about the places between its points. */
export function isJoined(style: SeriesStyle = "line"): boolean {
  return style === "line" || style === "dashed";
}

/** Whether a pen marks each point. */
export function hasMarkers({ style }: Pen): boolean {
  return style === "points" || style === "both";
}

/** The least and greatest value that an axis can show, or undefined if there is none. */
export function extent(lists: readonly ArrayLike<number>[], log = false): Range | undefined {
  let low = Infinity, high = -Infinity;
  for (const list of lists) {
    for (let k = 0; k < list.length; k++) {
      const value = list[k];
      if (!Number.isFinite(value) || (log && value <= 0)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return low <= high ? [low, high] : undefined;
}
