import { checkArguments } from "../array/arguments.ts";
import { checkNumber, checkOptions, checkPositive } from "../array/checks.ts";
import { type Dense, describeShape } from "../array/dense.ts";
import { toDense } from "../array/input.ts";
import type { ArrayInput } from "../array/types.ts";
import { isJoined, type SphereChart } from "./chart.ts";
import { type Figure, figureOf } from "./figure.ts";
import { type History, readHistory, type States } from "./history.ts";
import { checkLabels, type Label } from "./label.ts";
import { FIGURE_OPTIONS, type FigureOptions, readFrame } from "./options.ts";
import { type Reading, sample } from "./sampling/sample.ts";
import { type Appearance, choosePens, seriesList } from "./series.ts";

/** A curve in space. A solution is one. */
export interface SphereSeries extends Appearance {
  /** Rows of three coordinates. For the Bloch sphere, rows of two complex amplitudes, or one 2×2 density matrix or more. */
  readonly y: ArrayInput;
}

/** The options of {@linkcode spherePlot}. */
export interface SphereOptions extends FigureOptions {
  /** The radius. By default the first point lies on the sphere, or for density matrices a pure state would. */
  readonly radius?: number;
  /** The names of the three axes. Default x, y and z. */
  readonly axisLabels?: readonly Label[];
  /** The viewer's longitude in degrees, from the first axis towards the second. Default 35. */
  readonly azimuth?: number;
  /** The viewer's latitude in degrees. Default 22. */
  readonly elevation?: number;
}

export const SPHERE_OPTIONS = [...FIGURE_OPTIONS, "radius", "axisLabels", "azimuth", "elevation"];

/** The real and the imaginary part of entry `k`, of `size` in each state. */
function entry({ data, complex, shape }: Dense, row: number, size: number, k: number): [number, number] {
  return [data[row * size + k], complex ? data[(shape[0] + row) * size + k] : 0];
}

const COORDINATES: Reading["quantities"] = [0, 1, 2].map((k) => ({ data }, row) => data[3 * row + k]);

/** ⟨σx⟩, ⟨σy⟩ and ⟨σz⟩ in the state (a + ib, c + id). */
const OF_KET: Reading["quantities"] = [0, 1, 2].map((k) => (states, row) => {
  const [a, b] = entry(states, row, 2, 0), [c, d] = entry(states, row, 2, 1);
  return k === 0 ? 2 * (a * c + b * d) : k === 1 ? 2 * (a * d - b * c) : a * a + b * b - c * c - d * d;
});

/** The real parts of tr ρσx, tr ρσy and tr ρσz. */
const OF_DENSITY: Reading["quantities"] = [
  (states, row) => entry(states, row, 4, 1)[0] + entry(states, row, 4, 2)[0],
  (states, row) => entry(states, row, 4, 2)[1] - entry(states, row, 4, 1)[1],
  (states, row) => entry(states, row, 4, 0)[0] - entry(states, row, 4, 3)[0],
];

/** How to read a point in space from states of this kind, if they have one. */
export function coordinatesOf({ shape, complex }: Dense): Reading["quantities"] | undefined {
  const kind = shape.slice(1).join("×");
  return kind === "2×2" ? OF_DENSITY : kind === (complex ? "2" : "3") ? (complex ? OF_KET : COORDINATES) : undefined;
}

/** Whether an array is one density matrix. Two kets of unit length never look like one. */
function isDensity(array: Dense): boolean {
  if (String(array.shape) !== "2,2") return false;
  const [[a, b], [c, d], [e, f], [g, h]] = [0, 1, 2, 3].map((k) => entry({ ...array, shape: [1] }, 0, 4, k));
  return Math.hypot(a + g - 1, b, h, c - e, d + f) < 1e-6 && a * g > c * c + d * d - 1e-6;
}

function readStates(action: string, series: SphereSeries): States {
  if (typeof series !== "object" || series === null || !("y" in series)) {
    throw new TypeError(`Cannot ${action}: need a solution, or { y } with a row for each point`);
  }
  const given = toDense(series.y, "y", { action, allowNonFinite: true });
  const single = { ...given, shape: [1, ...given.shape] };
  const states = !("t" in series) && isDensity(given)
    ? single
    : [given, ...given.shape.length === 1 ? [single] : []].find(coordinatesOf);
  if (!states) {
    throw new TypeError(
      `Cannot ${action}: y is ${describeShape(given.shape)}, but must be real n×3, complex n×2, or n×2×2`,
    );
  }
  if ("t" in series && states === given) return readHistory(action, series as History);
  return { times: new Float64Array(states.shape[0]).map((_, k) => k), states };
}

/** The chart of curves on a sphere. */
export function sphereChart(action: string, series: readonly SphereSeries[], options: SphereOptions): SphereChart {
  const saved = series.map((each) => readStates(action, each)), first = saved[0].states;
  const usual = coordinatesOf(first) === OF_DENSITY
    ? Math.abs(first.data[0] + first.data[3])
    : Math.hypot(...coordinatesOf(first)!.map((of) => of(first, 0)));
  const radius = checkPositive(action, "radius", options.radius ?? (usual || 1));
  const axis = { log: false, range: [-radius, radius] } as const;
  const curves = choosePens(action, series).map((pen, k) => {
    const reading = { quantities: coordinatesOf(saved[k].states)!, axis };
    const wanted = { joined: isJoined(pen.style), among: series.length };
    const { columns, course } = sample(action, series[k] as History, saved[k], [reading], wanted);
    return { ...pen, course, columns: columns.map((column) => column.map((x) => x / radius)) };
  });
  return {
    kind: "sphere",
    ...readFrame(action, options),
    curves,
    radius,
    axisLabels: checkLabels(action, "axisLabels", options.axisLabels, 3) ?? ["x", "y", "z"],
    azimuth: checkNumber(action, "azimuth", options.azimuth ?? 35),
    elevation: checkNumber(action, "elevation", options.elevation ?? 22),
  };
}

/**
 * Draws trajectories on a sphere, with the hidden parts faint. Points are not projected onto it, so a drift shows.
 *
 * @example
 * ```ts
 * import { spherePlot } from "@lieflow/lieflow/plot";
 * import assert from "node:assert";
 *
 * const y = Array.from({ length: 64 }, (_, k) => [0.8 * Math.cos(k / 10), 0.8 * Math.sin(k / 10), 0.6]);
 * assert.match(await spherePlot({ y, label: "precession" }).toSvg(), />precession</);
 * ```
 */
export function spherePlot(input: SphereSeries | readonly SphereSeries[], options: SphereOptions = {}): Figure {
  checkArguments("spherePlot", arguments, 2);
  const action = "plot on a sphere";
  checkOptions(action, options, SPHERE_OPTIONS);
  return figureOf(sphereChart(action, seriesList(action, input), options));
}
