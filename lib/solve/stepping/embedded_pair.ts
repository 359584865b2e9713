import { checkArguments } from "../../array/arguments.ts";
import { describeValue } from "../../array/checks.ts";
import type { Method, Problem } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";

/**
 * A method whose adaptive steps take their error from a second method of another order, run on the same step. The first
 * gives the solution.
 *
 * @example
 * ```ts
 * import { embeddedPair, ode, rungeKutta, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const method = embeddedPair(rungeKutta({ scheme: "GL6" }), rungeKutta({ scheme: "GL4" }));
 * const { final } = solve(ode({ f: (t, y) => [-2 * t * y.get(0) ** 2], y0: [1], span: [0, 3] }), { method });
 * assert.ok(Math.abs(final.get(0) - 0.1) < 1e-9);
 * ```
 */
export function embeddedPair<P extends Problem>(method: Method<P>, companion: Method<P>): Method<P> {
  checkArguments("embeddedPair", arguments, 2);
  for (const given of [method, companion]) {
    if (typeof given?.prepare !== "function") {
      throw new TypeError(`Cannot build embeddedPair: got ${describeValue(given)}, but need two methods`);
    }
    if (given.fixedBecause || (given.denseOutput ?? "replay") !== "replay") {
      throw new TypeError(`Cannot build embeddedPair: a step of ${given.name} needs more than the present state`);
    }
  }
  if (method.order === companion.order) {
    throw new RangeError(
      `Cannot build embeddedPair: both methods have order ${method.order}, but the orders must differ`,
    );
  }
  const sign = Math.sign(companion.order - method.order);
  return defineMethod("embeddedPair", [method, companion], {
    name: `${method.name} with ${companion.name}`,
    order: method.order,
    accepts: (problem) => method.accepts(problem) && companion.accepts(problem),
    prepare(problem, context) {
      const main = method.prepare(problem, context), other = companion.prepare(problem, context);
      return {
        errorPower: Math.min(method.order, companion.order) + 1,
        step(t, h, y, out, error) {
          main.step(t, h, y, out, null);
          if (!error) return;
          // The companion never goes on from its own result.
          other.restart?.();
          other.step(t, h, y, error, null);
          for (let i = 0; i < out.length; i++) error[i] = sign * (out[i] - error[i]);
        },
        accept: main.accept?.bind(main),
        restart: main.restart?.bind(main),
        settle: main.settle?.bind(main),
        timeScale: main.timeScale?.bind(main),
        interpolant: main.interpolant?.bind(main),
        nextStop: main.nextStop?.bind(main),
      };
    },
  });
}
