import { checkArguments } from "../array/arguments.ts";
import { checkNumber } from "../array/checks.ts";
import { toView, zeros } from "../array/dense.ts";
import type { NumericArray } from "../array/types.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { withWorkspace, Workspace } from "../wasm/workspace.ts";
import { Context, StepFailure } from "../core/context.ts";
import type { Problem } from "../core/contracts.ts";
import { prepareScheme } from "./stepping/doubling.ts";
import { Events, type SolutionEvent } from "./events/events.ts";
import { checkEvents } from "./events/rules.ts";
import { STEPPER_OPTIONS, type StepperOptions } from "./options.ts";
import { type Halt, Integrator } from "./stepping/integrator.ts";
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
  /** The state at its end, after any effect. */
  readonly y: State;
  /** Its estimated local error in units of the tolerance; NaN for fixed steps. */
  readonly error: number;
  /** The events in it. One that has an effect, or is terminal, ends the step. */
  readonly events: readonly SolutionEvent<State>[];
}

/** The steps of a solve, one at a time. It may be dropped at any point. */
export interface Stepper<State extends NumericArray = NumericArray> extends IterableIterator<Step<State>> {
  /** The work so far. */
  readonly stats: Stats;
  /** The events so far. */
  readonly events: readonly SolutionEvent<State>[];
  /** The state at a time inside the latest step. */
  at(t: number): State;
}

/**
 * The same steps that `solve` takes, one at a time. An effect at the first time is a step of length zero.
 *
 * On a large operator it copies the vectors of every product, and is several times slower than `solve`.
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
export function stepper<P extends Problem>(problem: P, options: StepperOptions<NoInfer<P>> = {}): Stepper<P["y0"]> {
  checkArguments("stepper", arguments, 2);
  [problem, options] = applyParameters("solve", problem, options);
  const settings = resolveSettings(problem, options, STEPPER_OPTIONS), rules = (options as StepperOptions).events ?? [];
  checkEvents(rules);
  // Nothing tells us when a stepper is dropped, so its arrays are left to the garbage collector.
  const integrator = new Integrator(problem, settings, new Workspace("collected"));
  const events = rules.length > 0 || problem.triggers ? new Events(rules, problem, integrator) : undefined;
  const found = (events?.found ?? []) as SolutionEvent<P["y0"]>[];
  /** The integrator keeps the step in which it halted until the next is asked for. */
  let halt: Halt | undefined, started = false, broken = false, lost = false, told = 0;

  function at(t: number): P["y0"] {
    const { from } = integrator, end = halt?.t ?? integrator.t, start = broken ? end : from;
    const state = zeros(problem.start.shape, problem.start.complex);
    const inside = (x: number) => x >= Math.min(start, end) && x <= Math.max(start, end);
    if (t !== end) checkNumber("read the step", "t", t, `in the latest step, [${start}, ${end}]`, inside);
    try {
      if (t === halt?.t) state.data.set(halt.after);
      else integrator.stateAt(state.data, t);
    } catch (thrown) {
      throw reported(thrown, from);
    }
    return toView(state);
  }

  /** A step whose search fails may hide an event, so nothing may follow it. */
  function review(): Halt | undefined {
    lost = true;
    const result = events?.review();
    lost = false;
    return result;
  }

  /** Takes a step, and says whether there was one left. */
  function advance(): boolean {
    if (!started) {
      started = true;
      halt = review();
      if (halt) return true;
    }
    if (halt?.ends || lost) return false;
    if (halt) integrator.reset(halt.t, halt.after);
    halt = undefined;
    if (integrator.done) return false;
    broken = true;
    integrator.advance();
    halt = review();
    broken = false;
    return true;
  }

  return {
    stats: integrator.context.stats,
    events: found,
    at,
    next() {
      try {
        if (!advance()) return { done: true, value: undefined };
      } catch (thrown) {
        throw reported(thrown, integrator.t);
      }
      const t = halt?.t ?? integrator.t, fresh = found.slice(told);
      told = found.length;
      return {
        done: false,
        value: { t, h: t - integrator.from, y: at(t), error: integrator.errorSize, events: fresh },
      };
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
  checkArguments("takeStep", arguments, 2);
  [problem, options] = applyParameters("solve", problem, options);
  const settings = resolveSettings(problem, options, ["method", "rtol", "atol", "parameters"]);
  const { span: [first, last], start } = problem;
  checkNumber("take a step", "span[1]", last);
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
