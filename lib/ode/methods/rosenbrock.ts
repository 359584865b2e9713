/** The exponential Rosenbrock methods exprb32 and exprb43 of Hochbruck, Ostermann and Schweitzer (2009). */
import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkOptions } from "../../array/checks.ts";
import { orderCap, type PhiOptions, readPhiOptions } from "../../linalg/expmv/phi_options.ts";
import type { Context } from "../../core/context.ts";
import { type FieldProblem, hasField, type Method, type Scheme } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { type DifferentiableProblem, withDerivatives } from "./contracts.ts";
import { Linearization } from "../../implicit/linearization.ts";

/** The choices of `exponentialRosenbrock`. */
export interface RosenbrockOptions {
  /** Default 4. Order 2 is the plain locally linearized step. */
  readonly order?: 2 | 3 | 4;
  /** How the φ functions are found. */
  readonly exponential?: PhiOptions;
}

function rosenbrockScheme(
  problem: DifferentiableProblem,
  context: Context,
  order: number,
  exponential: PhiOptions,
): Scheme {
  const drift = problem.field(context), size = problem.start.data.length;
  const field = withDerivatives(problem, drift, context);
  const linear = new Linearization(context, problem, field, exponential), { f, b } = linear;
  const halfStep = linear.phiSum(), wholeStep = linear.phiSum();
  const [move, point, d2, d3, v1, v2, v3, v4, zero] = context.workspace.several(9, size);
  const firstTwo = [v1, v2], all = [v1, v2, v3, v4], third = [zero, zero, v3], fourth = [zero, zero, zero, v4];

  /** out = what the linearization leaves out at the time t + s and the state y + `move`. */
  function defect(out: Float64Array, t: number, s: number, y: Float64Array): void {
    for (let i = 0; i < size; i++) point[i] = y[i] + move[i];
    drift(out, t + s, point);
    linear.subtract(out, s, move);
  }

  /** y + hφ₁f + h²φ₂b, and for order 3 also + 2hφ₃D₂. */
  function lowOrder(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    linear.flow(move, h, wholeStep);
    for (let i = 0; i < size; i++) out[i] = y[i] + move[i];
    if (order === 2 && !error) return;
    defect(d2, t, h, y);
    for (let i = 0; i < size; i++) v3[i] = 2 * d2[i] / h / h;
    wholeStep.sum(move, h, third);
    if (order === 3) { for (let i = 0; i < size; i++) out[i] += move[i]; }
    if (error) { for (let i = 0; i < size; i++) error[i] = -move[i]; }
  }

  /** y + hφ₁f + h²φ₂b + hφ₃(16D₂ − 2D₃) + hφ₄(12D₃ − 48D₂). Without the last term it has order 3. */
  function fourthOrder(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    linear.flow(move, h / 2, halfStep);
    defect(d2, t, h / 2, y);
    for (let i = 0; i < size; i++) v1[i] = f[i] + d2[i], v2[i] = b[i];
    wholeStep.sum(move, h, firstTwo);
    defect(d3, t, h, y);
    for (let i = 0; i < size; i++) {
      v1[i] = f[i];
      v3[i] = (16 * d2[i] - 2 * d3[i]) / h / h;
      v4[i] = (12 * d3[i] - 48 * d2[i]) / h / h / h;
    }
    wholeStep.sum(move, h, all);
    for (let i = 0; i < size; i++) out[i] = y[i] + move[i];
    if (!error) return;
    wholeStep.sum(move, h, fourth);
    for (let i = 0; i < size; i++) error[i] = -move[i];
  }

  const finish = order === 4 ? fourthOrder : lowOrder;
  return {
    errorPower: Math.max(order, 3),
    step(t, h, y, out, error) {
      if (h === 0) return out.set(y);
      linear.at(t, h, y);
      finish(t, h, y, out, error);
    },
  };
}

/**
 * An adaptive method for stiff equations. Each step solves the equation's linearization exactly, and corrects for the
 * rest; nothing is iterated. Derivatives that the problem lacks are taken from differences.
 *
 * A step forms its own fourth power, so its length must lie between about 1e-70 and 1e70. On Van der Pol's equation
 * with μ = 1000, the error after two periods is about ten times `rtol`.
 *
 * @example
 * ```ts
 * import { exponentialRosenbrock, ode, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const stiff = ode({ f: (t, y) => [-1e6 * (y.get(0) - Math.cos(t)) - Math.sin(t)], y0: [1], span: [0, 2] });
 * const { final, stats } = solve(stiff, { method: exponentialRosenbrock(), rtol: 1e-6 });
 * assert.ok(Math.abs(final.get(0) - Math.cos(2)) < 1e-6 && stats.steps < 200);
 * ```
 */
export function exponentialRosenbrock(options: RosenbrockOptions = {}): Method<FieldProblem> {
  checkArguments("exponentialRosenbrock", arguments, 1);
  const action = "build exponentialRosenbrock";
  checkOptions(action, options, ["order", "exponential"]);
  const order = checkChoice<number>(action, "order", options.order ?? 4, [2, 3, 4]);
  const exponential = readPhiOptions(action, options.exponential), cap = orderCap(exponential);
  return defineMethod("exponentialRosenbrock", [options], {
    name: `exponential Rosenbrock ${order}`,
    order: Math.min(order, cap),
    fixedBecause: cap <= order ? "its error estimate does not see the error of so rough an exponential" : undefined,
    accepts: hasField,
    prepare: (problem, context) => rosenbrockScheme(problem, context, order, exponential),
  });
}
