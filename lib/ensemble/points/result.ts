import { realView, sizeOf, toView } from "../../array/dense.ts";
import type { NumericArray, RealArray } from "../../array/types.ts";
import { shortList, summaryText, withSummary } from "../../core/summary.ts";
import type { ParameterValues } from "../../model/formula.ts";
import { indexOfPoint, parametersAt, type Points, shapeOfPoints } from "./grid.ts";
import { MAX_FAILURES } from "../paths/readout.ts";
import type { Stretch } from "./runner.ts";
import { layoutOf } from "../../array/print.ts";

/** A point of a sweep that failed. */
export interface PointFailure {
  /** Its place on each axis of `over`. */
  readonly index: readonly number[];
  /** The parameters that it sets. Give them to `solve` to see the failure with the solution so far. */
  readonly parameters: ParameterValues;
  /** What went wrong. */
  readonly reason: string;
}

/** What a sweep of a problem returns. `heatMap` and `linePlot` draw it as it is. */
export interface SweepResult<Saved extends NumericArray = RealArray> {
  /** An axis for each key of `over`, then one for `saveAt` if it is given, then those of the state or of `observe`. */
  readonly y: Saved;
  /**
   * The axes of `over`, then that of `saveAt`, which is named "t". A list of parameter objects is one axis named "point".
   * Values that are not numbers are replaced by their places 0, 1, …
   */
  readonly axes: readonly { readonly name: string; readonly values: RealArray }[];
  /** The times of `saveAt`, if it is given. */
  readonly t?: RealArray;
  /** The number of points that were solved. */
  readonly points: number;
  /** The number of further points, which failed. All their values are NaN. */
  readonly failed: number;
  /** The first ten of those. */
  readonly failures: readonly PointFailure[];
  /** What ended the sweep: its last point, or the `signal`. The points that it did not reach are the last, and are NaN. */
  readonly stoppedBy: "points" | "signal";
  /** For a problem with noise: the seed, which all points share. It was drawn if none was given. */
  readonly seed?: number;
}

function axesOf(points: Points): SweepResult["axes"] {
  const axes = "list" in points ? [{ name: "point", values: points.list }] : points.axes;
  return axes.map(({ name, values }) => {
    const numeric = values.every((value) => typeof value === "number");
    return { name, values: realView(Float64Array.from(values as number[], (value, k) => numeric ? value : k)) };
  });
}

function describe({ y, axes, points, failed, failures, stoppedBy, seed }: SweepResult<NumericArray>): string {
  return summaryText(`Sweep over ${axes.map(({ name, values }) => `${values.size} of ${name}`).join(" × ")}`, {
    y: `${layoutOf(y)}: ${shortList(y)}`,
    failed: failed > 0 ? `${failed}, the first at ${JSON.stringify(failures[0].parameters)}: ${failures[0].reason}` : 0,
    stoppedBy: stoppedBy === "points" ? undefined : `signal, after ${points + failed} points`,
    seed,
  });
}

/** Gathers the stretches of a sweep, which must come in order. */
export class Gatherer {
  readonly #points: Points;
  readonly #count: number;
  readonly #failures: PointFailure[] = [];
  #first?: Omit<Stretch, "values">;
  #data?: Float64Array;
  #done = 0;
  #failed = 0;

  constructor(points: Points) {
    this.#points = points;
    this.#count = sizeOf(shapeOfPoints(points));
  }

  add({ values, ...stretch }: Stretch): void {
    const { shape, complex } = stretch.layout, size = sizeOf(shape), parts = complex ? 2 : 1, count = this.#count;
    const data = this.#data ??= new Float64Array(parts * count * size).fill(NaN);
    this.#first ??= stretch;
    for (let at = 0; at < values.length; this.#done++) {
      for (let part = 0; part < parts; part++) {
        for (let i = 0, to = (part * count + this.#done) * size; i < size; i++) data[to + i] = values[at++];
      }
    }
    this.#failed += stretch.failed;
    for (const { point, reason } of stretch.failures.slice(0, MAX_FAILURES - this.#failures.length)) {
      const parameters = parametersAt(this.#points, point) as ParameterValues;
      this.#failures.push({ index: indexOfPoint(this.#points, point), parameters, reason });
    }
  }

  /** The result so far. If nothing has come, not even the layout of a point is known, and `y` has no axes for it. */
  result(): SweepResult<NumericArray> {
    const { layout = { shape: [], complex: false }, saveAt, seed } = this.#first ?? {}, t = saveAt && realView(saveAt);
    const data = this.#data ?? new Float64Array(this.#count).fill(NaN);
    return withSummary<SweepResult<NumericArray>>({
      y: toView({ shape: [...shapeOfPoints(this.#points), ...layout.shape], complex: layout.complex, data }),
      axes: [...axesOf(this.#points), ...t ? [{ name: "t", values: t }] : []],
      ...t && { t },
      points: this.#done - this.#failed,
      failed: this.#failed,
      failures: this.#failures,
      stoppedBy: this.#done < this.#count ? "signal" : "points",
      ...seed !== undefined && { seed },
    }, describe);
  }
}
