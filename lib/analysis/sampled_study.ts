/** What strong and weak convergence studies share: several methods and step counts, run on the same paths. */
import { checkInteger, checkNumber, checkOptions } from "../array/checks.ts";
import { toDense } from "../array/input.ts";
import type { ArrayInput, RealInput } from "../array/types.ts";
import { dispatch } from "../ensemble/workers/dispatch.ts";
import type { Sample } from "../ensemble/paths/readout.ts";
import { PathRunner, pathSeed } from "../ensemble/paths/sampler.ts";
import { blockAt } from "../ensemble/paths/tally.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { checkSeed, freshSeed } from "../numeric/random/random.ts";
import type { Method } from "../core/contracts.ts";
import { Progress, type ProgressOptions } from "../platform/progress.ts";
import { SolveError } from "../solve/output/solution.ts";
import { type BrownianPath, brownianPath } from "../stochastic/noise/brownian_path.ts";
import type { StochasticMethod, StochasticProblem } from "../stochastic/noise/contracts.ts";
import { checkStochastic } from "../stochastic/noise/derived.ts";
import {
  labelled,
  type MethodList,
  readLevels,
  slopeOf,
  type Study,
  type StudyRun,
  type StudySeries,
} from "./study.ts";
import type { ParameterValues, StateFormula } from "../model/formula.ts";
import { applyParameters } from "../model/definition.ts";

/** A fine solve that stands in for the exact solution. */
export interface ReferenceSolve<P extends StochasticProblem> {
  /** By default the problem's own. */
  readonly method?: Method<P>;
  /** The number of equal steps. */
  readonly steps: number;
}

/** What strong and weak studies share. */
export interface SampledStudyOptions<P extends StochasticProblem> extends ProgressOptions {
  /** The methods to compare. */
  readonly methods: MethodList<P>;
  /** The numbers of equal steps. */
  readonly steps: RealInput;
  /** The number of paths. They are those of `ensemble` with the same seed. */
  readonly paths: number;
  /** By default a new seed is drawn. */
  readonly seed?: number;
  /** Compare this function of the final state in its place. */
  readonly observe?: ((t: number, y: P["y0"]) => ArrayInput) | StateFormula;
  /** Other values for some of the problem's parameters. */
  readonly parameters?: ParameterValues;
  /** The level of the intervals. Default 0.95. */
  readonly confidence?: number;
}

/** One method at one step size. Its `seconds` and `stats` are for one path. */
export interface SampledRun extends StudyRun {
  /** The confidence interval of `error`. */
  readonly interval: readonly [number, number];
  /** The paths that were left out because the method or the reference diverged. */
  readonly failed: number;
}

/** A study whose errors were sampled. */
export interface SampledStudy extends Study {
  /** One entry for each method. */
  readonly series: readonly (StudySeries & { readonly runs: readonly SampledRun[] })[];
}

/** Gathers the differences between one run and the reference. */
export interface ErrorEstimator {
  /** Takes those of the paths from `first` on. */
  add(first: number, differences: Sample): void;
  estimate(confidence: number): Pick<SampledRun, "error" | "interval" | "failed">;
}

/** How a study differs from the other kind. */
export interface StudyKind {
  readonly action: string;
  /** Its further options. */
  readonly options: readonly string[];
  checkMethod?(method: StochasticMethod): void;
  estimator(width: number): ErrorEstimator;
}

type Reference = ReferenceSolve<StochasticProblem> | ArrayInput | ((path: BrownianPath) => ArrayInput);
type Options = SampledStudyOptions<StochasticProblem> & { reference?: Reference; pieces?: number };

const OPTIONS = [
  "methods",
  "steps",
  "paths",
  "seed",
  "observe",
  "confidence",
  "reference",
  "parameters",
  "progress",
  "signal",
];
/** The default reference takes this many times the most steps. */
const REFINEMENT = 16;

/** Whether a reference has the form `{ method, steps }`. */
export function isReferenceSolve(reference: unknown): reference is ReferenceSolve<StochasticProblem> {
  return typeof reference === "object" && reference !== null && ("steps" in reference || "method" in reference);
}

