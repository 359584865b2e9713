/** Work that any thread or machine can take up from its description. It consists of numbered units. */
import { checkStochastic } from "../../stochastic/noise/derived.ts";
import { loadFunction } from "./module.ts";
import { type Model, openSource, type Source } from "./source.ts";
import type { Points } from "../points/grid.ts";
import { POINT_OPTIONS, type PointOptions, pointsWork } from "../points/runner.ts";
import { samplePart } from "../paths/subtotal.ts";
import { PATH_OPTIONS, type PathOptions, PathRunner } from "../paths/sampler.ts";
import { reviveViews } from "./views.ts";
import { checkWanted } from "../../platform/threads.ts";

/** An ensemble, whose units are paths. A range of them gives a `Subtotal`. */
export interface EnsembleJob extends Source {
  readonly kind: "ensemble";
  readonly seed: number;
  /** These two decide which assignments there will be. */
  readonly paths: number;
  readonly targetError?: number;
  readonly keep: boolean;
  /** Numbers and lists of numbers among the options. A stored run shows them as they are. */
  readonly overrides: PathOptions;
}

/** A sweep, whose units are parameters. A range of them gives a list of results. */
export interface SweepJob {
  readonly kind: "sweep";
  readonly module: string;
  readonly parameters: readonly unknown[];
}

/** A sweep of a problem, whose units are points. A range of them gives a list of `Stretch`es. */
export interface PointsJob extends Source {
  readonly kind: "points";
  readonly points: Points;
  /** The seed of a problem with noise. */
  readonly seed?: number;
}

/** A description that `structuredClone` can copy. */
export type Job = EnsembleJob | SweepJob | PointsJob;

/** Computes the units from `first` up to `end`. The result depends on nothing else. */
export interface Work {
  (first: number, end: number): unknown;
  /** Frees what the work holds, on a thread that lives on. */
  close?(): void;
}

/** Receives the result of a range. Ranges may come in any order, and the promise must be awaited. */
export type Deliver = (first: number, end: number, result: unknown) => Promise<void>;

/** Some units to compute. */
export interface Assignment {
  readonly first: number;
  readonly end: number;
  /** Neighbouring units are cheaper in groups of about this size. */
  readonly grain: number;
  readonly deliver: Deliver;
  /** Shows that this many units, counted from 0, are computed, though not all of them are delivered yet. */
  readonly report?: (done: number, note?: string) => Promise<void>;
  readonly signal?: AbortSignal;
}

/** A place where jobs run, such as a cluster. */
export interface Executor {
  /**
   * @internal Delivers ranges that cover the assignment once. It returns early when the signal fires, rejects when
   * the work throws, and leaves nothing running. One job may be given several assignments in a row.
   */
  run(job: Job, assignment: Assignment): Promise<void>;
  /** @internal Set if it replays a stored run whose rounds were chosen by the standard errors alone. */
  readonly trustsZeroVariance?: boolean;
}

/** The work of an ensemble. */
export function ensembleWork({ problem, options }: Model<PathOptions>, seed: number, keep: boolean): Work {
  const sampler = new PathRunner(checkStochastic("run an ensemble", problem as never), options, seed);
  return (first, end) => samplePart(sampler, seed, keep, first, end);
}

/** The work of a sweep. */
export function sweepWork(map: (parameter: never, index: number) => unknown, parameters: readonly unknown[]): Work {
  return async (first, end) => {
    const results = [];
    for (let index = first; index < end; index++) {
      checkWanted();
      results.push(await map(parameters[index] as never, index));
    }
    return results;
  };
}

/** Where a worker finds `open`. */
export const JOB_URL: string = import.meta.url;

/** Makes a job ready on this thread. */
export async function open(job: Job): Promise<Work> {
  if (job.kind === "sweep") return sweepWork(await loadFunction(job.module), reviveViews(job.parameters));
  if (job.kind === "points") {
    return pointsWork(await openSource<PointOptions>(job, POINT_OPTIONS), job.points, job.seed);
  }
  return ensembleWork(await openSource(job, PATH_OPTIONS, job.overrides), job.seed, job.keep);
}
