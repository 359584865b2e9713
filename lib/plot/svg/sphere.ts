/** Trajectories on a shaded sphere, in orthographic projection. */
import type { Pen, Scale, SphereChart, Trajectory } from "../chart.ts";
import { drawWarning, follow } from "./course.ts";
import { pathData, type Size } from "./geometry.ts";
import { finestGrain, type Kit, panelOf, pixels, type Plot, type Trace } from "./kit.ts";
import { measure, textAt } from "./lettering.ts";
import { drawCurve, drawJumps, grainFor, stroke } from "./marks.ts";
import { place } from "./scale.ts";

/** How far the axes reach, in radii. */
const AXIS_REACH = 1.3;
const GRID: Pen = { style: "line", color: "#7d8fa6", marker: 0, faint: true };
/** Every sphere uses the same shading, so two figures on one page may share this id. */
const SHADING = '<radialGradient id="lieflow-sphere" cx=".42" cy=".38" r=".68" fx=".34" fy=".28">' +
  '<stop stop-color="#fff"/><stop offset=".5" stop-color="#f1f5fa"/><stop offset=".82" stop-color="#d5dfec"/>' +
  '<stop offset="1" stop-color="#b3c2d6"/></radialGradient>';

/** Where points appear: the pixels rightwards and downwards, and the distance towards the viewer. */
interface Camera {
  readonly area: Size;
  readonly u: (point: ArrayLike<number>) => number;
  readonly v: (point: ArrayLike<number>) => number;
  readonly depth: (point: ArrayLike<number>) => number;
}

function cameraOf({ azimuth, elevation }: SphereChart, [x, y]: readonly Scale[]): Camera {
  const a = azimuth * Math.PI / 180, e = elevation * Math.PI / 180;
  const sinA = Math.sin(a), cosA = Math.cos(a), sinE = Math.sin(e), cosE = Math.cos(e);
  return {
    area: { width: x.length, height: y.length },
    u: (p) => place(x, p[1] * cosA - p[0] * sinA),
    v: (p) => y.length - place(y, p[2] * cosE - (p[0] * cosA + p[1] * sinA) * sinE),
    depth: (p) => p[2] * sinE + (p[0] * cosA + p[1] * sinA) * cosE,
  };
}

/** The pixels and the depths of points. */
function project({ u, v, depth }: Camera, [x, y, z]: readonly Float64Array[]): Float64Array[] {
  const point = new Float64Array(3);
  return [u, v, depth].map((of) =>
    x.map((_, k) => {
      point[0] = x[k];
      point[1] = y[k];
      point[2] = z[k];
      return of(point);
    })
  );
}

/** Parallels and meridians 30° apart, of `steps` segments each, with gaps between them. */
function graticule(steps: number): Float64Array[] {
  const circle = (point: (cos: number, sin: number) => number[]) =>
    Array.from({ length: steps + 2 }, (_, k) => {
      const angle = k > steps ? NaN : 2 * Math.PI * k / steps;
      return point(Math.cos(angle), Math.sin(angle));
    });
  const angles = (places: number[]) => places.map((k) => [Math.cos(k * Math.PI / 6), Math.sin(k * Math.PI / 6)]);
  const parallels = angles([-2, -1, 0, 1, 2]).map(([r, z]) => circle((cos, sin) => [r * cos, r * sin, z]));
  const meridians = angles([0, 1, 2, 3, 4, 5]).map(([x, y]) => circle((cos, sin) => [x * cos, y * cos, sin]));
  return [0, 1, 2].map((axis) => Float64Array.from([...parallels, ...meridians].flat(), (point) => point[axis]));
}

/** The near or the far side of a projected curve. A line is cut where it passes from one to the other. */
function sideOf([u, v, depth]: Float64Array[], { style }: Pen, near: boolean): [Float64Array, Float64Array] {
  const x: number[] = [], y: number[] = [];
  for (let k = 0; k < u.length; k++) {
    if (k > 0 && depth[k - 1] >= 0 !== depth[k] >= 0 && style !== "points" && style !== "both") {
      const s = depth[k - 1] / (depth[k - 1] - depth[k]);
      x.push(u[k - 1] + s * (u[k] - u[k - 1]));
      y.push(v[k - 1] + s * (v[k] - v[k - 1]));
    }
    const shown = depth[k] >= 0 === near;
    x.push(shown ? u[k] : NaN);
    y.push(shown ? v[k] : NaN);
  }
  return [new Float64Array(x), new Float64Array(y)];
}

