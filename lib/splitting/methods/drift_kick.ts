/** The two exact flows of q' = v(p), p' = F(q), on the wide states of compensated sums. */
import { addCompensated, copyStart } from "../../core/compensation.ts";
import type { Context } from "../../core/context.ts";
import type { Field, Problem } from "../../core/contracts.ts";
import { timeSlack } from "../../core/schedule.ts";
import { sameEntries } from "../../linalg/flat/real_vectors.ts";
import type { SecondOrderProblem } from "../../ode/methods/contracts.ts";
import type { BoundPart, SplitLayout, SplitProblem } from "./contracts.ts";
import { stagedDriftAndKick } from "./staged.ts";

/** A force of the positions. A step mostly ends where the next begins, so it keeps its latest value. */
export class LatestForce {
  readonly #force: Field;
  readonly #positions: Float64Array;
  readonly #value: Float64Array;
  #t = NaN;

  constructor(force: Field, count: number, { workspace }: Context) {
    this.#force = force;
    [this.#positions, this.#value] = workspace.several(2, count);
  }

  /** The force at the positions with which `y` begins. It is valid until the next call. */
  at(t: number, y: Float64Array): Float64Array {
    if (sameEntries(this.#positions, y) && Math.abs(t - this.#t) <= timeSlack(t)) return this.#value;
    this.forget();
    this.#force(this.#value, t, y);
    copyStart(this.#positions, y);
    this.#t = t;
    return this.#value;
  }

  forget(): void {
    this.#t = NaN;
  }
}

/** The part that moves `count` entries from `at` on, at a rate that does not depend on them. */
function shift(at: number, count: number, rate: (t: number, y: Float64Array) => Float64Array): BoundPart {
  return {
    flow: (y, t, dt) => addCompensated(y, at, dt, rate(t, y), count),
    field: (out, t, y) => out.fill(0).set(rate(t, y), at),
  };
}

/** The drift of n positions. By default they move at the n entries that follow them. */
export function driftPart(n: number, { workspace }: Context, velocity?: Field): BoundPart {
  const value = workspace.floats(n);
  return shift(0, n, (t, y) => {
    if (velocity) velocity(value, t, y);
    else for (let i = 0; i < n; i++) value[i] = y[n + i];
    return value;
  });
}

/** The kick of the n entries after the positions. */
export function kickPart(n: number, context: Context, force: Field): BoundPart {
  const latest = new LatestForce(force, n, context);
  return { ...shift(n, n, (t, y) => latest.at(t, y)), forget: () => latest.forget() };
}

/** A drift that carries the time, and a kick. */
export function driftKickLayout(autonomous: boolean): SplitLayout {
  const traits = { realSubsteps: true, exact: true };
  return {
    parts: [{ name: "the drift", ...traits, autonomous: true }, { name: "the kick", ...traits, autonomous }],
    clock: 0,
    kineticFirst: true,
    compensated: true,
  };
}

/** Whether a problem is x'' = f(t, x). */
export function isSecondOrder(problem: Problem): problem is SecondOrderProblem {
  return "acceleration" in problem;
}

/** The second-order problem with its two parts. */
export function driftAndKick(problem: SecondOrderProblem): SplitProblem {
  const { positions, autonomous = false } = problem;
  return {
    ...problem,
    layout: driftKickLayout(autonomous),
    staged: (context) => stagedDriftAndKick(problem, context),
    split: (context) => [driftPart(positions, context), kickPart(positions, context, problem.acceleration(context))],
  };
}
