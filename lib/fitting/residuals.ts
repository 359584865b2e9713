/** The residuals of a model against its data sets, with their derivatives. */
import type { Dense } from "../array/dense.ts";
import type { ArrayInput, NumericArray, RealInput } from "../array/types.ts";
import type { Problem } from "../core/contracts.ts";
import type { Parameters } from "../formula/graph/parameters.ts";
import { euclideanNorm } from "../linalg/flat/norms.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { holdsFormula, placeFormulas, withParameters } from "../model/definition.ts";
import { solveTangent } from "../sensitivity/forward.ts";
import { byName, readUnknowns, type Unknowns } from "../sensitivity/unknowns.ts";
import type { SolveOptions } from "../solve/options.ts";
import type { Solution } from "../solve/output/solution.ts";
import { solve } from "../solve/solve.ts";
import { checkProblem } from "../solve/stepping/options.ts";
import type { Box } from "./box.ts";
import { type Measurement, readData, readTimes, type Times } from "./data.ts";
import { differenceOf } from "./differences.ts";
import type { Point, Squares } from "./trust_region.ts";
import { NoDerivative } from "../core/no_derivative.ts";

/** A problem, or a function that builds one from parameters. */
export type Model = Problem | ((parameters: never) => Problem);

/** One data set as the user gives it, with the options of its solves. */
export interface GivenSet {
  readonly model: Model;
  readonly times: RealInput;
  readonly data: ArrayInput;
  readonly sigma?: RealInput;
  /** The values that do not vary. */
  readonly parameters: Parameters;
  readonly options: SolveOptions;
  /** What messages put before the names of its members. */
  readonly prefix: string;
}

/** A data set at work. */
export interface ReadSet {
  readonly given: GivenSet;
  readonly times: Times;
  readonly rows: Dense;
  readonly sigma?: Float64Array;
  readonly measurements: readonly Measurement[];
  /** A trial may take this many steps. */
  readonly maxSteps: number;
}

/** A trial point is given up if it needs this many times the steps of the start, and more than the least. */
const PATIENCE = 100, LEAST_STEPS = 2e4;
/** Differences lose half the digits, so their solves are tighter by default. */
const FOR_DIFFERENCES = { rtol: 1e-10 };

/** Double number `at` of a contiguous array, whose imaginary parts count after the real ones. */
function reader(array: NumericArray): (at: number) => number {
  const { data, size } = "re" in array ? array.re : array, im = "re" in array ? array.im.data : data;
  return (at) => at < size ? data[at] : im[at - size];
}

export class Residuals implements Squares {
  readonly sets: ReadSet[] = [];
  readonly measurements: Measurement[];
  /** False if the derivatives are differences. */
  exact: boolean;
  readonly size: number;
  readonly noise: number;
  readonly accuracy: number;
  readonly start: Point;
  /** Why the latest trial failed, if it did. */
  failure?: unknown;
  readonly #unknowns: Unknowns;
  readonly #box: Box;

