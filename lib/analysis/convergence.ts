import { checkFlag, checkFunction, checkOptions } from "../array/checks.ts";
import { toDense, toVector } from "../array/input.ts";
import type { ArrayInput, RealInput } from "../array/types.ts";
import { distance, norm } from "../linalg/measures.ts";
import type { Method, Problem } from "../solve/contracts.ts";
import { checkProblem, type SolveOptions } from "../solve/options.ts";
import { type Solution, SolveError } from "../solve/solution.ts";
import { solve } from "../solve/solve.ts";
import { fitSlope } from "./slope.ts";
import type { Study, StudyRun } from "./study.ts";

/** Methods as a list, labelled by their names, or as an object whose keys are the labels. */
export type MethodList<P extends Problem> = readonly Method<P>[] | Readonly<Record<string, Method<P>>>;

/** What all deterministic studies share. */
export interface StudyOptions<P extends Problem> {
  /** The methods to compare. */
  methods: MethodList<P>;
  /** The exact final state. By default the problem is solved at `rtol: 1e-13`. */
  reference?: ArrayInput;
  /** Whether the Euclidean error of the final state is divided by the reference's norm. Default false. */
  relative?: boolean;
  /** Your own measure of error, in place of the last two options. It gets a solution with every step saved. */
  error?: (solution: Solution<P["y0"]>) => number;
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

const SHARED_OPTIONS = ["methods", "reference", "relative", "error", "options"];
/** Errors below this share of the state are taken for rounding, and do not enter the slope. */
const ROUNDING_FLOOR = 1e-13;
/** Short solves are repeated for about this many milliseconds, and the best time counts. */
const TIMING = 10;

/** Pairs of label and method. */
export function labelled<P extends Problem>(action: string, methods: MethodList<P>): [string, Method<P>][] {
  const pairs = Array.isArray(methods)
    ? methods.map((method): [string, Method<P>] => [method?.name, method])
    : Object.entries<Method<P>>(methods as Record<string, Method<P>> ?? {});
  if (pairs.length > 0 && pairs.every(([, method]) => typeof method?.prepare === "function")) return pairs;
  throw new TypeError(`Cannot ${action}: methods must be a list of methods, or an object of them, as in [magnus()]`);
}

function errorMeasure(
  action: string,
  problem: Problem,
  study: StudyOptions<Problem>,
): [(solution: Solution) => number, number] {
  if (study.error !== undefined) {
    checkFunction(action, "error", study.error);
    return [study.error, 0];
  }
  const tight = { rtol: 1e-13, atol: 1e-15 * (norm(problem.y0) || 1), stops: study.options?.stops, saveAt: [] };
  const reference = study.reference ?? solve(problem, tight).final;
  toDense(reference, "reference", { action, shape: problem.start.shape });
  const unit = checkFlag(action, "relative", study.relative ?? false) ? norm(reference) : 1;
  return [({ final }) => distance(final, reference) / unit, ROUNDING_FLOOR * norm(reference) / unit];
}

function timedRun(problem: Problem, options: SolveOptions, measure: (solution: Solution) => number): StudyRun {
  const length = Math.abs(problem.span[1] - problem.span[0]), begin = performance.now();
  let solution: Solution, seconds = Infinity, start = begin;
  try {
    do {
      solution = solve(problem, options);
      const end = performance.now();
      seconds = Math.min(seconds, (end - start) / 1000);
      start = end;
    } while (start - begin < TIMING);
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
  if (problem.stochastic) {
    throw new TypeError(`Cannot ${action}: this ${problem.kind} has noise. Use a strong or weak study`);
  }
  const methods = labelled(action, study.methods), [measure, floor] = errorMeasure(action, problem, study);
  const saving = study.error ? {} : { saveAt: [] };
  const series = methods.map(([label, method]) => {
    const runs = settings.map(({ tolerance, ...setting }) => ({
      ...timedRun(problem, { ...saving, ...study.options, ...setting, method }, measure),
      tolerance,
    }));
    const slope = fitSlope(runs.map(({ dt }) => dt), runs.map(({ error }) => error), { floor });
    return { label, order: method.order, runs, slope };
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
  const action = "study convergence";
  checkOptions(action, options, [...SHARED_OPTIONS, "steps"]);
  const settings = Array.from(toVector(options.steps, "steps", { action }), (steps) => ({ steps }));
  return runStudy(action, problem, options as unknown as StudyOptions<Problem>, settings);
}

/** Solves a problem adaptively with each method at each tolerance, and records the errors and the work. */
export function workPrecisionStudy<P extends Problem>(problem: P, options: WorkPrecisionOptions<NoInfer<P>>): Study {
  const action = "study work and precision";
  checkOptions(action, options, [...SHARED_OPTIONS, "tolerances", "at"]);
  const { at = (rtol) => ({ rtol, atol: rtol / 100 }) } = options;
  checkFunction(action, "at", at);
  const tolerances = toVector(options.tolerances, "tolerances", { action });
  const settings = Array.from(tolerances, (tolerance) => ({ ...at(tolerance), tolerance }) as Setting);
  return runStudy(action, problem, options as unknown as StudyOptions<Problem>, settings);
}
