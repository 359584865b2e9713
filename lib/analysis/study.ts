import type { Stats } from "../solve/stats.ts";

/** One solve of a study. */
export interface StudyRun {
  /** The number of accepted steps. */
  readonly steps: number;
  /** The length of the span over `steps`. */
  readonly dt: number;
  /** The tolerance, if the steps were adaptive. */
  readonly tolerance?: number;
  /** The error. It is NaN if the solve failed. */
  readonly error: number;
  /** A 95% confidence interval for the error, if that was sampled. */
  readonly interval?: readonly [number, number];
  /** The wall time. */
  readonly seconds: number;
  /** The work that was counted. */
  readonly stats: Stats;
  /** Why the solve failed, if it did. */
  readonly failure?: string;
}

/** The runs of one method. */
export interface StudySeries {
  /** The name in legends. */
  readonly label: string;
  /** The order that the method declares. */
  readonly order: number;
  /** The runs, in the order asked for. */
  readonly runs: readonly StudyRun[];
  /** The least-squares slope of log error against log dt, without failed runs and those at the rounding floor. */
  readonly slope: number;
}

/** The errors and costs of several methods on one problem. */
export interface Study {
  /** One entry for each method. */
  readonly series: readonly StudySeries[];
}
