/** The one iteration behind every implicit step. Each scheme brings its equations, a linear solver and a rule. */
import type { Context } from "../core/context.ts";

/** Overwrites a right-hand side with the solution of a linear system. */
export type LinearSolver = { solve(x: Float64Array): void };

/** Equations r(x) = 0, with their present iterate x. */
export interface Equations {
  /** Solves with −∂r/∂x, as it was when last renewed. While there is none, the iteration is x ← x + r(x). */
  solver?: LinearSolver;
  /** The size of the iterate, in the units of `correct`. */
  scale: number;
  /** Receives the last correction over the one before, under a rule that `foresees`. */
  rate?: number;
  /** Writes r(x) after `round` corrections. It may return true, if that is too small to be worth a correction. */
  residual(out: Float64Array, round: number): boolean | void;
  /** Adds `change` to x, and returns its size. */
  correct(change: Float64Array): number;
  /** Renews `solver` at the x of the last residual. Returns false if that fails. */
  renew(): boolean;
  /** Goes back to the first guess, since the corrections grow. */
  retreat?(): void;
}

/** When an iteration ends. Sizes of corrections are relative to the equations' `scale`. */
export interface NewtonRule {
  /** A correction this small is the last. */
  readonly goal: number;
  /** Corrections this small that no longer fall are rounding noise. */
  readonly noise: number;
  /** The solver is renewed when a correction is more than this share of the one before. */
  readonly slow: number;
  /** The most such renewals, and the most corrections. */
  readonly renewals: number;
  readonly corrections: number;
  /** If set, `goal` bounds the error that is left by the rate, and the iteration gives up once it cannot get there. */
  readonly foresees?: boolean;
}

/**
 * Newton's iteration, which keeps its matrix while the corrections fall quickly. The function returns whether it
 * converged. With `renew` it starts by renewing the solver.
 */
export function newtonIteration({ workspace, stats }: Context, unknowns: number, usual: NewtonRule) {
  const change = workspace.floats(unknowns);
  return (equations: Equations, renew: boolean, rule = usual): boolean => {
    const { goal, noise, slow, corrections, foresees } = rule;
    for (let round = 0, before = Infinity, { renewals } = rule; round < corrections; round++) {
      if (equations.residual(change, round)) return true;
      if (renew && !equations.renew()) return false;
      stats.iterations++;
      if (equations.solver) stats.linearSolves++, equations.solver.solve(change);
      const size = equations.correct(change), { scale } = equations, falls = size < before;
      const small = size <= noise * scale && scale < Infinity;
      if (foresees && round > 0) {
        const rate = size / before, left = falls ? size * rate / (1 - rate) : Infinity;
        equations.rate = small && !falls ? 0 : rate;
        if (left <= goal * scale) return true;
        if (!(left * rate ** (corrections - 1 - round) <= goal * scale)) return small;
      } else if (!foresees && small && (size <= goal * scale || !falls)) return true;
      renew = !small && !(falls && size <= slow * before) && renewals-- > 0;
      if (renew && !falls && equations.retreat) equations.retreat();
      else if (!(size < Infinity)) return false;
      // Where renewals are rationed, each is judged by two corrections of its own.
      before = renew && renewals < Infinity ? Infinity : size;
    }
    return false;
  };
}
