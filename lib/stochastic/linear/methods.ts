import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkInteger, checkOptions } from "../../array/checks.ts";
import { defineMethod } from "../../core/methods.ts";
import { EULER_FIXED, PIECES_FIXED, type StochasticMethod } from "../noise/contracts.ts";
import { isLinearSde, type LinearSde } from "./form.ts";
import { knownToCommute, type SeriesPlan, SeriesScheme } from "./series_scheme.ts";
import type { StrongOrder } from "./step_series.ts";

/**
 * The choices of `stochasticMagnus` and `neumann`.
 *
 * Orders 1 and 3/2 need Lévy's areas, unless the noise matrices commute, which the methods test. A step of length h on
 * a seeded path is then cut into about τ/h pieces for order 1, and (τ/h)² for order 3/2. Here τ is the span, or the
 * time in which the commutators turn the state if that is shorter. So a high order saves only exponentials. A fixed
 * number of `substeps` leaves order 1/2. A path is cut into at most 2²⁷ pieces, which allows about 11,000 steps of
 * order 1, or 500 of order 3/2, in the time τ.
 */
export interface SeriesOptions {
  /** The strong order. */
  readonly order?: 0.5 | 1 | 1.5;
  /**
   * Take the iterated integrals from this many equal pieces of each step. By default commuting noise needs none, a
   * polygon is read exactly, and a seeded path is cut as finely as the order needs.
   */
  readonly substeps?: number;
}

const FAMILY_NAMES = { magnus: "stochastic Magnus", neumann: "Neumann" };

function seriesMethod(plan: SeriesPlan, order: number): StochasticMethod<LinearSde> {
  const commutingOrder = plan.substeps ? Math.min(1, plan.order) : plan.order;
  return {
    name: plan.name,
    order,
    orderOn: (problem) => knownToCommute((problem as LinearSde).sdeForm) ? commutingOrder : plan.substeps ? 0.5 : order,
    fixedOn(problem) {
      if (plan.family === "neumann" && order === 0.5) return EULER_FIXED;
      const cuts = order > 0.5 && !plan.substeps && !knownToCommute((problem as LinearSde).sdeForm);
      return cuts ? PIECES_FIXED : undefined;
    },
    accepts: isLinearSde,
    prepare: (problem, context) => new SeriesScheme(plan, problem, context),
  };
}

function ofOrder(call: string, family: SeriesPlan["family"], options: SeriesOptions): StochasticMethod<LinearSde> {
  const action = `build ${call}`, { substeps } = options;
  const order = checkChoice<StrongOrder>(action, "order", options.order ?? 1, [0.5, 1, 1.5]);
  if (substeps !== undefined) checkInteger(action, "substeps", substeps, 1, 2 ** 24);
  const name = `${FAMILY_NAMES[family]} ${order}${substeps ? ` (${substeps} substeps)` : ""}`;
  const plan = { name, family, order, substeps: order > 0.5 ? substeps : undefined };
  return defineMethod(call, [options], seriesMethod(plan, order));
}

/**
 * The stochastic Magnus method of strong order 1/2, 1 or 3/2 for `linearSde`, in the uniformly accurate form of Lord,
 * Malham and Wiese. A step is one exponential from the Lie algebra of the Stratonovich coefficients.
 *
 * Without options it never cuts a step: it then has order 3/2 if the noise matrices commute, and 1/2 if they do not.
 *
 * Orders 1 and 3/2 have the term (h²/12) Σ [aᵢ, [aᵢ, a₀]], which is a mean over Brownian motion. So for the exact flow
 * of a polygon, take order 1/2 with one step for each piece. In a step with |ha₀| above 2π, the commutators of the
 * drift are left out where they outweigh the noise, since they could explode. The step is then as stable, and only as
 * accurate, as one of order 1/2.
 *
 * @example
 * ```ts
 * import { linearSde, solve, stochasticMagnus } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const noise = [[[0, 1, 0], [-1, 0, 0], [0, 0, 0]], [[0, 0, 0], [0, 0, 1], [0, -1, 0]]];
 * const onSphere = linearSde({ drift: noise[0], noise, calculus: "stratonovich", y0: [1, 0, 0], span: [0, 1] });
 * const { final } = solve(onSphere, { method: stochasticMagnus({ order: 1 }), steps: 32, seed: 1 });
 * assert(Math.abs(Math.hypot(...final.data) - 1) < 1e-14);
 * ```
 */
export function stochasticMagnus(options: SeriesOptions = {}): StochasticMethod<LinearSde> {
  checkArguments("stochasticMagnus", arguments, 1);
  checkOptions("build stochasticMagnus", options, ["order", "substeps"]);
  if (options.order !== undefined || options.substeps !== undefined) {
    return ofOrder("stochasticMagnus", "magnus", options);
  }
  const plan: SeriesPlan = { name: FAMILY_NAMES.magnus, family: "magnus", order: 1.5, gaussian: true };
  return defineMethod("stochasticMagnus", [], seriesMethod(plan, 0.5));
}

/**
 * The Neumann (stochastic Taylor) method of strong order 1/2, 1 (the default) or 3/2 for `linearSde`. With constant
 * coefficients the first two are the methods of Euler and Maruyama and of Milstein.
 */
export function neumann(options: SeriesOptions = {}): StochasticMethod<LinearSde> {
  checkArguments("neumann", arguments, 1);
  checkOptions("build neumann", options, ["order", "substeps"]);
  return ofOrder("neumann", "neumann", options);
}
