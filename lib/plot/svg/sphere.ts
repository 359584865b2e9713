/** Trajectories on a shaded sphere, in orthographic projection. */
import type { Pen, SphereChart } from "../chart.ts";
import { textWidth } from "../text.ts";
import { pathData, type Size } from "./geometry.ts";
import { drawCurve, grainFor, pixels, rimmedText, stroke } from "./marks.ts";
import type { Plot } from "./plane.ts";

/** How far the axes reach, in radii. */
const AXIS_REACH = 1.3;
const GRID: Pen = { style: "line", color: "#7d8fa6", marker: 0, faint: true };
/** Every sphere uses the same shading, so two figures on one page may share this id. */
const SHADING = '<radialGradient id="lieflow-sphere" cx=".42" cy=".38" r=".68" fx=".34" fy=".28">' +
  '<stop stop-color="#fff"/><stop offset=".5" stop-color="#f1f5fa"/><stop offset=".82" stop-color="#d5dfec"/>' +
  '<stop offset="1" stop-color="#b3c2d6"/></radialGradient>';

/** A map from a point to its distances rightwards, upwards and towards the viewer. */
function camera({ azimuth, elevation }: SphereChart): (x: number, y: number, z: number) => number[] {
  const a = azimuth * Math.PI / 180, e = elevation * Math.PI / 180;
  const sinA = Math.sin(a), cosA = Math.cos(a), sinE = Math.sin(e), cosE = Math.cos(e);
  return (x, y, z) => {
    const near = x * cosA + y * sinA;
    return [y * cosA - x * sinA, z * cosE - near * sinE, z * sinE + near * cosE];
  };
}

/** Parallels and meridians 30° apart, with gaps between them. */
function graticule(): Float64Array {
  const circle = (point: (cos: number, sin: number) => number[]) =>
    Array.from(
      { length: 122 },
      (_, k) => k > 120 ? [NaN, NaN, NaN] : point(Math.cos(k * Math.PI / 60), Math.sin(k * Math.PI / 60)),
    );
  const angles = (steps: number[]) => steps.map((k) => [Math.cos(k * Math.PI / 6), Math.sin(k * Math.PI / 6)]);
  const parallels = angles([-2, -1, 0, 1, 2]).map(([r, z]) => circle((cos, sin) => [r * cos, r * sin, z]));
  const meridians = angles([0, 1, 2, 3, 4, 5]).map(([x, y]) => circle((cos, sin) => [x * cos, y * cos, sin]));
  return Float64Array.from([...parallels, ...meridians].flat(2));
}

/** Draws a chart without its title and legend. */
export function drawSphere(chart: SphereChart, room: Size): Plot {
  const size = Math.round(Math.min(room.width, chart.height ?? Infinity)), area = { width: size, height: size };
  const radius = Math.min(0.365 * size, (size / 2 - 18) / AXIS_REACH + 4), view = camera(chart);
  const toPixels = ([right, up]: number[]) => [size / 2 + radius * right, size / 2 - radius * up];

  /** The near or the far side of a curve. A line is cut where it passes from one to the other. */
  function drawSide(points: Float64Array, pen: Pen, near: boolean, width: number, grain = 1): string {
    const x: number[] = [], y: number[] = [];
    let before = [NaN, NaN, NaN];
    for (let at = 0; at < points.length; at += 3) {
      const point = view(points[at], points[at + 1], points[at + 2]);
      if (before[2] >= 0 !== point[2] >= 0 && pen.style !== "points" && pen.style !== "both") {
        const s = before[2] / (before[2] - point[2]), [u, v] = toPixels(before.map((b, k) => b + s * (point[k] - b)));
        x.push(u), y.push(v);
      }
      const [u, v] = point[2] >= 0 === near ? toPixels(point) : [NaN, NaN];
      x.push(u), y.push(v);
      before = point;
    }
    return drawCurve(Float64Array.from(x), Float64Array.from(y), pen, area, { grain, width });
  }

  const grain = Math.sqrt(grainFor(chart.trajectories));
  const trajectories = (near: boolean) =>
    chart.trajectories.toSorted((a, b) => Number(b.faint) - Number(a.faint))
      .map((each) => drawSide(each.points, each, near, (each.faint ? 1.3 : 2.4) * (near ? 1 : 0.75), grain)).join("");
  const axes = (near: boolean) =>
    [view(1, 0, 0), view(0, 1, 0), view(0, 0, 1)].map((tip, k) => {
      if (tip[2] >= 0 !== near) return "";
      const along = (reach: number) => toPixels(tip.map((value) => reach * value)), [x, y] = along(AXIS_REACH);
      const length = Math.hypot(tip[0], tip[1]) || 1, dx = tip[0] / length, dy = -tip[1] / length;
      const head = [
        x + 3 * dx,
        y + 3 * dy,
        x - 6 * dx - 3 * dy,
        y - 6 * dy + 3 * dx,
        x - 6 * dx + 3 * dy,
        y - 6 * dy - 3 * dx,
      ];
      const label = chart.axisLabels[k], half = textWidth(label, 14) / 2;
      const middle = Math.max(half, Math.min(size - half, x + (half + 7) * dx));
      return stroke(pathData([[...along(1), x, y]]), { ...GRID, color: "#333", faint: false }, 1.2) +
        `<path d="${pathData([head], "z")}" fill="#333"/>` +
        rimmedText(middle, y + 13 * dy + 5, label, 'font-size="14" text-anchor="middle"');
    }).join("");

  // The ball is translucent, so whatever is drawn before it is faint exactly where the ball hides it.
  const ball = `<circle cx="${size / 2}" cy="${size / 2}" r="${pixels(radius)}" fill="url(#lieflow-sphere)" ` +
    'fill-opacity=".8" stroke="#8b9bb0"/>';
  const grid = drawSide(graticule(), GRID, true, 0.5);
  const svg = SHADING + axes(false) + trajectories(false) + ball + grid + trajectories(true) + axes(true);
  // The room below the ball is kept only if something reaches into it.
  const strays = (points: Float64Array) =>
    points.some((x, at) => at % 3 === 0 && -view(x, points[at + 1], points[at + 2])[1] > 1.02);
  const tips = Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1).map((x) => x * (AXIS_REACH + 0.15));
  const tall = strays(tips) || chart.trajectories.some(({ points }) => strays(points));
  return { svg, width: size, height: tall ? size : Math.ceil(size / 2 + radius + 14), left: 0, right: 0 };
}
