import { checkFunction, checkOptions } from "../array/checks.ts";
import { copy } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, NumericArray } from "../array/types.ts";
import { Callback, type StateFunction, stopsOf } from "../solve/callback.ts";
import type { FieldProblem } from "../solve/contracts.ts";
import { problemBasics, type Span } from "../solve/problem.ts";
import { rungeKutta } from "./runge_kutta.ts";

/** The equation y' = f(t, y). */
export interface OdeSpec<Y extends ArrayInput, State extends NumericArray = ArrayOf<Y>> {
  /** The right-hand side. */
  f: StateFunction<State>;
  /** The initial state, of any shape. The problem is complex if this is. */
  y0: Y;
  /** The first and the last time. */
  span: Span;
}

/**
 * The problem y' = f(t, y), with no structure to keep. Its default method is Dormand and Prince's 8(5,3).
 *
 * @example
 * ```ts
 * import { ode, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const { final } = solve(ode({ f: (t, y) => [-2 * t * y.get(0) ** 2], y0: [1], span: [0, 3] }));
 * assert.ok(Math.abs(final.get(0) - 0.1) < 1e-8);
 * ```
 */
export function ode<Y extends ArrayInput>(spec: OdeSpec<Y>): FieldProblem<ArrayOf<Y>> {
  checkOptions("build ode", spec, ["f", "y0", "span"]);
  const { f } = spec, basics = problemBasics<ArrayOf<Y>>("ode", spec);
  checkFunction("build ode", "f", f);
  return {
    ...basics,
    stops: stopsOf(f),
    methods: "rungeKutta()",
    defaultMethod: () => rungeKutta(),
    field(context) {
      const callback = new Callback(context, "f", f, basics.start, basics.start);
      return (out, t, y) => {
        context.stats.evaluations++;
        copy(out, callback.atState(t, y));
      };
    },
  };
}
