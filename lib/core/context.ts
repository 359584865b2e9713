import { Workspace } from "../wasm/workspace.ts";
import { timeSlack } from "./schedule.ts";
import { emptyStats, type Stats } from "./stats.ts";

/** The error that one step may make in each entry: `atol + rtol·|y|`. */
export interface Tolerance {
  /** The relative part. */
  readonly rtol: number;
  /** The absolute part. */
  readonly atol: number;
}

/** What a problem may consult to choose its default method. */
export interface MethodRequest extends Tolerance {
  /** False if the user fixed the steps. */
  readonly adaptive: boolean;
}

/** The noise that drives a stochastic problem. `brownianPath` makes one. */
export interface NoisePath {
  /** The number of independent Wiener processes. */
  readonly dimension: number;
  /** The times that the path covers. */
  readonly span: readonly [number, number];
}

/** The size of an error in units of the tolerance, given the states at both ends of the step. */
export type ErrorNorm = ((error: Float64Array, y: Float64Array, next: Float64Array) => number) & {
  /** Set for the root mean square of a real state, which compiled steps compute themselves. */
  readonly isUsual?: boolean;
};

/** The user's choices that schemes may read. */
export interface SchemeSettings extends MethodRequest {
  /** The noise, if the user gave a path. */
  readonly path?: NoisePath;
  /** The seed of the noise, if the user gave one. */
  readonly seed?: number;
  /** If the user gave an `atol` for each entry: one for each double of the state. `atol` is then the least of them. */
  readonly atols?: Float64Array;
  /** The norm that the driver applies to error estimates. */
  readonly errorNorm: ErrorNorm;
  /** Whether entries below `atol` keep their leading digits, as they do unless the user has chosen `atol`. */
  readonly keepsSmallEntries?: boolean;
  /** Set for a second solution that follows the steps of a first, and so cannot shorten one that fails. */
  readonly follows?: boolean;
}

/** The formulas of a solve that have switches, each held to one smooth piece at a time. */
export interface Frozen {
  /** What evaluates a formula's program in this solve, if it has switches. */
  formulaOf(
    program: unknown,
  ): { evaluate(out: Float64Array, t: number, y: Float64Array, h?: number): void } | undefined;
  /** Whether the solution slides along a switch, where no piece alone is the equation. */
  readonly sliding: boolean;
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
  /** Set before a method is prepared, if the driver follows switches. */
  frozen?: Frozen;
  /** Set if the driver also holds small entries to this norm. A scheme that chooses its own order must heed it. */
  smallEntryNorm?: ErrorNorm;
  #earliest = -Infinity;
  #latest = Infinity;
  #slack = 0;

  /** Starts with no limit on the time. */
  constructor(workspace: Workspace, settings: SchemeSettings, stats: Stats = emptyStats()) {
    this.workspace = workspace;
    this.settings = settings;
    this.stats = stats;
  }

  /**
   * The time to show a callback. A coefficient may jump at a stop, so a node that falls on one, within rounding, is
   * moved to the side on which the step lies. Nodes that a scheme puts well outside the step are left alone.
   */
  inside(t: number): number {
    if (t < this.#earliest) return this.#earliest - t <= this.#slack ? this.#earliest : t;
    return t > this.#latest && t - this.#latest <= this.#slack ? this.#latest : t;
  }

  /** Gives `inside` the two ends, in any order, of the times that the coming steps may show. */
  between(one: number, other: number): void {
    this.#earliest = Math.min(one, other);
    this.#latest = Math.max(one, other);
    this.#slack = 4 * Math.max(timeSlack(one), timeSlack(other));
  }
}

/** A context for work outside a solve, which has no tolerance. By default its arrays last as long as they are used. */
export function plainContext(workspace: Workspace = new Workspace("collected")): Context {
  return new Context(workspace, { adaptive: false, rtol: 0, atol: 0, errorNorm: () => NaN });
}

/** Thrown by a scheme whose step cannot be done, such as an iteration that does not converge. */
export class StepFailure extends Error {}
