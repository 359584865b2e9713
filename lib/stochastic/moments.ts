import { checkArguments } from "../array/arguments.ts";
import { checkOptions } from "../array/checks.ts";
import { realView, zeros } from "../array/dense.ts";
import type { RealArray, RealInput } from "../array/types.ts";
import type { Method } from "../core/contracts.ts";
import { resolveSettings, type StepOptions } from "../solve/stepping/options.ts";
import { solve } from "../solve/solve.ts";
import { AffineStep } from "./affine_step.ts";
import type { StochasticProblem, StochasticScheme } from "./noise/contracts.ts";
import { checkStochastic, derivedProblem } from "./noise/derived.ts";
import { NoiseProbe } from "./noise/noise_probe.ts";
import { applyParameters } from "../model/definition.ts";

/** The steps whose law `moments` follows. */
export interface MomentsOptions<P extends StochasticProblem = StochasticProblem>
  extends Pick<StepOptions<P>, "method" | "steps" | "dt" | "stops" | "parameters"> {
  /** Give the moments at these times, as the first axis, and not at the end. */
  readonly saveAt?: RealInput;
}

/** The first two moments of a method's result. */
export interface Moments {
  /** The times of `saveAt`, or else the last time. */
  readonly t: RealArray;
  /** The mean, shaped like the state. */
  readonly mean: RealArray;
  /** The d×d covariance of the state's d entries, taken row by row. */
  readonly covariance: RealArray;
}

const ACTION = "find the moments";
/** A covariance of this many entries squared takes 32 MiB, and a step holds about ten such arrays. */
const MAX_ENTRIES = 2048;

/**
 * The exact mean and covariance of what a method computes on a linear problem, without sampling. A step that is not
 * linear is refused.
 *
 * It needs a real state. For `stochasticMagnus` and `neumann` it uses Gauss-Hermite quadrature, which needs at most 48
 * entries, a few processes, and a method that cuts no step.
 *
 * @example
 * ```ts
 * import { additiveSde, moments, thetaMethod } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // The trapezoidal rule has the true stationary variance 1/2 at any step size.
 * const problem = additiveSde({ f: (_, y) => [-y.get(0)], noise: [[1]], y0: [1], span: [0, 40] });
 * const { covariance } = moments(problem, { method: thetaMethod({ theta: 0.5 }), steps: 40 });
 * assert(Math.abs(covariance.get(0, 0) - 0.5) < 1e-10);
 * ```
 */
export function moments<P extends StochasticProblem>(problem: P, options: MomentsOptions<NoInfer<P>>): Moments {
  checkArguments("moments", arguments, 2);
  [problem, options] = applyParameters(ACTION, problem, options);
  const { shape, complex, data } = checkStochastic(ACTION, problem).start, n = data.length;
  checkOptions(ACTION, options, ["method", "steps", "dt", "stops", "saveAt", "parameters"]);
  if (complex) throw new TypeError(`Cannot ${ACTION}: y0 is complex. Write the system in real and imaginary parts`);
  if (n > MAX_ENTRIES) {
    throw new RangeError(
      `Cannot ${ACTION}: the state has ${n} entries, above the limit of ${MAX_ENTRIES}. Use ensemble()`,
    );
  }
  const { saveAt, method: _, ...stepping } = options;
  const { method } = resolveSettings(problem, { ...stepping, method: options.method }), probe = new NoiseProbe(problem);
  const start = zeros([n + 1, n]);
  start.data.set(data);
  const law = derivedProblem(problem, { ...method, denseOutput: "replay" } as Method, start, (context) => {
    const scheme: StochasticScheme = method.prepare(problem, context);
    if (scheme.nextStop || problem.triggers) {
      throw new TypeError(`Cannot ${ACTION}: the steps depend on the path. Use ensemble()`);
    }
    const rule = scheme.stepMoments ? scheme : new AffineStep(problem, scheme, method.name, probe, context.workspace);
    const state = context.workspace.floats(n + n * n), mean = state.subarray(0, n), covariance = state.subarray(n);
    return {
      step(t, h, y, out) {
        state.set(y);
        rule.stepMoments!(t, h, mean, covariance);
        out.set(state);
      },
    };
  });
  const { t, y } = solve(law, { ...stepping, path: probe, saveAt: saveAt ?? [problem.span[1]] });
  const axis = saveAt === undefined ? [] : [t.size];
  const part = (from: number, inner: readonly number[]) => {
    const result = zeros([...axis, ...inner]), size = result.data.length / t.size;
    for (let k = 0, at = from; k < t.size; k++, at += n + n * n) {
      result.data.set(y.data.subarray(at, at + size), k * size);
    }
    return realView(result.data, result.shape);
  };
  return { t, mean: part(0, shape), covariance: part(n, [n, n]) };
}
