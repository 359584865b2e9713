import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkFunction, checkInteger, checkNumber, checkOptions } from "../../array/checks.ts";
import { copy } from "../../array/dense.ts";
import { turning } from "../../linalg/flat/norms.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import type { Method, Scheme } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { COLLOCATION_SCHEMES, type CollocationName, collocationRule } from "./collocation_rules.ts";
import { PicardScratch, PicardStep, StepPropagator } from "./collocation_step.ts";
import { isLieProblem, isLinearProblem, type LieProblem } from "../algebra/contracts.ts";
import { constantScheme } from "../magnus/magnus.ts";

/** One sweep of Picard's iteration. */
export interface SweepReport {
  /** The time at the start of its step. */
  readonly t: number;
  /** The length of its step. */
  readonly h: number;
  /** Its number within the step, from 1. */
  readonly sweep: number;
  /** The largest change that it made in any entry at any node, over the largest entry. */
  readonly residual: number;
}

/** The choice of a Magnus collocation method. */
export interface CollocationOptions {
  /** The scheme. Default "Leg-6". */
  scheme?: CollocationName;
  /** The residual at which the iteration stops. Default 1e-12, and for adaptive steps a thousandth of `rtol`. */
  tolerance?: number;
  /** A step that needs more sweeps fails, or is shortened if steps are adaptive. Default 100. */
  maxSweeps?: number;
  /** Called after every sweep, also in steps that are rejected or that only serve output between steps. */
  onSweep?: (report: SweepReport) => void;
}

/** @internal The checked options. */
export interface Collocation extends CollocationOptions {
  readonly scheme: CollocationName;
  readonly maxSweeps: number;
}

/** A method that `parallelSolve` can run, as well as `solve`. */
export interface CollocationMethod extends Method<LieProblem> {
  /** @internal Its options. */
  readonly collocation: Collocation;
}

/** The default tolerance on fixed steps. */
export const PICARD_TOLERANCE = 1e-12;
/** On adaptive steps, the default is this share of `rtol`. */
const ADAPTIVE_SHARE = 1e-3;

function linearScheme({ scheme }: Collocation, problem: LieProblem, context: Context): Scheme {
  const propagator = new StepPropagator(collocationRule(scheme), problem, context), { action } = propagator.generator;
  return {
    step(t, h, y, out) {
      propagator.form(t, h);
      action.move(out, y);
    },
    timeScale: () => 2 * Math.PI / turning(propagator.samples[1], action.algebra),
  };
}

function picardScheme(options: Collocation, problem: LieProblem, context: Context): Scheme {
  const { scheme, maxSweeps, onSweep } = options, { adaptive, rtol } = context.settings;
  const tolerance = options.tolerance ?? (adaptive ? ADAPTIVE_SHARE * rtol : PICARD_TOLERANCE);
  const scratch = new PicardScratch(collocationRule(scheme), problem, context), picard = new PicardStep(scratch);
  return {
    step(t, h, y, out) {
      picard.begin(y);
      for (let sweep = 1;; sweep++) {
        const residual = picard.sweep(t, h, y, sweep > 1);
        onSweep?.({ t, h, sweep, residual });
        if (picard.converged(tolerance)) return copy(out, picard.end);
        if (!(residual < Infinity)) {
          // The driver repeats such a step, with callbacks that name any value of theirs that is not finite.
          if (!context.diagnosing) return void out.fill(NaN);
          throw new StepFailure(`Picard's iteration does not converge: it overflows in sweep ${sweep}`);
        }
        if (sweep < maxSweeps) continue;
        throw new StepFailure(
          `Picard's iteration does not converge: after ${sweep} sweeps its residual is ${residual.toPrecision(2)}, ` +
            `for a tolerance of ${tolerance}. Take shorter steps, or raise \`maxSweeps\` or \`tolerance\``,
        );
      }
    },
    timeScale: () => 2 * Math.PI / turning(scratch.samples[1], scratch.generator.action.algebra),
  };
}

/**
 * The Magnus collocation methods of Krull and Minion (2019), of orders 2, 4 and 6, for linear, nonlinear and isospectral
 * problems. They stay on the group of A. If A depends on the state they are implicit, and `stats.iterations` counts the
 * sweeps of Picard's iteration. `parallelSolve` runs them on several threads.
 *
 * | Scheme | Nodes | Exponentials in a sweep | Commutators in a sweep |
 * |---|---|---|---|
 * | Lob-2 | 2 Lobatto | 1 | 0 |
 * | Leg-2 | 3 Gauss | 4 | 0 |
 * | Lob-4-1 | 3 Lobatto | 2 | 1 |
 * | Leg-4-3 | 3 Gauss | 4 | 3 |
 * | Leg-6 | 3 Gauss | 4 | 23 |
 *
 * A linear problem needs no sweeps, and one exponential in a step. The generator is formed as a dense matrix. The
 * iteration converges only if a step is short beside the time in which A responds to the state, and the exponent must
 * settle too. On a stiff generator it may converge although a long step is inaccurate.
 *
 * @example
 * ```ts
 * import { collocationMagnus, lieOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = lieOde({ A: (_, y) => [[0, -y.get(0)], [y.get(0), 0]], y0: [1, 0], span: [0, 2] });
 * const { final } = solve(problem, { method: collocationMagnus({ scheme: "Leg-6" }), steps: 20 });
 * assert.ok(Math.abs(final.get(1) - Math.tanh(2)) < 1e-9);
 * ```
 */
export function collocationMagnus(options: CollocationOptions = {}): CollocationMethod {
  checkArguments("collocationMagnus", arguments, 1);
  const doing = "build collocationMagnus", { tolerance, onSweep } = options ?? {};
  checkOptions(doing, options, ["scheme", "tolerance", "maxSweeps", "onSweep"]);
  const names = Object.keys(COLLOCATION_SCHEMES) as CollocationName[];
  const scheme = checkChoice(doing, "scheme", options.scheme ?? "Leg-6", names);
  const { order } = COLLOCATION_SCHEMES[scheme];
  const maxSweeps = checkInteger(doing, "maxSweeps", options.maxSweeps ?? 100);
  if (tolerance !== undefined) checkNumber(doing, "tolerance", tolerance, "between 0 and 1", (x) => x > 0 && x < 1);
  if (onSweep !== undefined) checkFunction(doing, "onSweep", onSweep);
  const collocation = { scheme, tolerance, maxSweeps, onSweep };
  return defineMethod("collocationMagnus", [options], {
    name: scheme,
    order,
    collocation,
    accepts: isLieProblem,
    prepare(problem, context) {
      if (!isLinearProblem(problem)) return picardScheme(collocation, problem, context);
      if (problem.autonomous) return constantScheme(problem.generator(context), order + 1);
      return linearScheme(collocation, problem, context);
    },
  });
}
