/** Coefficients that are one real number. They are called with numbers and no `out`, often in a loop over paths. */
import { checkNumber, describeValue } from "../array/checks.ts";
import { type Context, StepFailure } from "../core/context.ts";
import type { Description } from "../core/contracts.ts";
import { type Call, ignoresTime, stopsOf } from "./user_function.ts";
import { placedOf } from "./placed_formula.ts";
import { partialOf } from "./derivatives.ts";

/** A checked number or function of t. */
export interface ScalarCoefficient extends Description {
  /** Its derivative, if it is a constant or a formula. */
  readonly slope?: (t: number) => number;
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
  const placed = placedOf(given), described = placed && describeScalar(name, given as () => number, false);
  if (described && !described.dependsOn.t) return readScalar(action, name, (given as (t: number) => number)(0));
  if (typeof given !== "function") {
    checkNumber(action, name, given, "a finite number or a function of t");
    return { name, dependsOn: { t: false, y: false }, stops: [], slope: () => 0, bind: () => () => given };
  }
  return {
    ...described ?? describeScalar(name, given, false),
    slope: partialOf(given),
    bind(context) {
      const call = placed?.bindScalar(context) as typeof given | undefined ?? given;
      return (t) => {
        const value = call(context.inside(t));
        return Number.isFinite(value) ? value : refuse(`${name}(${t})`, value);
      };
    },
  };
}

/** Describes a function of t and, if `y` is true, of the state's first entry. */
export function describeScalar(name: string, given: (t: number, x: number) => number, y: boolean): Description {
  const value = new Float64Array(1), placed = placedOf(given), first = placed?.scope.span[0];
  const { reads, stops } = placed?.examine(y ? [first, 0.5] : [first], 0) ?? { reads: [true], stops: stopsOf(given) };
  const probe = () => (t: number, state: Float64Array) =>
    value.fill(y ? given(t, state[0]) : (given as (t: number) => number)(t));
  return { name, dependsOn: { t: reads[0], y }, stops, probe };
}

/** Describes a constant, or a function of a point like `x` and of the time. */
export function describePointwise(name: string, given: unknown, x: readonly number[]): Description {
  const placed = placedOf(given), formula = placed?.examine([x, placed.scope.span[0]], 1);
  const t = formula?.reads[1] ?? (typeof given === "function" && !ignoresTime(given as Call));
  return { name, dependsOn: { t, y: false }, stops: formula?.stops ?? stopsOf(given) };
}
