/** What all studies take and give. */
import { checkInteger } from "../array/checks.ts";
import { toVector } from "../array/input.ts";
import type { RealInput } from "../array/types.ts";
import type { Method, Problem } from "../core/contracts.ts";
import type { Stats } from "../core/stats.ts";
import { fitSlope } from "./slope.ts";

/** Methods as a list, labelled by their names, or as an object whose keys are the labels. */
export type MethodList<P extends Problem> = readonly Method<P>[] | Readonly<Record<string, Method<P>>>;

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

/** Pairs of label and method. */
export function labelled<P extends Problem>(action: string, methods: MethodList<P>): [string, Method<P>][] {
  const pairs = Array.isArray(methods)
    ? methods.map((method): [string, Method<P>] => [method?.name, method])
    : Object.entries<Method<P>>(methods as Record<string, Method<P>> ?? {});
  if (pairs.length > 0 && pairs.every(([, method]) => typeof method?.prepare === "function")) return pairs;
  throw new TypeError(`Cannot ${action}: methods must be a list of methods, or an object of them, as in [magnus()]`);
}

/** The step counts or the tolerances of a study, of which there must be at least one. */
export function readLevels(action: string, name: string, levels: RealInput): number[] {
  const list = Array.from(toVector(levels, name, { action }));
  checkInteger(action, `the length of ${name}`, list.length);
  return list;
}

/** The slope of some runs, without those whose error is not above `floor`. */
export function slopeOf(runs: readonly StudyRun[], floor = 0): number {
  return fitSlope(runs.map(({ dt }) => dt), runs.map(({ error }) => error), { floor });
}
