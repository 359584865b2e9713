import { checkChoice, checkInteger, checkOptions } from "../../array/checks.ts";
import { checkExponentialOptions } from "./exponential_action.ts";

/** How the φ functions of a Jacobian are found. */
export interface PhiOptions {
  /**
   * `"dense"` and `"pade"` form the exponential of an augmented matrix, and `"arnoldi"` applies it in Krylov spaces.
   * The default, `"auto"`, takes the cheapest way to full accuracy.
   */
  readonly method?: "auto" | "dense" | "pade" | "arnoldi";
  /** For `"pade"`: the degrees [p, q] of the numerator and the denominator. The order is capped at p + q. Default [6, 6]. */
  readonly degrees?: readonly number[];
  /** For `"arnoldi"`: one space of this dimension m, with no control of the error. The order is capped at m − 1. */
  readonly iterations?: number;
  /** The error allowed in Krylov spaces of free dimension. Default 1e-13. */
  readonly rtol?: number;
}

/** A checked copy of the option `exponential`, with `degrees` set exactly if the method is `"pade"`. */
export function readPhiOptions(action: string, options: PhiOptions = {}): PhiOptions {
  checkOptions(action, options, ["method", "degrees", "iterations", "rtol"]);
  const { iterations, rtol, method = options.degrees ? "pade" : iterations === undefined ? "auto" : "arnoldi" } =
    options;
  checkChoice(action, "exponential.method", method, ["auto", "dense", "pade", "arnoldi"]);
  checkExponentialOptions(action, { iterations, rtol }, "exponential.");
  const owners = { degrees: ["pade"], iterations: ["arnoldi"], rtol: ["arnoldi", "auto"] };
  for (const name of ["degrees", "iterations", "rtol"] as const) {
    if (options[name] === undefined || owners[name].includes(method)) continue;
    throw new TypeError(`Cannot ${action}: exponential.${name} goes with "${owners[name][0]}", not with "${method}"`);
  }
  if (iterations !== undefined) checkInteger(action, "exponential.iterations", iterations, 2);
  if (method !== "pade") return { method, iterations, rtol };
  const { degrees = [6, 6] } = options;
  if (degrees?.length !== 2) throw new TypeError(`Cannot ${action}: exponential.degrees must be a pair, as in [1, 2]`);
  const [p, q] = [0, 1].map((k) => checkInteger(action, `exponential.degrees[${k}]`, degrees[k], 0, 13));
  checkInteger(action, "the sum of exponential.degrees", p + q);
  return { method, degrees: [p, q] };
}

/** The highest global order that a step with this exponential can have. Infinite if it is accurate. */
export function orderCap({ degrees, iterations = Infinity }: PhiOptions): number {
  return degrees ? degrees[0] + degrees[1] : iterations - 1;
}
