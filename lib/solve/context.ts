import type { Workspace } from "../linalg/workspace.ts";
import type { MethodRequest, NoisePath } from "./contracts.ts";
import { emptyStats, type Stats } from "./stats.ts";

/** The size of an error in units of the tolerance, given the states at both ends of the step. */
export type ErrorNorm = (error: Float64Array, y: Float64Array, next: Float64Array) => number;

/** The user's choices that schemes may read. */
export interface SchemeSettings extends MethodRequest {
  /** The noise, if the user gave a path. */
  readonly path?: NoisePath;
  /** The seed of the noise, if the user gave one. */
  readonly seed?: number;
  /** The norm that the driver applies to error estimates. */
  readonly errorNorm: ErrorNorm;
}

/** What the driver lends to a problem and a method for one solve. */
export class Context {
  /** The source of all arrays that the steps need. */
  readonly workspace: Workspace;
  /** The user's choices. */
  readonly settings: SchemeSettings;
  /** The counters. Whoever does a piece of work counts it. */
  readonly stats: Stats;
  /** True while the driver repeats a failed step to find its cause: callbacks then check that values are finite. */
  diagnosing = false;
  #earliest = -Infinity;
  #latest = Infinity;

  /** Starts with no limit on the time. */
  constructor(workspace: Workspace, settings: SchemeSettings, stats: Stats = emptyStats()) {
    this.workspace = workspace;
    this.settings = settings;
    this.stats = stats;
  }

  /**
   * The time to show a callback. A coefficient may jump at a stop, so a node on the stop is moved by one rounding
   * error to the side on which the step lies. Nodes outside the step are left alone.
   */
  inside(t: number): number {
    if (t < this.#earliest) return this.#nearly(t, this.#earliest);
    return t > this.#latest ? this.#nearly(t, this.#latest) : t;
  }

  /** Tells `inside` the stops on either side of the coming steps, in any order; ±Infinity where there is none. */
  between(one: number, other: number): void {
    const low = Math.min(one, other), high = Math.max(one, other);
    this.#earliest = low === -Infinity ? low : low + rounding(low);
    this.#latest = high === Infinity ? high : high - rounding(high);
  }

  #nearly(t: number, edge: number): number {
    return Math.abs(t - edge) <= 8 * rounding(edge) ? edge : t;
  }
}

function rounding(t: number): number {
  return Math.max(Math.abs(t) * Number.EPSILON, Number.MIN_VALUE);
}

/** Thrown by a scheme whose step cannot be done, such as an iteration that does not converge. */
export class StepFailure extends Error {}
