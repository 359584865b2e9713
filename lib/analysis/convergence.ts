import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkFlag, checkFunction, checkInteger, checkNumber, checkOptions } from "../array/checks.ts";
import { type Dense, sizeOf, toView } from "../array/dense.ts";
import { toDense } from "../array/input.ts";
import type { ArrayInput, NumericArray, RealInput } from "../array/types.ts";
import { denseSum } from "../linalg/dense/dense_ops.ts";
import { norm } from "../linalg/measures.ts";
import { toPair } from "../linalg/operator/operands.ts";
import { type Norm, ownNorm } from "../solve/stepping/norms.ts";
import type { Problem } from "../core/contracts.ts";
import type { SolveOptions } from "../solve/options.ts";
import { checkProblem } from "../solve/stepping/options.ts";
import { type Solution, SolveError } from "../solve/output/solution.ts";
import { solve } from "../solve/solve.ts";
import { labelled, type MethodList, readLevels, slopeOf, type Study, type StudyRun } from "./study.ts";
import type { ParameterValues } from "../model/formula.ts";
import { withParameters } from "../model/definition.ts";

/** What all deterministic studies share. */
export interface StudyOptions<P extends Problem> {
  /** The methods to compare. */
  methods: MethodList<P>;
  /** The exact final state. By default it is solved for at `rtol: 1e-13`, with the stops and events of `options`. */
  reference?: ArrayInput;
  /** How the error of the final state is measured: by name, by a function, or by a grid's norm. Default "euclidean". */
  norm?: Norm<P["y0"]>;
  /** Whether the error is divided by the reference's norm. Default false. */
  relative?: boolean;
  /** Your own measure of error, in place of the last three options. It gets a solution with every step saved. */
  error?: (solution: Solution<P["y0"]>) => number;
  /** Other values for some of the problem's parameters. */
  parameters?: ParameterValues;
  /** Every solve is timed at least this often, and its best time counts. Raise it on a busy machine. Default 1. */
  repeats?: number;
  /** More options for every solve. */
  options?: SolveOptions<P, never>;
}

/** The options of `convergenceStudy`. */
export interface ConvergenceOptions<P extends Problem> extends StudyOptions<P> {
  /** The numbers of equal steps. */
  steps: RealInput;
}

/** The options of `workPrecisionStudy`. */
export interface WorkPrecisionOptions<P extends Problem> extends StudyOptions<P> {
  /** The tolerances. */
  tolerances: RealInput;
  /** The options of a solve for one tolerance. Default: it is `rtol`, and a hundredth of it is `atol`. */
  at?: (tolerance: number) => SolveOptions<P, never>;
}

type Setting = SolveOptions & { tolerance?: number };

const SHARED_OPTIONS = ["methods", "reference", "norm", "relative", "error", "parameters", "repeats", "options"];
/** Errors below this share of the state are taken for rounding, and do not enter the slope. */
const ROUNDING_FLOOR = 1e-13;
/** Short solves are repeated for about this many milliseconds, and the best time counts. */
const TIMING = 10;

/** The final state of a tight solve, under those options of the runs that decide where it ends and what it sees. */
function referenceState(problem: Problem, { options = {}, relative }: StudyOptions<Problem>): NumericArray {
  const { stops, events, maxStep, parameters } = options;
  for (let scale = norm(problem.y0) || 1;;) {
    const { final } = solve(problem, {
      rtol: 1e-13,
      atol: 1e-15 * scale,
      stops,
      events,
      maxStep,
      parameters,
      saveAt: [],
    });
    // The relative error of a state that has decayed needs a smaller `atol`.
    const size = norm(final);
    if (!relative || size === 0 || size > scale / 100) return final;
    scale = size;
  }
}

function readNorm(action: string, given: Norm): (array: Dense) => number {
  const own = ownNorm(given);
  if (own) return (array) => checkNumber(action, "the value of norm", own(toView(array)), "0 or more", (x) => x >= 0);
  const name = checkChoice(action, "norm", given, ["rms", "euclidean", "max"]);
  if (name === "max") return (array) => norm(toView(array), "max");
  return (array) => norm(toView(array)) / (name === "rms" ? Math.sqrt(sizeOf(array.shape)) : 1);
}