  /** Solves at the start, where a failure is the caller's. */
  constructor(given: readonly GivenSet[], unknowns: Unknowns, box: Box) {
    this.#unknowns = unknowns;
    this.#box = box;
    this.exact = given.every(({ model }) => typeof model !== "function");
    const times = given.map((set) => readTimes(set.times, set.prefix, this.#build(set, box.start)[0].span));
    const solveAll = () => given.map((set, k) => this.solve(set, box.start, { saveAt: times[k].sorted }, this.exact));
    let solutions: Solution[];
    try {
      solutions = solveAll();
    } catch (thrown) {
      if (!(thrown instanceof NoDerivative)) throw thrown;
      this.exact = false;
      solutions = solveAll();
    }
    let count = 0;
    solutions.forEach(({ y, stats }, k) => {
      const layout = { shape: ("re" in y ? y.re : y).shape.slice(1), complex: "re" in y };
      const read = readData(given[k], given[k].prefix, times[k], layout, count);
      count += read.measurements.length;
      this.sets.push({
        ...read,
        given: given[k],
        times: times[k],
        maxSteps: Math.max(LEAST_STEPS, PATIENCE * stats.steps),
      });
    });
    this.measurements = this.sets.flatMap(({ measurements }) => measurements);
    if (count < box.start.length) {
      throw new RangeError(
        `Cannot fit: the data hold ${count} numbers, which cannot determine ${box.start.length} parameters`,
      );
    }
    const rtol = Math.max(given[0].options.rtol ?? (this.exact ? 1e-8 : FOR_DIFFERENCES.rtol), 1e-14);
    this.size = euclideanNorm(new Float64Array(this.measurements.map(({ value, weight }) => value * weight)));
    this.noise = 10 * rtol * this.size;
    this.accuracy = Math.min(1e-3, this.exact ? Math.max(10 * rtol, 1e-10) : Math.max(1e3 * rtol, 1e-6));
    this.start = this.#pointOf(box.start, solutions);
    if (!this.start.columns()) {
      throw new RangeError("Cannot fit: the model has no finite derivatives at the start. Start elsewhere", {
        cause: this.failure,
      });
    }
  }

  at(x: Float64Array): Point | undefined {
    this.failure = undefined;
    try {
      const solutions = this.sets.map(({ given, times, maxSteps }) =>
        this.solve(given, x, { saveAt: times.sorted, maxSteps }, this.exact)
      );
      return this.#pointOf(x, solutions);
    } catch (thrown) {
      this.failure = thrown;
    }
  }

  /** Solves one set's problem with the variables at `x`. The user's options go before `more`. */
  solve(set: GivenSet, x: Float64Array, more: SolveOptions, derivatives: boolean): Solution {
    const [problem, own] = this.#build(set, x);
    const options = { ...this.exact ? {} : FOR_DIFFERENCES, ...more, ...own, progress: false };
    if (!derivatives) return solve(problem, options);
    const names = this.#unknowns.list.map(({ name }) => name);
    return solveTangent(problem, options, readUnknowns("fit", "vary", names, problem.definition!.parameters), true);
  }

  #build({ model, parameters: fixed, options }: GivenSet, x: Float64Array): [Problem, SolveOptions] {
    const parameters = { ...fixed, ...byName(this.#unknowns, x) };
    const problem = typeof model === "function" ? model(parameters as never) : withParameters(model, parameters, "fit");
    checkProblem("fit", problem);
    if (problem.stochastic && options.seed === undefined) {
      throw new TypeError(`Cannot fit: this ${problem.kind} has noise. Give a \`seed\`, to fit one of its paths`);
    }
    const { observe, events } = options;
    if (typeof model !== "function" || !holdsFormula([observe, events])) return [problem, options];
    const all = { ...problem.definition?.parameters, ...parameters };
    return [problem, {
      ...options,
      ...placeFormulas("fit", { observe, events, parameters: all }, ["observe", "events"]),
    }];
  }

  #pointOf(x: Float64Array, solutions: readonly Solution[]): Point {
    const residuals = new Float64Array(this.measurements.length);
    const exact = this.exact ? Array.from(x, () => residuals.slice()) : undefined;
    let first = 0;
    this.sets.forEach(({ measurements, times: { sorted } }, k) => {
      const { t, y, derivatives } = solutions[k], model = reader(y);
      if (t.size < sorted.length) {
        throw new RangeError(`Cannot fit: an event ends the solve before the time ${sorted[t.size]} of the data`);
      }
      measurements.forEach(({ saved, value, weight }, i) => residuals[first + i] = (model(saved) - value) * weight);
      for (const { name, first: column, length } of exact ? this.#unknowns.list : []) {
        const slope = reader(derivatives[name]);
        for (let j = 0; j < length; j++) {
          measurements.forEach(({ saved, weight }, i) =>
            exact![column + j][first + i] = slope(saved * length + j) * weight
          );
        }
      }
      first += measurements.length;
    });
    if (!allFinite(residuals)) {
      throw new RangeError("Cannot fit: the model gives a value that is not finite at a time of the data");
    }
    let columns: (Float64Array | undefined)[] | undefined = exact;
    return {
      x,
      residuals,
      columns: () => {
        columns ??= Array.from(
          x,
          (_, j) => differenceOf((near) => this.at(near)?.residuals, { x, value: residuals }, j, this.#box),
        );
        return columns.every((column) => column && allFinite(column)) ? columns as Float64Array[] : undefined;
      },
    };
  }
}
