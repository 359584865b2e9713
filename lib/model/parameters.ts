/** Checks the parameters that users give, and copies them into the plain form that the compiler reads. */
import { badNumber, describeValue } from "../array/checks.ts";
import { toArray } from "../array/convert.ts";
import { isArrayInput, isComplexInput } from "../array/input.ts";
import type { RealInput } from "../array/types.ts";
import type { Parameters, ParameterValue } from "../formula/graph/parameters.ts";

/** Deeper nesting than this is taken for a value that contains itself. */
const MAX_DEPTH = 16;

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !isArrayInput(value) &&
    [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

function plainCopy(action: string, name: string, value: unknown, depth: number): ParameterValue {
  if (typeof value === "number" ? !Number.isNaN(value) : typeof value === "boolean" || typeof value === "string") {
    return value as ParameterValue;
  }
  if (depth > MAX_DEPTH) throw new RangeError(`Cannot ${action}: parameters.${name} is nested too deeply`);
  if (Array.isArray(value)) {
    return Array.from(
      value,
      (entry, k) => Number.isFinite(entry) ? entry : plainCopy(action, `${name}[${k}]`, entry, depth + 1),
    );
  }
  if (isRecord(value) || isComplexInput(value)) {
    const entries = Object.entries(value).map((
      [key, entry],
    ) => [key, plainCopy(action, `${name}.${key}`, entry, depth + 1)]);
    return Object.fromEntries(entries);
  }
  if (typeof value === "object" && isArrayInput(value)) {
    return plainCopy(action, name, toArray(value as RealInput), depth);
  }
  throw badNumber(action, `parameters.${name}`, value, "a number or an array");
}

/** A checked copy of parameters. With `known`, they override some of those, and may bring no others. */
export function readParameters(action: string, given: unknown = {}, known?: Parameters): Parameters {
  if (typeof given !== "object" || given === null || Array.isArray(given) || ArrayBuffer.isView(given)) {
    throw new TypeError(
      `Cannot ${action}: parameters is ${describeValue(given)}, but must be an object, as in { a: 1 }`,
    );
  }
  const parameters: Record<string, ParameterValue> = { ...known };
  for (const name of Object.keys(given)) {
    if (known && !Object.hasOwn(known, name)) {
      const names = Object.keys(known).join(", ");
      const hint = names ? `The problem has ${names}` : "The problem has none. Give it `parameters`, for its formulas";
      throw new TypeError(`Cannot ${action}: unknown parameter ${JSON.stringify(name)}. ${hint}`);
    }
    parameters[name] = plainCopy(action, name, (given as Record<string, unknown>)[name], 0);
  }
  return parameters;
}