/** How to measure a solution's error, and the error below which it is taken for rounding. */
function errorMeasure(
  action: string,
  problem: Problem,
  study: StudyOptions<Problem>,
): { measure: (solution: Solution) => number; floor: number } {
  if (study.error !== undefined) {
    checkFunction(action, "error", study.error);
    if (study.norm !== undefined) {
      throw new TypeError(`Cannot ${action}: error replaces norm, so give only one of them`);
    }
    return { measure: study.error, floor: 0 };
  }
  const relative = checkFlag(action, "relative", study.relative ?? false);
  const sizeIn = readNorm(action, study.norm ?? "euclidean");
  const reference = study.reference ?? referenceState(problem, study);
  const { shape, complex } = problem.start;
  const size = sizeIn(toDense(reference, "reference", { action, shape, complex: complex || undefined }));
  const unit = relative ? size : 1;
  if (unit === 0) {
    throw new RangeError(`Cannot ${action}: the final state is 0, so it has no relative error. Drop \`relative\``);
  }
  const measure = ({ final }: Solution) => sizeIn(denseSum(...toPair(final, reference, action, true), -1)) / unit;
  return { measure, floor: ROUNDING_FLOOR * size / unit };
}

function timedRun(
  problem: Problem,
  options: SolveOptions,
  measure: (solution: Solution) => number,
  repeats: number,
): StudyRun {
  const length = Math.abs(problem.span[1] - problem.span[0]), begin = performance.now();
  let solution: Solution, seconds = Infinity, start = begin, done = 0;
  try {
    do {
      solution = solve(problem, options);
      const end = performance.now();
      seconds = Math.min(seconds, (end - start) / 1000);
      start = end;
    } while (++done < repeats || start - begin < TIMING);
  } catch (failure) {
    if (!(failure instanceof SolveError)) throw failure;
    const { stats } = failure.solution, steps = options.steps ?? stats.steps;
    return { steps, dt: length / steps, error: NaN, seconds: NaN, stats, failure: failure.message };
  }
  const { stats } = solution;
  return { steps: stats.steps, dt: length / stats.steps, error: measure(solution), seconds, stats };
}

function runStudy(action: string, problem: Problem, study: StudyOptions<Problem>, settings: Setting[]): Study {
  checkProblem(action, problem);
  problem = withParameters(problem, study.parameters ?? {}, action);
  if (problem.stochastic) {
    throw new TypeError(`Cannot ${action}: this ${problem.kind} has noise. Use a strong or weak study`);
  }
  const methods = labelled(action, study.methods), { measure, floor } = errorMeasure(action, problem, study);
  const repeats = checkInteger(action, "repeats", study.repeats ?? 1);
  const saving = study.error ? {} : { saveAt: [] };
  const series = methods.map(([label, method]) => {
    const runs = settings.map(({ tolerance, ...setting }) => ({
      ...timedRun(problem, { ...saving, ...study.options, ...setting, method }, measure, repeats),
      tolerance,
    }));
    return { label, order: method.order, runs, slope: slopeOf(runs, floor) };
  });
  return { series };
}

/**
 * Solves a problem with each method at each number of equal steps, and fits the slopes of the errors. A solve that
 * blows up is recorded, and does not end the study. Draw the result with `convergencePlot` or `workPrecisionPlot`.
 *
 * @example
 * ```ts
 * import { convergenceStudy, linearOde, magnus } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const airy = linearOde({ A: (t) => [[0, 1], [-t, 0]], y0: [1, 0], span: [0, 5] });
 * const { series } = convergenceStudy(airy, { methods: [magnus({ order: 4 })], steps: [40, 80, 160] });
 * assert.ok(Math.abs(series[0].slope - 4) < 0.05);
 * ```
 */
export function convergenceStudy<P extends Problem>(problem: P, options: ConvergenceOptions<NoInfer<P>>): Study {
  checkArguments("convergenceStudy", arguments, 2);
  const action = "study convergence";
  checkOptions(action, options, [...SHARED_OPTIONS, "steps"]);
  const settings = readLevels(action, "steps", options.steps).map((steps) => ({ steps }));
  return runStudy(action, problem, options as unknown as StudyOptions<Problem>, settings);
}

/** Solves a problem adaptively with each method at each tolerance, and records the errors and the work. */
export function workPrecisionStudy<P extends Problem>(problem: P, options: WorkPrecisionOptions<NoInfer<P>>): Study {
  checkArguments("workPrecisionStudy", arguments, 2);
  const action = "study work and precision";
  checkOptions(action, options, [...SHARED_OPTIONS, "tolerances", "at"]);
  const { at = (rtol) => ({ rtol, atol: rtol / 100 }) } = options;
  checkFunction(action, "at", at);
  const tolerances = readLevels(action, "tolerances", options.tolerances);
  const settings = tolerances.map((tolerance) => ({ ...at(tolerance), tolerance }) as Setting);
  return runStudy(action, problem, options as unknown as StudyOptions<Problem>, settings);
}
