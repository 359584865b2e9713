/**
 * The forward solve of a gradient, as legs that can each be solved again from a checkpoint. Leg k has 2k steps or more,
 * so N steps make at most √N legs of about 2√N steps, beside those that crossings end.
 */
import { realView } from "../../array/dense.ts";
import type { Problem } from "../../core/contracts.ts";
import type { SolveOptions } from "../../solve/options.ts";
import type { Follower } from "../../solve/solve.ts";
import type { Crossings } from "../crossings.ts";
import { solveFollowed } from "../forward.ts";
import { Tape } from "./tape.ts";
import type { Crossing } from "../motions.ts";

/** Legs keep their tapes, and so need no second solve, until those hold this many doubles (8 MiB). */
const KEPT_DOUBLES = 2 ** 20;
/** The fewest steps in a leg that no crossing ends. */
const LEAST_STEPS = 32;

/** A stretch on which the solution is smooth. */
export interface Leg {
  readonly from: number;
  to: number;
  /** The state at its start, unless the flow can be run backwards. */
  readonly start?: Float64Array;
  tape?: Tape;
  /** What happens at its end, and the state before that. */
  crossings: readonly Crossing[];
  end?: Float64Array;
}

export class Journey {
  readonly legs: Leg[] = [];
  readonly #crossings?: Crossings;
  readonly #reversible: boolean;
  #steps = 0;
  #checkpoints = 0;
  #kept = 0;

  /** `crossings` is needed only if there may be any. A flow that is `reversible` needs no checkpoints. */
  constructor(crossings: Crossings | undefined, reversible: boolean) {
    this.#crossings = crossings;
    this.#reversible = reversible;
  }

  /** Follows the forward solve. */
  readonly follow: Follower = (integrator, halt, found) => {
    const t = halt?.t ?? integrator.t, leg = this.legs.at(-1) ?? this.#begin(t, integrator.y);
    const crossings = this.#crossings?.review(integrator, halt, found) ?? [];
    leg.to = t;
    leg.tape?.record(integrator, t);
    const full = !this.#reversible && ++this.#steps >= Math.max(LEAST_STEPS, 2 * this.#checkpoints) &&
      (!leg.tape || this.#kept + leg.tape.doubles > KEPT_DOUBLES);
    if (!full && crossings.length === 0 && !this.#crossings?.switched) return halt;
    if (full) this.#checkpoints++;
    this.#kept += leg.tape?.doubles ?? 0;
    leg.crossings = crossings;
    if (halt) leg.end = halt.before.slice();
    this.#begin(t, halt?.after ?? integrator.y);
    return halt;
  };

  /** The tape of a leg of this problem, from a second solve if it was not kept. */
  static tapeOf(leg: Leg, problem: Problem, options: SolveOptions): Tape {
    if (leg.tape) return leg.tape;
    const tape = new Tape(), data = leg.start!;
    const part: Problem = {
      ...problem,
      span: [leg.from, leg.to],
      start: { ...problem.start, data },
      y0: realView(data),
    };
    solveFollowed(part, { ...options, saveAt: [] }, (integrator) => void tape.record(integrator, integrator.t));
    return tape;
  }

  #begin(t: number, y: Float64Array): Leg {
    const tape = this.#reversible || this.#kept > KEPT_DOUBLES ? undefined : new Tape();
    const leg = { from: t, to: t, start: this.#reversible || tape ? undefined : y.slice(), tape, crossings: [] };
    this.#steps = 0;
    this.legs.push(leg);
    return leg;
  }
}