/** The arrows of the axes that point towards the viewer, or away. */
function drawArrows(kit: Kit, { axisLabels, view }: SphereChart, { area, u, v, depth }: Camera, near: boolean): string {
  return [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map((unit, k) => {
    if (depth(unit) >= 0 !== near) return "";
    const tip = unit.map((value) => AXIS_REACH * value), foot = [u(unit), v(unit)], x = u(tip), y = v(tip);
    const length = Math.hypot(x - foot[0], y - foot[1]) || 1, dx = (x - foot[0]) / length, dy = (y - foot[1]) / length;
    const head = [[3, 0], [-6, 3], [-6, -3]].flatMap((
      [on, aside],
    ) => [x + on * dx - aside * dy, y + on * dy + aside * dx]);
    const half = measure(kit, axisLabels[k], 14).width / 2, wanted = x + (half + 7) * dx;
    const middle = view ? wanted : Math.max(half, Math.min(area.width - half, wanted));
    return stroke(pathData([[...foot, x, y]]), { ...GRID, color: "#333", faint: false }, 1.2) +
      `<path d="${pathData([head], "z")}" fill="#333"/>` +
      textAt(kit, middle, y + 13 * dy + 5, axisLabels[k], { size: 14, anchor: "middle", rim: true });
  }).join("");
}

/** The scales of a sphere in a square of `size` pixels. The room below the ball is kept only if something reaches into it. */
function chooseScales(chart: SphereChart, size: number): Scale[] {
  const radius = Math.min(0.365 * size, (size / 2 - 18) / AXIS_REACH + 4), half = size / 2 / radius;
  const whole: Scale = { ends: [-half, half], log: false, length: size }, camera = cameraOf(chart, [whole, whole]);
  const tips = [0, 1, 2].map((axis) => new Float64Array(3).fill(AXIS_REACH + 0.15, axis, axis + 1));
  const strays = (columns: readonly Float64Array[]) =>
    project(camera, columns)[1].some((v) => v > size / 2 + 1.02 * radius);
  if (strays(tips) || chart.curves.some(({ columns }) => strays(columns))) return [whole, whole];
  const length = Math.ceil(size / 2 + radius + 14);
  return [whole, { ends: [half - length / radius, half], log: false, length }];
}

/** The parts of a curve behind the ball's middle and before it. */
function drawTrajectory(pen: Trajectory, camera: Camera, zoom: number, grain: number) {
  const { columns, t, jumps, vague } = follow(pen.columns, pen.course, { ...camera, zoom }), { area } = camera;
  const projected = project(camera, columns), [u, v] = projected, trace: Trace = { pen, u, v, columns, t };
  const [far, near] = [false, true].map((near) =>
    drawCurve(...sideOf(projected, pen, near), pen, area, { grain, width: (pen.faint ? 1.3 : 2.4) * (near ? 1 : 0.75) })
  );
  const through = pen.large ? drawCurve(u, v, { ...pen, faint: true }, area) : "";
  return { far, near: drawJumps(jumps, pen, area) + through + near, vague: vague.length > 0, trace };
}

/** How each curve was last drawn, since the frames of an animation share their longest one. */
const latest = new WeakMap<Trajectory, ReturnType<typeof drawTrajectory> & { key: string }>();

function drawContents(kit: Kit, chart: SphereChart, scales: readonly Scale[]) {
  const camera = cameraOf(chart, scales), { area } = camera, zoom = chart.view?.zoom[0] ?? 1;
  const grain = Math.sqrt(grainFor(chart.curves)) * finestGrain(kit);
  const key = JSON.stringify([scales, chart.azimuth, chart.elevation, grain]);
  const lines = chart.curves.toSorted((a, b) => Number(b.faint) - Number(a.faint)).map((curve) => {
    if (latest.get(curve)?.key !== key) latest.set(curve, { key, ...drawTrajectory(curve, camera, zoom, grain) });
    return latest.get(curve)!;
  });
  const side = (name: "near" | "far") => lines.map((line) => line[name]).join("");

  // The ball is translucent, so whatever is drawn before it is faint exactly where the ball hides it.
  const centre = [0, 0, 0], radius = place(scales[0], 1) - place(scales[0], 0);
  const ball = `<circle cx="${pixels(camera.u(centre))}" cy="${pixels(camera.v(centre))}" r="${pixels(radius)}" ` +
    'fill="url(#lieflow-sphere)" fill-opacity=".8" stroke="#8b9bb0"/>';
  const net = project(camera, graticule(Math.ceil(120 * Math.sqrt(zoom))));
  const svg = SHADING + drawArrows(kit, chart, camera, false) + side("far") + ball +
    drawCurve(...sideOf(net, GRID, true), GRID, area, { width: 0.5 }) +
    side("near") + drawArrows(kit, chart, camera, true) +
    (lines.some(({ vague }) => vague) ? drawWarning(kit, area) : "");
  return { svg, traces: lines.map(({ trace }) => trace) };
}

/** Draws a chart without its title and legend. */
export function drawSphere(kit: Kit, chart: SphereChart, room: Size): Plot {
  const scales = chart.view?.scales ?? chooseScales(chart, Math.round(Math.min(room.width, room.height)));
  const area = { width: scales[0].length, height: scales[1].length };
  const { svg, traces } = kit.sketch ? { svg: "", traces: [] } : drawContents(kit, chart, scales);
  return { svg: panelOf(area, svg), ...area, left: 0, right: 0, panels: [{ chart, scales, traces }] };
}
