/** What a figure holds: checked copies of its data, with nothing yet drawn. Every back end reads these. */

/** How the points of a series are drawn. A step holds each value up to the next x. */
export type SeriesStyle = "line" | "points" | "both" | "dashed" | "step";

/** A colour scale: for sizes, for values of either sign, or for angles. */
export type ColorScale = "sequential" | "diverging" | "cyclic";

/** The lowest and highest value. */
export type Range = readonly [number, number];

/** How a curve looks, and what the legend calls it. */
export interface Pen {
  readonly label?: string;
  readonly style: SeriesStyle;
  /** A CSS colour. */
  readonly color: string;
  /** The index of the shape of its points. */
  readonly marker: number;
  readonly faint: boolean;
}

/** A curve in the plane. A value that is not finite leaves a gap. */
export interface Curve extends Pen {
  readonly x: Float64Array;
  readonly y: Float64Array;
  readonly band?: { readonly lower: Float64Array; readonly upper: Float64Array };
  /** A short text beside the curve's middle. */
  readonly note?: string;
  /** Whether that text stands above the curve, and not below it. */
  readonly noteAbove?: boolean;
}

/** A curve in space. */
export interface Trajectory extends Pen {
  /** Rows of three coordinates, in units of the sphere's radius. */
  readonly points: Float64Array;
}

export interface Axis {
  readonly label: string;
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
  readonly title?: string;
  readonly width?: number;
  readonly height?: number;
}

export interface PlaneChart extends Frame {
  readonly kind: "plane";
  readonly x: Axis;
  readonly y: Axis;
  readonly equalAxes: boolean;
  readonly curves: readonly Curve[];
  readonly raster?: Raster;
}

export interface SphereChart extends Frame {
  readonly kind: "sphere";
  readonly trajectories: readonly Trajectory[];
  readonly radius: number;
  readonly axisLabels: readonly string[];
  /** The direction of the viewer, in degrees. */
  readonly azimuth: number;
  readonly elevation: number;
}

export interface PanelsChart extends Frame {
  readonly kind: "panels";
  readonly charts: readonly Chart[];
  readonly columns: number;
}

export type Chart = PlaneChart | SphereChart | PanelsChart;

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
