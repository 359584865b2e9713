import { checkArguments } from "../array/arguments.ts";
import { checkOptions, describeValue } from "../array/checks.ts";
import { sizeOf } from "../array/dense.ts";
import type { ArrayInput, NumericArray, RealArray, RealInput } from "../array/types.ts";
import type { Problem } from "../core/contracts.ts";
import type { ParameterValue, ParameterValues } from "../model/formula.ts";
import { freshSeed } from "../numeric/random/random.ts";
import { Progress } from "../platform/progress.ts";
import type { SolveOptions } from "../solve/options.ts";
import type { SavedOf } from "../solve/solve.ts";
import { type Points, readPoints, shapeOfPoints } from "./points/grid.ts";
import { Gatherer, type SweepResult } from "./points/result.ts";
import { ACTION, POINT_OPTIONS, type PointOptions, pointsWork, type Stretch } from "./points/runner.ts";
import { forwardOnly, inOrder } from "./workers/dispatch.ts";
import { sweepWork } from "./workers/job.ts";
import { isModuleName, moduleUrl } from "./workers/module.ts";
import {
  isElsewhere,
  onThisThread,
  place,
  PLACEMENT_OPTIONS,
  type PlacementOptions,
  type Runner,
} from "./workers/placement.ts";
import { givenAmong, modelOf, sourceOf } from "./workers/source.ts";
import { reviveViews } from "./workers/views.ts";

/** The points of a sweep, how to solve the problem at each, and where. */
export interface SweepOptions<P extends Problem = Problem, Observed extends ArrayInput = ArrayInput>
  extends PlacementOptions, Omit<SolveOptions<P, Observed>, "derivatives" | "globalError" | "progress"> {
  /** The values of some parameters, of which every combination is a point. A list of objects gives the points themselves. */
  readonly over: Readonly<Record<string, RealInput | readonly ParameterValue[]>> | readonly ParameterValues[];
}

/** With fewer points in a range than this, starting it is no longer cheap beside them. */
const GRAIN = 8;

/** Runs `count` units, whose ranges give lists, and passes their entries to `take` in order. */
async function runAll<Entry>(
  start: () => Promise<Runner> | Runner,
  { label, count, grain }: { label: string; count: number; grain: number },
  options: PlacementOptions,
  take: (entry: Entry) => void,
): Promise<void> {
  const bar = new Progress(ACTION, label, count, options), report = forwardOnly(bar);
  const deliver = inOrder((some: Entry[]) => some.forEach((one) => take(one)), report);
  let runner: Runner | undefined;
  try {
    runner = await start();
    await runner.run({ first: 0, end: count, grain, deliver, report, signal: bar.signal });
  } finally {
    runner?.close();
    await bar.finish();
  }
}

/** Sweeps over points that are checked, on the runner that `start` gives. */
export async function gatherPoints(
  points: Points,
  start: () => Promise<Runner> | Runner,
  options: PlacementOptions,
  gatherer: Gatherer = new Gatherer(points),
): Promise<SweepResult<NumericArray>> {
  const units = { label: "points", count: sizeOf(shapeOfPoints(points)), grain: GRAIN };
  await runAll(start, units, options, (stretch: Stretch) => gatherer.add(stretch));
  return gatherer.result();
}

async function sweepProblem(source: unknown, options: SweepOptions): Promise<SweepResult<NumericArray>> {
  checkOptions(ACTION, options, ["over", ...POINT_OPTIONS, ...PLACEMENT_OPTIONS]);
  const points = readPoints(ACTION, options.over), given: PointOptions = givenAmong(options, POINT_OPTIONS);
  const elsewhere = isElsewhere(ACTION, options);
  // A cluster's directory is told by its job, so there a seed is drawn only where it is sure to be needed.
  const seed = given.seed ?? (!options.executor || (source as Problem)?.stochastic ? freshSeed() : undefined);
  const job = elsewhere && { kind: "points", ...sourceOf(ACTION, source, given), points, seed } as const;
  if (job && isModuleName(source)) return await gatherPoints(points, () => place(job, options), options);
  // A faulty call fails here, and not after a wait in a cluster's queue.
  const work = pointsWork(await modelOf(ACTION, source, POINT_OPTIONS, given), points, seed);
  // An empty stretch tells the layout, so that a sweep which is stopped at once has its shape too.
  const gatherer = new Gatherer(points);
  gatherer.add(work(0, 0)[0]);
  return await gatherPoints(points, () => job ? place(job, options) : onThisThread(work), options, gatherer);
}

