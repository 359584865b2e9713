import { checkNumber } from "../array/checks.ts";
import { toView, zeros } from "../array/dense.ts";
import type { NumericArray } from "../array/types.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { withWorkspace, Workspace } from "../wasm/workspace.ts";
import { Context, StepFailure } from "../core/context.ts";
import type { Problem } from "../core/contracts.ts";
import { prepareScheme } from "./stepping/doubling.ts";
import { Integrator } from "./stepping/integrator.ts";
import { resolveSettings, type StepOptions } from "./stepping/options.ts";
import { reported } from "./output/solution.ts";
import type { Stats } from "../core/stats.ts";
import { applyParameters } from "../model/definition.ts";

/** One accepted step. Its arrays are yours to keep. */
export interface Step<State extends NumericArray = NumericArray> {
  /** The time at its end. */
  readonly t: number;
  /** Its length, negative on a backward span. */
  readonly h: number;
  /** The state at its end. */
  readonly y: State;
  /** Its estimated local error in units of the tolerance; NaN for fixed steps. */
  readonly error: number;
}

/** The steps of a solve, one at a time. It may be dropped at any point. */
export interface Stepper<State extends NumericArray = NumericArray> extends IterableIterator<Step<State>> {
  /** The work so far. */
  readonly stats: Stats;
  /** The state at a time inside the latest step. */
  at(t: number): State;
}

/**
 * The same steps that `solve` takes, one at a time.
 *
 * @example
 * ```ts
 * import { ode, stepper } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const growth = ode({ f: (_, y) => [y.get(0)], y0: [1], span: [0, 100] });
 * for (const { t, y } of stepper(growth, { dt: 0.1 })) {
 *   assert.ok(t < 0.75);
 *   if (y.get(0) > 2) break;
 * }
 * ```
 */
export function stepper<P extends Problem>(problem: P, options: StepOptions<NoInfer<P>> = {}): Stepper<P["y0"]> {
  [problem, options] = applyParameters("solve", problem, options);
  // Nothing tells us when a stepper is dropped, so its arrays are left to the garbage collector.
  const integrator = new Integrator(problem, resolveSettings(problem, options), new Workspace("collected"));
  let broken = false;

  function at(t: number): P["y0"] {
    const { from, t: end } = integrator,
      start = broken ? end : from,
      state = zeros(problem.start.shape, problem.start.complex);
    const inside = (x: number) => x >= Math.min(start, end) && x <= Math.max(start, end);
    if (t !== end) checkNumber("read the step", "t", t, `in the latest step, [${start}, ${end}]`, inside);
    try {
      integrator.stateAt(state.data, t);
    } catch (thrown) {
      throw reported(thrown, from);
    }
    return toView(state);
  }

  return {
    stats: integrator.context.stats,
    at,
    next() {
      if (integrator.done) return { done: true, value: undefined };
      try {
        broken = true;
        integrator.advance();
        broken = false;
      } catch (thrown) {
        throw reported(thrown, integrator.t);
      }
      const { t, from, errorSize } = integrator;
      return { done: false, value: { t, h: t - from, y: at(t), error: errorSize } };
    },
    [Symbol.iterator]() {
      return this;
    },
  };
}

/** The result of `takeStep`. */
export interface SingleStep<State extends NumericArray = NumericArray> {
  /** The state at the end of the span. */
  readonly y: State;
  /** The method's estimate of `y` minus the exact state. */
  readonly error: State;
  /** The work done, with that of the estimate. */
  readonly stats: Stats;
}

/**
 * Crosses the problem's whole span in one step of the kind that an adaptive solve tries, whatever its error, and gives
 * the estimate of that error as an array. For a method with no estimate of its own, that is two half steps.
 *
 * @example
 * ```ts
 * import { linearOde, magnus, takeStep } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = linearOde({ A: (t) => [[Math.cos(t)]], y0: [1], span: [0, 0.1] });
 * const { y, error } = takeStep(problem, { method: magnus({ order: 4 }) });
 * const actual = y.get(0) - Math.exp(Math.sin(0.1));
 * assert.ok(Math.abs(error.get(0) / actual - 1) < 0.01);
 * ```
 */
export function takeStep<P extends Problem>(
  problem: P,
  options: Pick<StepOptions<NoInfer<P>>, "method" | "rtol" | "atol" | "parameters"> = {},
): SingleStep<P["y0"]> {
  [problem, options] = applyParameters("solve", problem, options);
  const settings = resolveSettings(problem, options, ["method", "rtol", "atol", "parameters"]);
  const { span: [first, last], start } = problem;
  return withWorkspace((workspace) => {
    const context = new Context(workspace, settings), [y, error] = workspace.several(2, start.data.length);
    try {
      prepareScheme(settings.method, problem, context).step(first, last - first, workspace.copy(start.data), y, error);
      if (!allFinite(y)) throw new StepFailure("the state is not finite after the step. Shorten the span");
    } catch (thrown) {
      throw reported(thrown, first);
    }
    context.stats.steps++;
    const keep = (data: Float64Array) => toView<P["y0"]>({ ...start, data: data.slice() });
    return { y: keep(y), error: keep(error), stats: context.stats };
  });
}
