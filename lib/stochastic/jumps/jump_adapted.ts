import { checkArguments } from "../../array/arguments.ts";
import { describeValue } from "../../array/checks.ts";
import type { Method, Problem } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { type AdditiveProblem, type StochasticMethod, WEAK_FIXED } from "../noise/contracts.ts";
import { hasJumps, type JumpProblem } from "./contracts.ts";

/** Refuses anything but a method. */
export function checkInnerMethod(action: string, name: string, method: Pick<Method, "accepts">): void {
  if (typeof method?.accepts === "function") return;
  throw new TypeError(`Cannot ${action}: ${name} is ${describeValue(method)}, but must be one like eulerMaruyama()`);
}

function diffusionOf(problem: Problem): AdditiveProblem {
  return hasJumps(problem) ? problem.diffusion : problem as AdditiveProblem;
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
  checkArguments("jumpAdapted", arguments, 1);
  checkInnerMethod("build jumpAdapted", "the method", method);
  const { name, order, weak } = method;
  return defineMethod("jumpAdapted", [method], {
    name,
    order,
    weak,
    fixedBecause: weak ? WEAK_FIXED : method.fixedBecause,
    orderOn: (problem, adaptive) => method.orderOn?.(diffusionOf(problem), adaptive) ?? order,
    fixedOn: (problem) => method.fixedOn?.(diffusionOf(problem)),
    accepts: (problem) => method.accepts(diffusionOf(problem)),
    prepare: (problem, context) => method.prepare(diffusionOf(problem), context),
  });
}
