import { checkArguments } from "../array/arguments.ts";
import { checkFunction } from "../array/checks.ts";
import { describeShape } from "../array/dense.ts";
import type { RealArray, RealInput } from "../array/types.ts";
import { toVector } from "../array/input.ts";
import type { StateFunction } from "../model/callback.ts";
import type { Context } from "../core/context.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import type { SecondOrderProblem } from "./methods/contracts.ts";
import { nystrom } from "./methods/nystrom.ts";
import { bindCounted, readCoefficient } from "../model/coefficient.ts";
import { ofState } from "../model/user_function.ts";
import type { ParameterValues, Parametric, Start, StateFormula } from "../model/formula.ts";
import { fieldProgram } from "../model/graphs.ts";
import { openSpec } from "../model/definition.ts";

/** The equation x'' = f(t, x). */
export interface SecondOrderOdeSpec<P = undefined> extends Parametric<P> {
  /** The acceleration, a function of the positions alone. */
  f: StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** The initial state: all positions, and then all velocities. */
  y0: Start<RealInput, P>;
  /** The first and the last time. */
  span: Span;
}

/**
 * The problem x'' = f(t, x), whose state is (x, x'). Its default method is the Nyström pair "RKN86".
 *
 * @example
 * ```ts
 * import { secondOrderOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const { final } = solve(secondOrderOde({ f: (_, x) => [-x.get(0)], y0: [0, 1], span: [0, 10] }));
 * assert.ok(Math.abs(final.get(0) - Math.sin(10)) < 1e-8);
 * ```
 */
export function secondOrderOde<P extends ParameterValues = ParameterValues>(
  spec: SecondOrderOdeSpec<P>,
): SecondOrderProblem {
  checkArguments("secondOrderOde", arguments, 1);
  const action = "build secondOrderOde";
  const opened = openSpec("secondOrderOde", secondOrderOde, spec, ["f", "y0", "span"]);
  const y0 = toVector(opened.y0, "y0", { action }), positions = y0.length / 2;
  checkFunction(action, "f", opened.f);
  if (!Number.isInteger(positions)) {
    throw new TypeError(
      `Cannot ${action}: y0 is ${describeShape([y0.length])}, but needs a velocity for each position`,
    );
  }
  const layout = { shape: [positions], complex: false, data: y0.subarray(0, positions) };
  const f = readCoefficient(opened.f, "f", layout, ofState(layout));
  const acceleration = (context: Context) => bindCounted(f, context);
  const basics = problemBasics<RealArray>("secondOrderOde", opened), { nodes } = f;
  return {
    ...basics,
    ...listing(f),
    defaultMethod: () => nystrom(),
    program: fieldProgram(basics, nodes && ((graph, t, y, p) => [...y.slice(positions), ...nodes(graph, t, y, p)])),
    positions,
    acceleration,
    field(context) {
      const accelerate = acceleration(context), value = context.workspace.floats(positions);
      return (out, t, y) => {
        accelerate(value, t, y);
        for (let i = 0; i < positions; i++) out[i] = y[positions + i], out[positions + i] = value[i];
      };
    },
  };
}
