import { describeValue } from "../../array/checks.ts";
import type { Context } from "../../core/context.ts";
import type { Method, Scheme } from "../../core/contracts.ts";
import { timeSlack } from "../../core/schedule.ts";
import { defineMethod } from "../../core/methods.ts";
import { type AdditiveProblem, FIXED_BECAUSE, type StochasticMethod } from "../noise/contracts.ts";
import { hasJumps, type JumpProblem } from "./contracts.ts";

/** Refuses anything but a method. */
export function checkInnerMethod(action: string, name: string, method: Pick<Method, "accepts">): void {
  if (typeof method?.accepts === "function") return;
  throw new TypeError(`Cannot ${action}: ${name} is ${describeValue(method)}, but must be one like eulerMaruyama()`);
}

/** Ends a step of `between` at every jump, and then adds the jump. */
function jumpScheme({ jumps, span, start }: JumpProblem, context: Context, between: Scheme): Scheme {
  const clocks = jumps.map(({ clock }) => clock(context)), sizes = jumps.map(({ size }) => size(context));
  const [value, total] = context.workspace.several(2, start.data.length);
  // The driver moves a stop onto a node that is within rounding of it.
  const slack = 4 * timeSlack(Math.max(...span.map(Math.abs))), last = span[1] + slack;
  /** No source jumps between `from` and its entry of `next`. */
  const next = context.workspace.floats(clocks.length);
  let from = Infinity, earliest = -Infinity;

  function firstAfter(t: number): number {
    if (t >= from && t < earliest) return earliest;
    earliest = Infinity;
    for (let k = 0; k < clocks.length; k++) {
      if (t < from || t >= next[k]) next[k] = clocks[k].after(t, last);
      earliest = Math.min(earliest, next[k]);
    }
    from = t;
    return earliest;
  }

  /** All jumps of one instant see the same state. */
  function jump(y: Float64Array, time: number): void {
    total.fill(0);
    for (let k = 0; k < clocks.length; k++) {
      if (next[k] !== time) continue;
      sizes[k](value, time, y);
      const count = clocks[k].countAt(time);
      for (let i = 0; i < y.length; i++) total[i] += count * value[i];
    }
    for (let i = 0; i < y.length; i++) y[i] += total[i];
  }

  return {
    nextStop: (t) => firstAfter(t + slack),
    step(t, h, y, out) {
      between.step(t, h, y, out, null);
      for (let time = firstAfter(t + slack); time <= t + h + slack; time = firstAfter(time)) jump(out, time);
    },
    accept: between.accept?.bind(between),
    restart: between.restart?.bind(between),
  };
}

/**
 * Lets any method for `additiveSde` solve one with `jumps`: the times of the jumps join the grid, so the method keeps
 * its order. The local linearizations do this by themselves.
 *
 * @example
 * ```ts
 * import { additiveSde, eulerMaruyama, jumpAdapted, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const counter = additiveSde({ f: () => [0], noise: [[0]], jumps: [{ rate: 5, size: [1] }], y0: [0], span: [0, 2] });
 * const { final, stats } = solve(counter, { method: jumpAdapted(eulerMaruyama()), steps: 4, seed: 1 });
 * assert.equal(stats.steps, 4 + final.get(0));
 * ```
 */
export function jumpAdapted(
  method: StochasticMethod<AdditiveProblem>,
): StochasticMethod<AdditiveProblem | JumpProblem> {
  checkInnerMethod("build jumpAdapted", "the method", method);
  const { name, order, weak } = method;
  return defineMethod("jumpAdapted", [method], {
    name,
    order,
    weak,
    fixedBecause: FIXED_BECAUSE,
    accepts: (problem) => method.accepts(hasJumps(problem) ? problem.diffusion : problem),
    prepare: (problem, context) =>
      hasJumps(problem)
        ? jumpScheme(problem, context, method.prepare(problem.diffusion, context))
        : method.prepare(problem, context),
  });
}
