/** The parameters by which something is differentiated. */
import { describeValue } from "../array/checks.ts";
import { sizeOf } from "../array/dense.ts";
import { packParameters, parameterRanges, type Parameters, type ParameterValue } from "../formula/graph/parameters.ts";
import type { Reading } from "../formula/reader/trace.ts";
import { NoDerivative } from "../core/no_derivative.ts";

/** One parameter, whose numbers are the unknowns from `first` on. */
export interface Unknown {
  readonly name: string;
  readonly value: ParameterValue;
  readonly first: number;
  readonly length: number;
}

/** Some parameters, with the place of each of their numbers among the packed ones. */
export interface Unknowns {
  readonly list: readonly Unknown[];
  readonly entries: readonly number[];
}

/** Checks the names in the option `option`. */
export function readUnknowns(action: string, option: string, names: unknown, parameters: Parameters = {}): Unknowns {
  if (!Array.isArray(names) || names.length === 0 || names.some((name) => typeof name !== "string")) {
    throw new TypeError(
      `Cannot ${action}: ${option} is ${describeValue(names)}, but must list names of parameters, as in ["a", "b"]`,
    );
  }
  const ranges = parameterRanges(parameters), entries: number[] = [];
  const list = names.map((name: string, k) => {
    const range = ranges.get(name), first = entries.length;
    const refusal = (why: string) => new TypeError(`Cannot ${action}: ${option} names ${JSON.stringify(name)}${why}`);
    if (!range) {
      const known = [...ranges.keys()].join(", ") || "none. Give it `parameters`, and write its functions as formulas";
      throw refusal(`, which is an unknown parameter. The problem has ${known}`);
    }
    if (range.length === 0) throw refusal(`, which is ${describeValue(parameters[name])} and holds no number`);
    if (names.indexOf(name) < k) throw refusal(" twice");
    for (let i = 0; i < range.length; i++) entries.push(range.start + i);
    return { name, value: parameters[name], first, length: range.length };
  });
  return { list, entries };
}

/** Refuses unknowns whose values are built into these formulas. */
export function checkNotFixed({ list }: Unknowns, readings: readonly Reading[]): void {
  const fixed = list.find(({ name }) => readings.some(({ fixed }) => fixed.includes(name)));
  if (!fixed) return;
  throw new NoDerivative(
    `the parameter ${fixed.name} decides a loop or an index in a formula, so it is fixed when compiling. Leave it ` +
      "out, or give that use a parameter of its own",
  );
}

/** The axes of an unknown. One that is ragged, or an object, has a single axis for its numbers. */
export function axesOf({ value, length }: Unknown): number[] {
  const axes: number[] = [];
  for (let part: unknown = value; Array.isArray(part); part = part[0]) axes.push(part.length);
  return sizeOf(axes) === length ? axes : [length];
}

/** The unknowns by name, each in its own form, with these numbers in it. */
export function byName({ list }: Unknowns, numbers: ArrayLike<number>): Record<string, ParameterValue> {
  let at = 0;
  function fill(value: ParameterValue): ParameterValue {
    if (typeof value !== "object") return typeof value === "number" ? numbers[at++] : value;
    if (Array.isArray(value)) return value.map(fill);
    return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, fill(entry)]));
  }
  return Object.fromEntries(list.map(({ name, value }) => [name, fill(value)]));
}

/** The numbers of the unknowns. */
export function numbersOf({ list }: Unknowns): Float64Array {
  return packParameters(list.map(({ value }) => value));
}

/** What each number of the unknowns is called, such as "a" or "w[2]". */
export function labelsOf({ list }: Unknowns): string[] {
  function labels(name: string, value: ParameterValue): string[] {
    if (typeof value !== "object") return typeof value === "number" ? [name] : [];
    return Object.entries(value).flatMap(([key, entry]) =>
      labels(Array.isArray(value) ? `${name}[${key}]` : `${name}.${key}`, entry)
    );
  }
  return list.flatMap(({ name, value }) => labels(name, value));
}
