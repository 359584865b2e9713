import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkOptions } from "../array/checks.ts";
import { copy } from "../array/dense.ts";
import { Workspace } from "../wasm/workspace.ts";
import type { LieProblem } from "../lie/algebra/contracts.ts";
import type { MagnusOrder } from "../lie/magnus/exponents.ts";
import { magnus } from "../lie/magnus/magnus.ts";
import { nonlinearMagnus } from "../lie/nonlinear/nonlinear_magnus.ts";
import { Context, type SchemeSettings } from "../core/context.ts";
import type { Interpolant, Method, Scheme } from "../core/contracts.ts";
import { DenseOutput } from "../solve/stepping/dense_output.ts";
import { prepareScheme } from "../solve/stepping/doubling.ts";
import { beside } from "../core/schedule.ts";
import { defineMethod } from "../core/methods.ts";
import { type DelayProblem, isLinearDelayProblem, isReducible, type ReducibleProblem } from "./contracts.ts";
import { checkNodes, position, reducedProblem, reducedStart } from "./reduction.ts";

/** The choice of a Magnus method for delay equations. */
export interface DelayMagnusOptions {
  /** The order in time. A quasilinear equation allows up to 4. Default 4. */
  order?: 1 | 2 | 3 | 4 | 6 | 8;
  /** The degree N of the polynomial that stands for the past, which has N + 1 points. Default 20. */
  nodes?: number;
}

/** What `delayMagnus` returns. */
export interface DelayMagnusMethod extends Method<DelayProblem> {
  /** The degree of the polynomial that stands for the past. */
  readonly nodes: number;
}

/** The Magnus method for the reduced equation. */
export function reducedMethod(problem: DelayProblem, order: number): Method {
  return (isLinearDelayProblem(problem) && order % 2 === 0
    ? magnus({ order: order as MagnusOrder })
    : nonlinearMagnus({ order: order as 1 | 2 | 3 | 4 })) as Method;
}

/** Makes interpolants that take a shorter step from the reduced state. They outlive the solve, and share one scheme. */
function replayer(method: Method, reduced: LieProblem, settings: SchemeSettings) {
  const context = new Context(new Workspace("collected"), settings), dense = new DenseOutput(method, reduced, context);
  const y = new Float64Array(reduced.start.data.length);
  return (from: number, end: number, previous: Float64Array): Interpolant => (out, t) => {
    context.between(beside(from, 1), beside(end, -1));
    dense.replay(y, t, { from, t: end, previous, y });
    for (let i = 0; i < out.length; i++) out[i] = y[i];
  };
}

/** Carries the reduced state, and shows the driver its first block. */
function reducedScheme(problem: ReducibleProblem, order: number, nodes: number, context: Context): Scheme {
  const reduced = reducedProblem(problem, nodes, reducedStart(problem, nodes)), method = reducedMethod(problem, order);
  const scheme = prepareScheme(method, reduced, context), interpolate = replayer(method, reduced, context.settings);
  const [before, state, next, errors] = context.workspace.several(4, reduced.start.data.length);
  const { remembered } = problem.delayForm;
  state.set(reduced.start.data);
  return {
    errorPower: scheme.errorPower,
    step(t, h, _, out, error) {
      scheme.step(t, h, state, next, error && errors);
      for (let i = 0; i < out.length; i++) out[i] = next[i];
      if (!error) return;
      // An error at any point reaches the present within one delay.
      for (let i = 0; i < error.length; i++) error[i] = errors[i];
      for (let j = 1; j <= nodes; j++) {
        for (let r = 0; r < remembered.length; r++) {
          const own = errors[position(problem.delayForm, j, r)];
          if (!(Math.abs(own) <= Math.abs(error[remembered[r]]))) error[remembered[r]] = own;
        }
      }
    },
    accept() {
      copy(before, state);
      copy(state, next);
      scheme.accept?.();
    },
    restart: () => scheme.restart?.(),
    reset() {
      throw new TypeError(
        "Cannot solve: delayMagnus() holds the past as one polynomial, which cannot take the jump of an effect. Use methodOfSteps()",
      );
    },
    interpolant: (t, h) => interpolate(t, t + h, before.slice()),
  };
}

/**
 * The method of Arnal, Casas and Chiralt (2024): the last delay interval becomes a polynomial, whose values at Chebyshev
 * points follow an ordinary equation, and a Magnus method solves that. `steps` counts over the whole span. Take at
 * least as many steps in each delay as there are nodes, since fewer can be unstable.
 *
 * A tolerance controls the steps alone. The error of the polynomial falls quickly with `nodes` only if the history joins
 * the solution smoothly; otherwise leave the method to `solve`.
 *
 * It needs matrices and constant delays. At even orders it is exact in time for constant A and B. Neither a tolerance
 * nor `globalError` sees the error of the polynomial, which after a kink can be 1e-4 with 40 nodes. The reduced state
 * holds at most 2048 numbers. Orders 3 and 4 need not keep a population positive. `solution.at` calls A and B again,
 * and does not notice if they have changed.
 *
 * @example
 * ```ts
 * import { delayMagnus, delayOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const exact = (t: number) => Math.exp(Math.sin(t)) * Math.cos(t);
 * const B = (t: number) => -Math.exp(Math.sin(t) + Math.cos(t));
 * const problem = delayOde({ A: Math.cos, B, delay: Math.PI / 2, history: exact, span: [0, 6] });
 * const { final } = solve(problem, { method: delayMagnus({ order: 6, nodes: 20 }), steps: 250 });
 * assert.ok(Math.abs(final.get(0) - exact(6)) < 1e-8);
 * ```
 */
export function delayMagnus(options: DelayMagnusOptions = {}): DelayMagnusMethod {
  checkArguments("delayMagnus", arguments, 1);
  const action = "build delayMagnus";
  checkOptions(action, options, ["order", "nodes"]);
  const order = checkChoice<number>(action, "order", options.order ?? 4, [1, 2, 3, 4, 6, 8]);
  const nodes = checkNodes(action, options.nodes);
  return defineMethod("delayMagnus", [options], {
    name: `delay Magnus ${order}`,
    order,
    nodes,
    denseOutput: "own",
    accepts: order <= 4 ? isReducible : isLinearDelayProblem,
    prepare: (problem, context) => reducedScheme(problem as ReducibleProblem, order, nodes, context),
  });
}
