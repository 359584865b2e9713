/** The short summaries that `console.log` and notebook cells show in place of an object's members. */
import { INSPECT, layoutOf, shortEntry, shortNumber } from "../array/print.ts";
import type { NumericArray } from "../array/types.ts";
import type { Problem } from "./contracts.ts";
import { fittingMethods } from "./methods.ts";

/** The first entries of a contiguous array. */
export function shortList(array: NumericArray): string {
  const [re, im] = "re" in array ? [array.re.data, array.im.data] : [array.data];
  const entries = Array.from(re.subarray(0, 6), (x, i) => shortEntry(x, im?.[i]));
  return `[${entries.join(", ")}${re.length > 6 ? ", …" : ""}]`;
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
      parameters: Object.entries(this.definition?.parameters ?? {}).map(([name, value]) =>
        typeof value === "object"
          ? `${name}: ${Array.isArray(value) ? `${value.length} entries` : "{…}"}`
          : `${name}: ${typeof value === "number" ? shortNumber(value) : value}`
      ).join(", ") || undefined,
      methods: fittingMethods(this),
    });
  },
};
