import { checkNumber, checkOptions, checkPositive } from "../array/checks.ts";
import { describeShape, sizeOf } from "../array/dense.ts";
import { toDense } from "../array/input.ts";
import type { ArrayInput } from "../array/types.ts";
import { type Figure, figureOf } from "./figure.ts";
import { fillIn, type History } from "./history.ts";
import { checkLabels, FIGURE_OPTIONS, type FigureOptions, readFrame } from "./options.ts";
import { type Appearance, choosePens, seriesList } from "./series.ts";

/** A curve in space. A solution is one. */
export interface SphereSeries extends Appearance {
  /** Rows of three coordinates, or of two complex amplitudes for the Bloch sphere. */
  readonly y: ArrayInput;
}

/** The options of {@linkcode spherePlot}. */
export interface SphereOptions extends FigureOptions {
  /** The radius. By default the first point lies on the sphere. */
  readonly radius?: number;
  /** The names of the three axes. Default x, y and z. */
  readonly axisLabels?: readonly string[];
  /** The viewer's longitude in degrees, from the first axis towards the second. Default 35. */
  readonly azimuth?: number;
  /** The viewer's latitude in degrees. Default 22. */
  readonly elevation?: number;
}

const ACTION = "plot on a sphere";

function readPoints(series: SphereSeries): Float64Array {
  if (typeof series !== "object" || series === null || !("y" in series)) {
    throw new TypeError(`Cannot ${ACTION}: need a solution, or { y } with a row for each point`);
  }
  const { y } = "t" in series ? fillIn(ACTION, series as History, series.style) : series;
  const { shape, complex, data } = toDense(y, "y", { action: ACTION, allowNonFinite: true });
  const size = sizeOf(shape);
  if (shape.length > 2 || shape.at(-1) !== (complex ? 2 : 3)) {
    throw new TypeError(`Cannot ${ACTION}: y is ${describeShape(shape)}, but must be real n×3 or complex n×2`);
  }
  if (!complex) return data;
  const points = new Float64Array(3 * size / 2);
  for (let k = 0; k < size; k += 2) {
    // ⟨σx⟩, ⟨σy⟩ and ⟨σz⟩ in the state (a + ib, c + id).
    const a = data[k], b = data[size + k], c = data[k + 1], d = data[size + k + 1];
    points.set([2 * (a * c + b * d), 2 * (a * d - b * c), a * a + b * b - c * c - d * d], 3 * k / 2);
  }
  return points;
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
  checkOptions(ACTION, options, [...FIGURE_OPTIONS, "radius", "axisLabels", "azimuth", "elevation"]);
  const series = seriesList(ACTION, input), points = series.map(readPoints);
  const radius = checkPositive(ACTION, "radius", options.radius ?? (Math.hypot(...points[0].subarray(0, 3)) || 1));
  return figureOf({
    kind: "sphere",
    ...readFrame(ACTION, options),
    trajectories: choosePens(ACTION, series).map((pen, k) => ({ ...pen, points: points[k].map((x) => x / radius) })),
    radius,
    axisLabels: checkLabels(ACTION, "axisLabels", options.axisLabels, 3) ?? ["x", "y", "z"],
    azimuth: checkNumber(ACTION, "azimuth", options.azimuth ?? 35),
    elevation: checkNumber(ACTION, "elevation", options.elevation ?? 22),
  });
}
