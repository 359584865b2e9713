/** Classical schemes for noisy oscillators, which `locallyLinearized` improves on. */
import { checkArguments } from "../../array/arguments.ts";
import { checkInteger, checkNumber, checkOptions } from "../../array/checks.ts";
import { copy } from "../../array/dense.ts";
import { defineMethod } from "../../core/methods.ts";
import { isSde, type SdeProblem, type StochasticMethod } from "../noise/contracts.ts";
import { openIncrements } from "../noise/noise.ts";
import { EULER_ORDERS, eulerMaruyama } from "./theta_method.ts";
import { checkInnerMethod } from "../jumps/jump_adapted.ts";

/** The choices of `predictorCorrector`. */
export interface PredictorCorrectorOptions {
  /** The method that predicts the end of the step. Default `eulerMaruyama()`. */
  readonly predictor?: StochasticMethod<SdeProblem>;
  /** The weight of the drift there: 1/2 (the default) corrects by the trapezoidal rule, 1 by backward Euler. */
  readonly theta?: number;
}

function checkPredictor(action: string, predictor: StochasticMethod<SdeProblem>): void {
  checkInnerMethod(action, "predictor", predictor);
  if (!predictor.weak) return;
  throw new TypeError(`Cannot ${action}: the predictor ${predictor.name} is weak, so it follows no Brownian path`);
}

/**
 * The explicit scheme y + (1 − θ)h f(t, y) + θh f(t + h, ỹ) + g ΔW, where ỹ is a step of the predictor. It has the orders
 * of `eulerMaruyama`.
 */
export function predictorCorrector(options: PredictorCorrectorOptions = {}): StochasticMethod<SdeProblem> {
  checkArguments("predictorCorrector", arguments, 1);
  const action = "build predictorCorrector";
  checkOptions(action, options, ["predictor", "theta"]);
  const theta = checkNumber(action, "theta", options.theta ?? 0.5, "from 0 to 1", (x) => x >= 0 && x <= 1);
  const { predictor = eulerMaruyama() } = options;
  checkPredictor(action, predictor);
  return defineMethod("predictorCorrector", [options], {
    name: `predictor-corrector ${theta} (${predictor.name})`,
    ...EULER_ORDERS,
    fixedBecause: predictor.fixedBecause,
    accepts: (problem) => isSde(problem) && predictor.accepts(problem),
    prepare(problem, context) {
      const terms = problem.sde(context), noise = openIncrements(problem, context);
      const guess = predictor.prepare(problem, context);
      const [before, after] = context.workspace.several(2, problem.start.data.length);
      return {
        step(t, h, y, out) {
          guess.restart?.();
          guess.step(t, h, y, out, null);
          terms.drift(after, t + h, out);
          if (theta < 1) terms.drift(before, t, y);
          for (let i = 0; i < y.length; i++) out[i] = y[i] + h * ((1 - theta) * before[i] + theta * after[i]);
          noise.read(t, h);
          terms.addNoise(out, t, y, noise.dw);
        },
      };
    },
  });
}

/** The choices of `partitionedEuler`. */
export interface PartitionedEulerOptions {
  /** How many entries at the start of the state are positions. By default half of them. */
  readonly positions?: number;
  /** Take the velocities' drift at the positions that this method predicts, and not at the new ones. */
  readonly predictor?: StochasticMethod<SdeProblem>;
}

/**
 * Euler's step for the positions, and then for the velocities with the drift at the new positions. It is symplectic for
 * x'' = f(t, x) + noise, and has the orders of `eulerMaruyama`.
 */
export function partitionedEuler(options: PartitionedEulerOptions = {}): StochasticMethod<SdeProblem> {
  checkArguments("partitionedEuler", arguments, 1);
  const action = "build partitionedEuler";
  checkOptions(action, options, ["positions", "predictor"]);
  const { positions: given, predictor } = options;
  if (given !== undefined) checkInteger(action, "positions", given);
  if (predictor !== undefined) checkPredictor(action, predictor);
  return defineMethod("partitionedEuler", [options], {
    name: `partitioned Euler${predictor ? ` (${predictor.name})` : ""}`,
    ...EULER_ORDERS,
    fixedBecause: predictor?.fixedBecause,
    accepts: (problem) => isSde(problem) && !problem.start.complex && (predictor?.accepts(problem) ?? true),
    prepare(problem, context) {
      const d = problem.start.data.length;
      const name = given === undefined ? "positions, by default half of y0," : "positions";
      const positions = checkInteger("solve", name, given ?? d / 2, 1, d);
      const terms = problem.sde(context), noise = openIncrements(problem, context);
      const guess = predictor?.prepare(problem, context), [slope, point] = context.workspace.several(2, d);
      return {
        step(t, h, y, out) {
          noise.read(t, h);
          copy(out, y);
          terms.addNoise(out, t, y, noise.dw);
          terms.drift(slope, t, y);
          for (let i = 0; i < positions; i++) point[i] = out[i] += h * slope[i];
          guess?.restart?.();
          guess?.step(t, h, y, point, null);
          for (let i = positions; i < d; i++) point[i] = y[i];
          terms.drift(slope, t, point);
          for (let i = positions; i < d; i++) out[i] += h * slope[i];
        },
      };
    },
  });
}
