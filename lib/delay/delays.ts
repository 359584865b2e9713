/** Reads the option `delay`. */
import { checkNumber, checkPositive, describeValue } from "../array/checks.ts";
import { type Dense, toView, zeros } from "../array/dense.ts";
import { isArrayInput, tryRead } from "../array/input.ts";
import { type Context, plainContext } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";
import { type Coefficient, readCoefficient } from "../model/coefficient.ts";
import { type Call, ignoresTime, ofState, peek, userFunction } from "../model/user_function.ts";
import type { DelayForm } from "./contracts.ts";

/** The checked delays. */
export interface Delays extends Pick<DelayForm, "delays" | "reach" | "varying"> {
  /** For each delay, its function if it was given as one, and if it also varies. */
  readonly given: readonly (Coefficient | undefined)[];
  readonly functions: readonly (Coefficient | undefined)[];
}

/** Whether the user gave a list of delays. */
export function isList(delay: unknown): delay is ArrayLike<unknown> {
  return typeof delay === "object" && delay !== null;
}

function readFunction(action: string, name: string, given: Call, t: number, start: Dense): Coefficient {
  const signature = ofState(start), value = peek(userFunction(name, given, signature), t, toView(start));
  if (isArrayInput(value) && !tryRead(zeros([1]), value)) {
    throw new TypeError(
      `Cannot ${action}: ${name} gives ${describeValue(value)}, but must give one real number. For several delays, ` +
        "give a list of functions",
    );
  }
  const read = readCoefficient(given, name, { shape: [1], complex: false }, signature);
  // The state is the second argument, which is the one that `ignoresTime` looks for.
  return read.program ? read : { ...read, dependsOn: { t: true, y: !ignoresTime(given) } };
}

/** Checks the delays at the first time and state. A constant one may be 0 only if `mayVanish`. */
export function readDelays(action: string, delay: unknown, first: number, start: Dense, mayVanish: boolean): Delays {
  if (isList(delay) && !(delay.length > 0)) {
    throw new TypeError(`Cannot ${action}: delay must be a number, a function, or a list of one or more`);
  }
  const list = isList(delay) ? Array.from(delay) : [delay];
  const names = list.map((_, k) => isList(delay) ? `delay[${k}]` : "delay");
  const all = list.map((given, k) =>
    typeof given === "function" ? readFunction(action, names[k], given as Call, first, start) : undefined
  );
  // A formula of the parameters alone is a constant.
  const functions = all.map((one) => one?.dependsOn.t || one?.dependsOn.y ? one : undefined);
  const delays = list.map((given, k) => {
    const value = new Float64Array(1), name = functions[k] ? `${names[k]}(${first}, y0)` : names[k];
    all[k]?.bind(plainContext())(value, first, start.data);
    if (!functions[k] && !mayVanish) return checkPositive(action, name, all[k] ? value[0] : given);
    return checkNumber(action, name, all[k] ? value[0] : given, "finite, and 0 or more", (x) => x >= 0 && x < Infinity);
  });

  function bind(context: Context): Field {
    const samplers = functions.map((one) => one?.bind(context)), value = context.workspace.floats(1);
    return (out, t, x) => {
      for (let k = 0; k < samplers.length; k++) {
        out[k] = samplers[k] ? (samplers[k]!(value, t, x), value[0]) : delays[k];
      }
    };
  }
  const varying = functions.some(Boolean)
    ? { names, bind, ofState: functions.some((one) => one?.dependsOn.y) }
    : undefined;
  return { delays, reach: Math.max(...delays), varying, given: all, functions };
}