/** Runs a study. Stopped by the signal, it reports on the paths so far. */
export async function sampledStudy(
  problem: StochasticProblem,
  options: Options,
  kind: StudyKind,
): Promise<SampledStudy> {
  [problem, options] = applyParameters(kind.action, problem, options);
  const { action } = kind, { span, noiseDimension: dimension } = checkStochastic(action, problem);
  checkOptions(action, options, [...OPTIONS, ...kind.options]);
  const { observe, pieces, confidence = 0.95 } = options, paths = checkInteger(action, "paths", options.paths, 2);
  checkNumber(action, "confidence", confidence, "between 0 and 1", (p) => p > 0 && p < 1);
  const seed = checkSeed(action, options.seed ?? freshSeed());
  const counts = readLevels(action, "steps", options.steps);

  function samplerFor({ method, steps }: ReferenceSolve<StochasticProblem>): PathRunner {
    const sampler = new PathRunner(problem, { method: method as Method, steps, observe }, seed);
    kind.checkMethod?.(sampler.method);
    return sampler;
  }
  const series = labelled(action, options.methods).map(([label, method]) => ({
    label,
    order: method?.accepts?.(problem) ? method.orderOn?.(problem) ?? method.order : method.order,
    runs: counts.map((steps) => {
      const sampler = samplerFor({ method, steps });
      return { steps, sampler, estimator: kind.estimator(sampler.width), time: 0 };
    }),
  }));
  const runs = series.flatMap(({ runs }) => runs), { layout, width, lanes } = runs[0].sampler;
  const best = series.reduce((a, b) => b.order > a.order ? b : a).runs[0].sampler.method;
  const { reference = { method: best, steps: REFINEMENT * Math.max(...counts) } } = options;
  if (isReferenceSolve(reference)) checkOptions("read the reference", reference, ["method", "steps"]);
  const fine = isReferenceSolve(reference) ? samplerFor(reference) : undefined;
  const pathAt = (index: number) => brownianPath({ seed: pathSeed(seed, index), dimension, span, pieces });

  function exact(first: number, count: number, polygons?: BrownianPath[]): Sample {
    const values = new Float64Array(count * width), failed = new Uint8Array(count);
    for (let k = 0; k < count; k++) {
      const value = typeof reference === "function" ? reference(polygons?.[k] ?? pathAt(first + k)) : reference;
      const { data } = toDense(value as ArrayInput, "the reference", { action, ...layout, allowNonFinite: true });
      values.set(data, k * width);
      failed[k] = allFinite(data) ? 0 : 1;
    }
    return { values, failed };
  }

  function work(first: number, end: number): void {
    while (first < end) {
      const count = blockAt(first, Math.min(pieces === undefined ? lanes : 1, end - first));
      const polygons = pieces === undefined ? undefined : [pathAt(first)];
      const truth = fine?.sample(first, count, polygons) ?? exact(first, count, polygons);
      for (const run of runs) {
        const started = performance.now(), { values, failed } = run.sampler.sample(first, count, polygons);
        run.time += performance.now() - started;
        for (let i = 0; i < values.length; i++) values[i] -= truth.values[i];
        for (let k = 0; k < count; k++) failed[k] |= truth.failed[k];
        run.estimator.add(first, { values, failed });
      }
      first += count;
    }
  }

  const bar = new Progress(action, "paths", paths, options);
  let done = 0;
  try {
    const deliver = (_: number, end: number) => bar.update(done = end);
    await dispatch([work], { first: 0, end: paths, grain: lanes, deliver, signal: options.signal });
  } finally {
    await bar.finish();
  }

  /** A batch counts the work of all its paths, so the first path is replayed alone for its `stats`. */
  function report({ steps, sampler, estimator, time }: typeof runs[number]): SampledRun {
    const outcome = sampler.replay(pieces === undefined ? { seed: pathSeed(seed, 0) } : { path: pathAt(0) });
    const { stats } = outcome instanceof SolveError ? outcome.solution : outcome;
    const dt = Math.abs(span[1] - span[0]) / steps, seconds = time / 1000 / done;
    const run = { steps, dt, ...estimator.estimate(confidence), seconds, stats };
    return outcome instanceof SolveError && Number.isNaN(run.error) ? { ...run, failure: outcome.message } : run;
  }

  return {
    series: series.map(({ label, order, runs }) => {
      const rows = runs.map(report);
      return { label, order, runs: rows, slope: slopeOf(rows) };
    }),
  };
}
