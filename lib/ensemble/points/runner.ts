/** Solves a problem at the points of a sweep. What a point gives depends on nothing but its parameters. */
import { describeShape, sameShape, sizeOf } from "../../array/dense.ts";
import type { Problem } from "../../core/contracts.ts";
import { applyParameters, type Opened } from "../../model/definition.ts";
import { readParameters } from "../../model/parameters.ts";
import type { Layout } from "../../model/user_function.ts";
import { checkWanted } from "../../platform/threads.ts";
import { checkEvents } from "../../solve/events/rules.ts";
import { SOLVE_OPTIONS, type SolveOptions } from "../../solve/options.ts";
import { SolveError } from "../../solve/output/solution.ts";
import { solve } from "../../solve/solve.ts";
import { checkProblem, resolveSettings } from "../../solve/stepping/options.ts";
import { MAX_FAILURES, NOT_FINITE, Readout } from "../paths/readout.ts";
import { parametersAt, type Points, shapeOfPoints, valuesByName } from "./grid.ts";
import { type LaneSolver, laneSolver } from "./lanes.ts";

/** Completes "Cannot …". */
export const ACTION = "run a sweep";
/** The options of `solve` that apply to each point. */
export const POINT_OPTIONS: readonly string[] = SOLVE_OPTIONS.filter((name) =>
  name !== "globalError" && name !== "progress"
);
/** The values of `POINT_OPTIONS`. */
export type PointOptions = Omit<SolveOptions, "globalError" | "progress">;

/** The most doubles that a sweep may return: 1 GiB. */
const MAX_RESULT = 2 ** 27;

/** What some consecutive points gave, as plain data. */
export interface Stretch {
  /** The times of `saveAt`, if that is given. */
  readonly saveAt?: Float64Array;
  /** The layout of one point's values. */
  readonly layout: Layout;
  /** The seed of the noise, if there is any. */
  readonly seed?: number;
  /** One row for each point, planar if it is complex. */
  readonly values: Float64Array;
  failed: number;
  /** The first failures. */
  readonly failures: { point: number; reason: string }[];
}

/** The problem at one point, ready to be solved. */
interface Prepared {
  readonly problem: Problem;
  readonly options: PointOptions;
  readonly readout: Readout;
}

function sameLayout(a: Layout, b: Layout): boolean {
  return sameShape(a.shape, b.shape) && a.complex === b.complex;
}

class PointRunner {
  readonly #problem: Problem;
  readonly #options: PointOptions;
  readonly #points: Points;
  /** A point whose values have the layout that all must have. */
  readonly #sample: Prepared;
  readonly #lanes?: LaneSolver;

  /** Refuses what would fail at every point, so that a wrong call is an error and not a map of NaN. */
  constructor(problem: Problem, options: PointOptions, points: Points, seed?: number) {
    checkProblem(ACTION, problem);
    const names = Array.from(valuesByName(points).keys()), count = sizeOf(shapeOfPoints(points));
    readParameters(ACTION, Object.fromEntries(names.map((name) => [name, 0])), problem.definition?.parameters ?? {});
    const twice = names.find((name) => "axes" in points && Object.hasOwn(options.parameters ?? {}, name));
    if (twice) throw new TypeError(`Cannot ${ACTION}: ${twice} is in both \`over\` and \`parameters\`. Give it once`);
    this.#problem = problem;
    this.#options = problem.stochastic && !options.path ? { seed, ...options } : options;
    if (problem.stochastic && (this.#options.seed ?? options.path) === undefined) {
      throw new TypeError(`Cannot ${ACTION}: this ${problem.kind} has noise. Give a \`seed\`, which all points share`);
    }
    this.#points = points;
    const plain = this.#prepare({}), first = count > 0 ? this.#prepareAt(0) : plain;
    const settings = resolveSettings(plain.problem, plain.options, POINT_OPTIONS);
    if (plain.options.events !== undefined) checkEvents(plain.options.events);
    this.#sample = typeof first === "string" ? plain : first;
    const { width, layout } = this.#sample.readout;
    if (sameLayout(layout, plain.readout.layout)) {
      this.#lanes = laneSolver(plain.problem, plain.options as Opened<PointOptions>, settings, plain.readout);
    }
    if (count * width > MAX_RESULT) {
      throw new RangeError(
        `Cannot ${ACTION}: ${count} points of ${width} numbers are above the limit of 1 GiB. Save fewer times, or ` +
          "less of each state with `observe`",
      );
    }
  }

  /** Solves the points from `first` up to `end`. */
  run(first: number, end: number): Stretch {
    const { times, layout, width } = this.#sample.readout, { saveAt, seed } = this.#options;
    const values = new Float64Array((end - first) * width);
    const stretch: Stretch = {
      saveAt: saveAt === undefined ? undefined : times,
      layout,
      seed,
      values,
      failed: 0,
      failures: [],
    };
    const solved = this.#lanes?.(end - first, (row) => parametersAt(this.#points, first + row), values);
    for (let point = first; point < end; point++) {
      if (solved?.[point - first]) continue;
      checkWanted();
      const row = point - first, reason = this.#solve(point, values, row);
      if (reason === undefined) continue;
      values.fill(NaN, row * width, (row + 1) * width);
      if (stretch.failed++ < MAX_FAILURES) stretch.failures.push({ point, reason });
    }
    return stretch;
  }

  #prepare(own: object): Prepared {
    const parameters = { ...this.#options.parameters, ...own };
    const [problem, options] = applyParameters(ACTION, this.#problem, { ...this.#options, parameters });
    return { problem, options, readout: new Readout(problem, options as Opened<PointOptions>) };
  }

  /** The problem at a point, or why its parameters are out of range. */
  #prepareAt(point: number): Prepared | string {
    try {
      return this.#prepare(parametersAt(this.#points, point));
    } catch (thrown) {
      if (thrown instanceof RangeError) return thrown.message;
      throw thrown;
    }
  }

  /** Solves one point into a row, and returns why it failed if it did. */
  #solve(point: number, values: Float64Array, row: number): string | undefined {
    const prepared = this.#prepareAt(point), wanted = this.#sample.readout.layout;
    if (typeof prepared === "string") return prepared;
    const { problem, options, readout } = prepared, { layout, saveAt } = readout;
    if (!sameLayout(layout, wanted)) {
      throw new TypeError(
        `Cannot ${ACTION}: the point ${JSON.stringify(parametersAt(this.#points, point))} gives ` +
          `${describeShape(layout.shape)}, but the first gives ${describeShape(wanted.shape)}. Use \`observe\` to ` +
          "keep the same of each",
      );
    }
    try {
      const solution = solve(problem, { ...options, observe: undefined, saveAt, progress: false });
      return readout.fileSolution(values, row, solution) ? undefined : NOT_FINITE;
    } catch (thrown) {
      if (thrown instanceof SolveError) return thrown.message;
      throw thrown;
    }
  }
}

/** The work of a sweep over a problem. `seed` serves a problem with noise whose options name none. */
export function pointsWork(
  { problem, options }: { problem: Problem; options: PointOptions },
  points: Points,
  seed?: number,
): (first: number, end: number) => Stretch[] {
  const runner = new PointRunner(problem, options, points, seed);
  return (first, end) => [runner.run(first, end)];
}
