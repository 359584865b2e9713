/** Step controllers of Quell (2018), Sec. 4.5 and 6.4.2, beside the classical `stepController`. They serve any method. */
import { checkArguments } from "../../array/arguments.ts";
import { checkFunction, checkNumber, checkOptions } from "../../array/checks.ts";
import { type Controller, stepController, type StepControllerOptions } from "./controller.ts";
import { withRecipe } from "../../platform/recipe.ts";

/** The gain of each of the filter's three terms. */
const GAIN = 1 / 4;

/**
 * Söderlind's filter H211b, which sizes a step from the last two steps and their errors, and so changes it more
 * smoothly than `stepController`. The options are the same. The first step and any retry follow the classical rule,
 * because the filter can reject for ever.
 *
 * @example
 * ```ts
 * import { solve, splitOde, twoStepController } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const oscillator = splitOde({ parts: [[[0, 1], [0, 0]], [[0, 0], [-1, 0]]], y0: [1, 0], span: [0, 10] });
 * const { final } = solve(oscillator, { controller: twoStepController() });
 * assert(Math.abs(final.get(0) - Math.cos(10)) < 1e-7);
 * ```
 */
export function twoStepController(options: StepControllerOptions = {}): Controller {
  checkArguments("twoStepController", arguments, 1);
  const classical = stepController(options), { safety = 0.9, minFactor = 0.2, maxFactor = 10 } = options;
  const retry = stepController({ ...options, safety: Math.min(safety, 0.9) }), chosenPower = options.power;
  return withRecipe("twoStepController", [{ ...options }], {
    start(power) {
      const first = classical.start(power), afterRejection = retry.start(power);
      const exponent = -GAIN / (chosenPower ?? power);
      let lastError = 0, lastStep = 0;
      return {
        accepts: first.accepts,
        factor(error, accepted, h) {
          if (!accepted) return afterRejection.factor(error, accepted, h);
          const filtered = safety * (error * lastError) ** exponent * (lastStep / h) ** GAIN, known = lastError > 0;
          lastError = error;
          lastStep = h;
          return known ? Math.min(maxFactor, Math.max(minFactor, filtered)) : first.factor(error, accepted, h);
        },
      };
    },
  });
}

/** The options of {@link windowController}. */
export interface WindowControllerOptions {
  /** A step is kept if its error lies between 1 − window and 1 tolerances. Default 0.1. */
  readonly window?: number;
  /** The rule that sizes the steps. It must aim into the window. Default `stepController({ safety: 1 })`. */
  readonly controller?: Controller;
}

/** Tries for one step, after which any error within the tolerance will do. */
const PATIENCE = 50;

/**
 * Also rejects steps that are too accurate, so that the error of each lies just below the tolerance. This shows how few
 * steps a method needs, at the price of many rejections. A step that cannot grow, or that misses the window 50 times,
 * is kept once it meets the tolerance.
 */
export function windowController(options: WindowControllerOptions = {}): Controller {
  checkArguments("windowController", arguments, 1);
  const action = "build windowController";
  checkOptions(action, options, ["window", "controller"]);
  const { window = 0.1, controller = stepController({ safety: 1 }) } = options;
  checkNumber(action, "window", window, "between 0 and 1", (x) => x > 0 && x < 1);
  checkFunction(action, "controller.start", controller?.start);
  return withRecipe("windowController", [{ ...options }], {
    start(power) {
      const judge = controller.start(power);
      let tries = 0, tried = 0;
      return {
        accepts: (error, h) => judge.accepts(error, h) && (error > 1 - window || h === tried || tries >= PATIENCE),
        factor(error, accepted, h) {
          // Aiming at the tolerance itself may approach it from above for ever.
          const caution = !accepted && tries >= PATIENCE ? 1 - window / power : 1;
          tries = accepted ? 0 : tries + 1;
          tried = accepted ? 0 : h;
          return caution * judge.factor(error, accepted, h);
        },
      };
    },
  });
}
