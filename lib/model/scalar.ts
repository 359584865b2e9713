/** Coefficients that are one real number. They are called with numbers and no `out`, often in a loop over paths. */
import { checkNumber, describeValue } from "../array/checks.ts";
import { type Context, StepFailure } from "../core/context.ts";
import type { Description } from "../core/contracts.ts";
import { stopsOf } from "./user_function.ts";

/** A checked number or function of t. */
export interface ScalarCoefficient extends Description {
  /** Prepares its checked values for one solve. */
  bind(context: Context): (t: number) => number;
}

/** Reports a callback that should have given one finite number. Only NaN and ±Infinity count as the path's failure. */
export function refuse(call: string, value: unknown): never {
  if (typeof value === "number") throw new StepFailure(`${call} is ${value}`);
  throw new TypeError(`Cannot solve: ${call} is ${describeValue(value)}, but must be a number`);
}

/** Checks a number or a function of t. */
export function readScalar(action: string, name: string, given: number | ((t: number) => number)): ScalarCoefficient {
  if (typeof given !== "function") {
    checkNumber(action, name, given, "a finite number or a function of t");
    return { name, dependsOn: { t: false, y: false }, stops: [], bind: () => () => given };
  }
  return {
    ...describeScalar(name, given, false),
    bind: (context) => (t) => {
      const value = given(context.inside(t));
      return Number.isFinite(value) ? value : refuse(`${name}(${t})`, value);
    },
  };
}

/** Describes a function of t and, if `y` is true, of the state's first entry. */
export function describeScalar(name: string, given: (t: number, x: number) => number, y: boolean): Description {
  const value = new Float64Array(1);
  const probe = () => (t: number, state: Float64Array) => value.fill(given(t, state[0]));
  return { name, dependsOn: { t: true, y }, stops: stopsOf(given), probe };
}
