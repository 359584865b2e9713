/** What the pointer reads from a plotting area. */
import type { Raster, Scale, Text } from "../chart.ts";
import type { Panel, Trace } from "../svg/kit.ts";
import { valueAt } from "../svg/scale.ts";
import { formatNumber } from "../text.ts";

/** Lines of text, and the pixel of the point that they tell of, if it is on a curve. */
export interface Readout {
  readonly lines: Text[];
  readonly spot?: number[];
}

/** A point this many pixels from the pointer is still read. */
const REACH = 30;

/** A value with the digits that the axis can show at its zoom, and two more. */
function alongAxis(value: number, { ends: [low, high], log }: Scale): string {
  const steps = log ? 1 / (high - low) : Math.abs(value) / (high - low);
  return formatNumber(value, Math.max(log ? 4 : 2, Math.min(15, Math.ceil(Math.log10(steps)) + 4)));
}

function nearestPoint({ traces, scales: [x, y] }: Panel, across: number, down: number) {
  let found: { trace: Trace; k: number } | undefined, least = REACH ** 2;
  for (const trace of traces) {
    const { u, v } = trace;
    for (let k = 0; k < u.length; k++) {
      const distance = (u[k] - across) ** 2 + (v[k] - down) ** 2;
      if (distance < least && u[k] > -1 && u[k] < x.length + 1 && v[k] > -1 && v[k] < y.length + 1) {
        found = { trace, k };
        least = distance;
      }
    }
  }
  return found && { ...found, distance: Math.sqrt(least) };
}

function nearestCell({ x, y, values }: Raster, point: number[], scales: readonly Scale[]): number[] {
  const [i, j] = [x, y].map((points, axis) => {
    const off = (k: number) => Math.abs(scales[axis].log ? Math.log(points[k] / point[axis]) : points[k] - point[axis]);
    return points.reduce((best, _, k) => off(k) < off(best) ? k : best, 0);
  });
  return [x[i], y[j], values[i * y.length + j]];
}

/** Reads the nearest point of a curve, or else the cell of a heat map, or else the axes. */
export function readAt(panel: Panel, across: number, down: number): Readout {
  const { chart, scales } = panel, near = nearestPoint(panel, across, down);
  const names = chart.kind === "plane" ? [chart.x.label, chart.y.label] : chart.axisLabels;
  const named = (values: number[]) =>
    values.map((value, axis) => {
      const text = chart.kind === "plane" ? alongAxis(value, scales[axis]) : formatNumber(value * chart.radius, 5);
      return `${names[axis] || "xyz"[axis]} = ${text}`;
    });
  const raster = chart.kind === "plane" ? chart.raster : undefined;
  if (near && !(raster && near.distance > 4)) {
    const { trace: { pen, u, v, columns, t }, k } = near;
    const lines = [...t ? [`t = ${formatNumber(t[k], 7)}`] : [], ...named(columns.map((column) => column[k]))];
    return { lines: pen.label ? [pen.label, ...lines] : lines, spot: [u[k], v[k]] };
  }
  if (chart.kind === "sphere") return { lines: [] };
  const point = [valueAt(scales[0], across), valueAt(scales[1], scales[1].length - down)];
  if (!raster) return { lines: named(point) };
  const [x, y, value] = nearestCell(raster, point, scales);
  return { lines: [...named([x, y]), `${raster.scale.label || "value"} = ${formatNumber(value)}`] };
}
