/** The short summaries that `console.log` and notebook cells show in place of an object's members. */
import type { NumericArray } from "../array/types.ts";
import type { Problem } from "./contracts.ts";
import { methodsFor } from "./methods.ts";

const INSPECT = Symbol.for("nodejs.util.inspect.custom");

/** A number to six digits. */
export function shortNumber(x: number): string {
  return String(Number(x.toPrecision(6)));
}

/** The first entries of a contiguous array. */
export function shortList(array: NumericArray): string {
  const [re, im] = "re" in array ? [array.re.data, array.im.data] : [array.data];
  const entries = Array.from(re.subarray(0, 6), (x, i) => {
    return shortNumber(x) + (im ? `${im[i] < 0 ? "-" : "+"}${shortNumber(Math.abs(im[i]))}i` : "");
  });
  return `[${entries.join(", ")}${re.length > 6 ? ", …" : ""}]`;
}

/** The kind and the shape of an array, as in "complex, 8×2". */
export function layoutOf(array: NumericArray): string {
  const [kind, { shape }] = "re" in array ? ["complex", array.re] : ["real", array];
  return `${kind}, ${shape.join("×") || "one number"}`;
}

/** A title, with a line for each fact that is given. */
export function summaryText(title: string, facts: Record<string, string | number | undefined>): string {
  const given = Object.entries(facts).filter(([, text]) => text !== undefined);
  const width = Math.max(...given.map(([name]) => name.length)) + 2;
  return [title, ...given.map(([name, text]) => `  ${`${name}:`.padEnd(width)}${text}`)].join("\n");
}

/** Makes a result print as its summary. A copy of it prints its members. */
export function withSummary<T extends object>(result: T, summarize: (result: T) => string): T {
  return Object.defineProperty(result, INSPECT, { value: () => summarize(result) });
}

/** Spread into a problem, this makes it and the problems built on it print as a summary. */
export const PROBLEM_SUMMARY: object = {
  [INSPECT](this: Problem): string {
    const { kind, span, y0 } = this;
    return summaryText(`Problem ${kind}`, {
      span: `from ${span[0]} to ${span[1]}`,
      y0: `${layoutOf(y0)}: ${shortList(y0)}`,
      methods: methodsFor(this),
    });
  },
};