async function sweepFunction(source: unknown, parameters: unknown, options: PlacementOptions): Promise<unknown[]> {
  checkOptions(ACTION, options, PLACEMENT_OPTIONS);
  if (!Array.isArray(parameters) && !ArrayBuffer.isView(parameters)) {
    throw new TypeError(
      `Cannot ${ACTION}: the parameters are ${
        describeValue(parameters)
      }, but must be a list. For a view, use toArray()`,
    );
  }
  const elsewhere = isElsewhere(ACTION, options), list = Array.from(parameters as unknown[]), results: unknown[] = [];
  if (elsewhere && typeof source === "function") {
    throw new TypeError(
      `Cannot ${ACTION}: a function cannot be sent to workers. Make it the default export of a module, and give that ` +
        "module's URL or path",
    );
  }
  const start = () =>
    typeof source === "function"
      ? onThisThread(sweepWork(source as () => unknown, list))
      : place({ kind: "sweep", module: moduleUrl(ACTION, source as string), parameters: list }, options);
  await runAll(start, { label: "runs", count: list.length, grain: 1 }, options, (result) => results.push(result));
  return elsewhere ? reviveViews(results) : results;
}

/**
 * Solves a problem for many values of its `parameters`. A point that fails is NaN, and is counted in `failed`. The result
 * has the same bits for any number of workers. To run on them, the problem and its options must be made of formulas.
 *
 * A point fails if its solve does, if its parameters are out of the problem's range, or if a value that it keeps is not
 * finite. An error from one of your functions ends the whole sweep. All points must give values of one shape, and 1 GiB
 * at most. They share the noise of one `seed`. A terminal event holds its point where and when it stopped.
 *
 * Points of a small problem of formulas run two at a time, if their steps are adaptive, there are no events, and the
 * method is `taylorSeries`. A sweep also takes that method in place of the default `dysonSeries`, so a point may differ
 * from its `solve` within the tolerance. A point that is stiff, or whose parameter decides a loop, is solved alone.
 *
 * @example
 * ```ts
 * import { formula, ode, sweep } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const f = formula((_, [x], { rate }) => [-rate * x]);
 * const { y } = await sweep(ode({ f, parameters: { rate: 1 }, y0: [1], span: [0, 1] }), { over: { rate: [1, 2, 3] } });
 * assert(Math.abs(y.get(2, 0) - Math.exp(-3)) < 1e-8);
 * ```
 */
export function sweep<P extends Problem, Observed extends ArrayInput = never>(
  problem: P,
  options: SweepOptions<NoInfer<P>, Observed>,
): Promise<SweepResult<SavedOf<P["y0"], Observed>>>;
/**
 * The same for a module, given by its URL or path, whose default export is `{ problem, method, observe, … }`. In this
 * form plain functions can run on `workers` too. Options given here replace the module's.
 */
export function sweep<Saved extends NumericArray = RealArray>(
  module: string | URL,
  options: SweepOptions,
): Promise<SweepResult<Saved>>;
/**
 * Maps a function over a list of parameters, and returns the results in their order. To run on `workers`, the function
 * must be the default export of a module, given by its URL or path, and take and return plain data, such as numbers,
 * lists and arrays. Stopped by `signal`, it returns the results up to the first that is missing.
 *
 * @example
 * ```ts
 * import { sweep } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const module = "data:text/javascript,export default (x) => x * x";
 * assert.deepStrictEqual(await sweep(module, [1, 2, 3], { workers: 2 }), [1, 4, 9]);
 * ```
 */
export function sweep<Result = unknown, Parameter = unknown>(
  module: string | URL | ((parameter: Parameter, index: number) => Result | Promise<Result>),
  parameters: ArrayLike<Parameter>,
  options?: PlacementOptions,
): Promise<Result[]>;
export async function sweep(source: unknown, second: unknown, options?: PlacementOptions): Promise<unknown> {
  checkArguments("sweep", arguments, 3);
  const isFunction = typeof source === "function" || (isModuleName(source) && !Object.hasOwn(Object(second), "over"));
  if (isFunction) return await sweepFunction(source, second, options === undefined ? {} : options);
  if (Array.isArray(second) || options !== undefined) {
    throw new TypeError(
      `Cannot ${ACTION}: a problem takes one object of options, as in { over: { a: [1, 2] }, workers: 2 }`,
    );
  }
  return await sweepProblem(source, second as SweepOptions);
}
