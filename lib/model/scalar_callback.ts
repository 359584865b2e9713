import { describeValue } from "../array/checks.ts";
import { StepFailure } from "../core/context.ts";

/** Reports a callback that should have given one finite number. Only NaN and ±Infinity count as the path's failure. */
export function refuse(call: string, value: unknown): never {
  if (typeof value === "number") throw new StepFailure(`${call} is ${value}`);
  throw new TypeError(`Cannot solve: ${call} is ${describeValue(value)}, but must be a number`);
}
