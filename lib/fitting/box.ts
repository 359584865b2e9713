/** The start of a search, and its bounds. */
import { describeValue } from "../array/checks.ts";
import type { RealInput } from "../array/types.ts";
import { packParameters } from "../formula/graph/parameters.ts";
import { readParameters } from "../model/parameters.ts";
import { labelsOf, numbersOf, type Unknowns } from "../sensitivity/unknowns.ts";

/** For some parameters, `[least, greatest]`. Either may be infinite, or an array if the parameter is one. */
export type Bounds = { readonly [name: string]: readonly RealInput[] };

export interface Box {
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** The size of each number: that of its start, or else of the largest in its array, or else 1. */
  readonly sizes: Float64Array;
}

/** Checks the bounds, and that the start lies within them. */
export function readBox(action: string, unknowns: Unknowns, bounds: Bounds = {}): Box {
  const start = numbersOf(unknowns), [lower, upper] = [-Infinity, Infinity].map((x) => start.map(() => x));
  if (typeof bounds !== "object" || bounds === null || Array.isArray(bounds)) {
    throw new TypeError(
      `Cannot ${action}: bounds is ${describeValue(bounds)}, but must go by name, as in { a: [0, 1] }`,
    );
  }
  for (const [name, pair] of Object.entries(bounds)) {
    const { first, length } = unknowns.list.find((one) => one.name === name) ?? {};
    if (first === undefined) {
      const varied = unknowns.list.map(({ name }) => name).join(", ");
      throw new TypeError(
        `Cannot ${action}: bounds names ${JSON.stringify(name)}, but the parameters that vary are ${varied}`,
      );
    }
    const refusal = new TypeError(
      `Cannot ${action}: bounds.${name} must be [least, greatest], as in [0, Infinity], with numbers that fit ${name}`,
    );
    if (
      !Array.isArray(pair) || pair.length !== 2 ||
      pair.some((end) => end === null || end === undefined || Number.isNaN(end))
    ) throw refusal;
    [lower, upper].forEach((side, k) => {
      const ends = packParameters(readParameters(action, { [name]: pair[k] }));
      if (ends.length === 1) side.fill(ends[0], first, first + length!);
      else if (ends.length === length) side.set(ends, first);
      else throw refusal;
    });
  }
  const outside = start.findIndex((x, i) => !(Number.isFinite(x) && x >= lower[i] && x <= upper[i]));
  if (outside >= 0) {
    const label = labelsOf(unknowns)[outside], range = `[${lower[outside]}, ${upper[outside]}]`;
    throw new RangeError(
      `Cannot ${action}: ${label} starts at ${start[outside]}, but must be finite and within its bounds ${range}`,
    );
  }
  const sizes = start.map(Math.abs);
  for (const { first, length } of unknowns.list) {
    const own = sizes.subarray(first, first + length), largest = own.reduce((a, b) => Math.max(a, b));
    own.forEach((size, i) => own[i] = size || largest || 1);
  }
  return { start, lower, upper, sizes };
}
