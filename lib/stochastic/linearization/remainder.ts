import { checkArguments } from "../../array/arguments.ts";
import { checkOptions } from "../../array/checks.ts";
import { copy } from "../../array/dense.ts";
import { orderCap, type PhiOptions, readPhiOptions } from "../../linalg/expmv/phi_options.ts";
import type { Context } from "../../core/context.ts";
import type { Scheme } from "../../core/contracts.ts";
import { type AdditiveProblem, type AdditiveTerms, isAdditive, type StochasticMethod } from "../noise/contracts.ts";
import { checkInnerMethod, jumpAdapted } from "../jumps/jump_adapted.ts";
import type { JumpProblem } from "../jumps/contracts.ts";
import { LocalModel } from "./local_model.ts";
import { defineMethod } from "../../core/methods.ts";

/** The choices of `locallyLinearized`. */
export interface LocallyLinearizedOptions {
  /** How the φ functions are found. */
  readonly exponential?: PhiOptions;
}

/** A problem like this one, but with other terms and none of its special structure. */
function withTerms(problem: AdditiveProblem, sde: (context: Context) => AdditiveTerms): AdditiveProblem {
  const { kind, span, y0, start, stops, defaultMethod, noiseDimension } = problem;
  return { kind, span, y0, start, stops, defaultMethod, noiseDimension, stochastic: true, additive: true, sde };
}

/**
 * The inner method steps u = y + R and not the remainder R itself, which starts at zero: implicit methods and
 * differences then see the true size of the state.
 */
function wrappedScheme(
  method: StochasticMethod<AdditiveProblem>,
  problem: AdditiveProblem,
  context: Context,
  exponential: PhiOptions,
): Scheme {
  const model = new LocalModel(problem, context, exponential), { terms, linear, d } = model;
  const [whole, part, point, zero] = context.workspace.several(4, d), phi = linear.phiSum(), partPhi = linear.phiSum();
  let start = 0, length = 0, partTime = NaN;

  /** Φ at a time in the step. It also puts u + Φ into `point`. */
  function shift(t: number, u: Float64Array): Float64Array {
    const flow = t === start ? zero : t === start + length ? whole : part;
    if (flow === part && t !== partTime) linear.flow(part, (partTime = t) - start, partPhi);
    for (let i = 0; i < d; i++) point[i] = u[i] + flow[i];
    return flow;
  }

  const { noise, noiseDerivative, addNoise, jacobian } = terms;
  const remainder: AdditiveTerms = {
    noise,
    noiseDerivative,
    addNoise,
    drift(out, t, u) {
      const flow = shift(t, u);
      terms.drift(out, t, point);
      linear.subtract(out, t - start, flow);
    },
    jacobian: jacobian && ((out, t, u) => (shift(t, u), jacobian(out, t, point))),
  };
  const inner = method.prepare(withTerms(problem, () => remainder), context);
  return {
    step(t, h, y, out) {
      if (h === 0) return copy(out, y);
      start = t, length = h, partTime = NaN;
      model.at(t, h, y);
      linear.flow(whole, h, phi);
      inner.restart?.();
      inner.step(t, h, y, out, null);
      for (let i = 0; i < d; i++) out[i] += whole[i];
    },
  };
}

/**
 * The locally linearized version of any one-step method for additive noise (de la Cruz and Zubelli). A step follows the
 * linearized drift exactly, and leaves only the rest of the drift and the noise to `method`. The order stays, and a
 * linear oscillator is turned by its exact rotation.
 *
 * @example
 * ```ts
 * import { locallyLinearized, solve, stochasticOscillator, thetaMethod } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // Backward Euler alone would damp this oscillation to nothing.
 * const problem = stochasticOscillator({ omegaSquared: 1, sigma: 0, y0: [1, 0], span: [0, 100] });
 * const { final } = solve(problem, { method: locallyLinearized(thetaMethod({ theta: 1 })), dt: 0.5, seed: 1 });
 * assert(Math.abs(final.get(0) - Math.cos(100)) < 1e-10);
 * ```
 */
export function locallyLinearized(
  method: StochasticMethod<AdditiveProblem>,
  options: LocallyLinearizedOptions = {},
): StochasticMethod<AdditiveProblem | JumpProblem> {
  checkArguments("locallyLinearized", arguments, 2);
  const action = "build locallyLinearized";
  checkInnerMethod(action, "the method", method);
  checkOptions(action, options, ["exponential"]);
  const exponential = readPhiOptions(action, options.exponential);
  const adapted = jumpAdapted({
    name: `locally linearized ${method.name}`,
    // A method of order 1/2 has order 1 where the noise is additive.
    order: Math.min(Math.max(1, method.order), orderCap(exponential)),
    weak: method.weak,
    fixedBecause: method.fixedBecause,
    accepts: (problem) => isAdditive(problem) && method.accepts(withTerms(problem, problem.sde)),
    prepare: (problem, context) => wrappedScheme(method, problem, context, exponential),
  });
  return defineMethod("locallyLinearized", [method, options], adapted);
}
