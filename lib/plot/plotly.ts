/** Charts in the terms of Plotly, which draws them in a browser. */
import {
  type Axis,
  type Chart,
  type ColorScale,
  hasMarkers,
  type Pen,
  type PlaneChart,
  type Raster,
  type SphereChart,
} from "./chart.ts";
import { escapeMarkup, plainText } from "./text.ts";

/** The traces and layout of one plot. */
export interface PlotlyPlot {
  readonly data: Record<string, unknown>[];
  readonly layout: Record<string, unknown>;
}

const COLOR_SCALES: Record<ColorScale, unknown> = {
  sequential: "Viridis",
  diverging: "RdBu",
  cyclic: [[0, "#e2d9e2"], [0.25, "#6276ba"], [0.5, "#2f1436"], [0.75, "#b25652"], [1, "#e2d9e2"]],
};

/** Plotly reads labels as HTML, and null as a gap. */
const titled = (text = "") => ({ text: escapeMarkup(plainText(text)) });
const numbers = (values: Iterable<number>) => Array.from(values, (value) => Number.isFinite(value) ? value : null);

/** Plotly would join a point that a log axis cannot show to one far off the plot. */
const along = ({ log }: Axis, values: Float64Array) => numbers(values.map((value) => log && value <= 0 ? NaN : value));

function look(pen: Pen, all: readonly Pen[]): Record<string, unknown> {
  const { label, color, style, faint } = pen;
  return {
    name: titled(label).text,
    legendgroup: label,
    showlegend: !!label && all.find((other) => other.label === label) === pen,
    mode: style === "points" ? "markers" : hasMarkers(pen) ? "lines+markers" : "lines",
    opacity: faint ? 0.4 : 1,
    line: { color, dash: style === "dashed" ? "dash" : "solid", shape: style === "step" ? "hv" : "linear" },
    marker: { color },
  };
}

function axis({ label, log, range }: Axis): Record<string, unknown> {
  return {
    title: titled(label),
    type: log ? "log" : "linear",
    exponentformat: "power",
    range: log ? range?.map(Math.log10) : range,
  };
}

function heatTrace({ x, y, values, colors, scale }: Raster): Record<string, unknown> {
  const warp = scale.log ? Math.log10 : Number;
  return {
    type: "heatmap",
    x: numbers(x),
    y: numbers(y),
    z: Array.from(y, (_, j) => numbers(x.map((_, i) => warp(values[i * y.length + j])))),
    zmin: warp(scale.range[0]),
    zmax: warp(scale.range[1]),
    colorscale: COLOR_SCALES[colors],
    colorbar: { title: titled(scale.log ? `log₁₀ ${scale.label}` : scale.label) },
  };
}

function planePlot({ title, x, y, equalAxes, curves, raster }: PlaneChart): PlotlyPlot {
  const traces = curves.flatMap((curve) => {
    const { band, note } = curve, line = { ...look(curve, curves), x: along(x, curve.x), y: along(y, curve.y) };
    if (note) return [{ ...line, mode: "lines+text", text: ["", escapeMarkup(note)], textposition: "bottom right" }];
    if (!band) return [line];
    if (hasMarkers(curve)) {
      const [array, arrayminus] = [band.upper, band.lower].map((end) =>
        numbers(end.map((value, k) => Math.abs(value - curve.y[k])))
      );
      return [{ ...line, error_y: { array, arrayminus, color: curve.color } }];
    }
    const edge = { x: line.x, mode: "lines", line: { width: 0 }, showlegend: false, legendgroup: curve.label };
    const fill = { fill: "tonexty", fillcolor: `${curve.color}38` };
    return [{ ...edge, y: numbers(band.lower) }, { ...edge, ...fill, y: numbers(band.upper) }, line];
  });
  const yaxis = { ...axis(y), scaleanchor: equalAxes ? "x" : undefined };
  const layout = { title: titled(title), xaxis: axis(x), yaxis, legend: { orientation: "h", y: -0.2 } };
  return { data: [...(raster ? [heatTrace(raster)] : []), ...traces], layout };
}

function spherePlot({ title, curves, radius, axisLabels }: SphereChart): PlotlyPlot {
  const angles = Array.from({ length: 49 }, (_, k) => k * Math.PI / 24);
  // The ball is a little smaller than the sphere, so that curves on the sphere do not sink into it.
  const mesh = (of: (longitude: number, colatitude: number) => number) =>
    angles.map((a) => angles.map((b) => 0.99 * radius * of(a, b / 2)));
  const ball = {
    type: "surface",
    x: mesh((a, b) => Math.cos(a) * Math.sin(b)),
    y: mesh((a, b) => Math.sin(a) * Math.sin(b)),
    z: mesh((_, b) => Math.cos(b)),
    colorscale: [[0, "#d5dfec"], [1, "#f1f5fa"]],
    opacity: 0.8,
    showscale: false,
    hoverinfo: "skip",
  };
  const lines = curves.map((each) => {
    const [x, y, z] = each.columns.map((column) => numbers(column.map((u) => u * radius)));
    return { ...look(each, curves), type: "scatter3d", x, y, z };
  });
  const [xaxis, yaxis, zaxis] = axisLabels.map((label) => ({ title: titled(label) }));
  return {
    data: [ball, ...lines],
    layout: { title: titled(title), scene: { xaxis, yaxis, zaxis, aspectmode: "data" } },
  };
}

/** One plot for each panel of a chart, with all its data and no thinning. */
export function toPlotly(chart: Chart): PlotlyPlot[] {
  if (chart.kind === "panels") return chart.charts.flatMap(toPlotly);
  return [chart.kind === "plane" ? planePlot(chart) : spherePlot(chart)];
}
