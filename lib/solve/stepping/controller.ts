import { checkArguments } from "../../array/arguments.ts";
import { checkNumber, checkOptions, checkPositive } from "../../array/checks.ts";
import { withRecipe } from "../../platform/recipe.ts";

/** The decisions of one adaptive solve. Errors are in units of the tolerance, finite, and may be zero. */
export interface StepJudge {
  /** Whether a step of length `h` with this error is kept. */
  accepts(error: number, h: number): boolean;
  /** The length to try next, over the length `h` just tried. */
  factor(error: number, accepted: boolean, h: number): number;
}

/** A rule for adaptive steps. It holds no state, so it can serve many solves. */
export interface Controller {
  /** Begins a solve whose error estimate is O(h^power). */
  start(power: number): StepJudge;
}

/** The constants of `stepController`. */
export interface StepControllerOptions {
  /** The share of the predicted step that is tried. Default 0.9. */
  safety?: number;
  /** The least ratio of one step to the one before. Default 0.2. */
  minFactor?: number;
  /** The largest ratio of one step to the one before. Default 10. */
  maxFactor?: number;
  /** A step is kept if its error is at most this many tolerances. Default 1. */
  acceptance?: number;
  /** The power of h in the error. By default the method says. */
  power?: number;
}

/**
 * The classical controller: the next step is h·safety·(tolerance/error)^(1/power), within limits.
 *
 * @example
 * ```ts
 * import { ode, solve, stepController } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const decay = ode({ f: (_, y) => [-y.get(0)], y0: [1], span: [0, 1] });
 * const { t } = solve(decay, { firstStep: 0.001, controller: stepController({ maxFactor: 2 }) });
 * assert.ok(Math.abs(t.get(2) - 0.003) < 1e-15);
 * ```
 */
export function stepController(options: StepControllerOptions = {}): Controller {
  checkArguments("stepController", arguments, 1);
  const action = "build stepController";
  checkOptions(action, options, ["safety", "minFactor", "maxFactor", "acceptance", "power"]);
  const { safety = 0.9, minFactor = 0.2, maxFactor = 10, acceptance = 1 } = options;
  checkNumber(action, "safety", safety, "above 0 and at most 1", (x) => x > 0 && x <= 1);
  checkNumber(action, "minFactor", minFactor, "between 0 and 1", (x) => x > 0 && x < 1);
  checkNumber(action, "maxFactor", maxFactor, "finite, and 1 or more", (x) => x >= 1 && x < Infinity);
  checkNumber(action, "acceptance", acceptance, "finite, and 1 or more", (x) => x >= 1 && x < Infinity);
  const chosenPower = options.power === undefined ? undefined : checkPositive(action, "power", options.power);
  return withRecipe("stepController", [{ ...options }], {
    start(power) {
      const exponent = -1 / (chosenPower ?? power);
      return {
        accepts: (error) => error <= acceptance,
        factor: (error) => Math.min(maxFactor, Math.max(minFactor, safety * Math.exp(exponent * Math.log(error)))),
      };
    },
  });
}
