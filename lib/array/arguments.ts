/** Refuses arguments that a function would drop. Notebooks and `deno run` check no types, so nothing else would. */
import { describeValue } from "./checks.ts";

/** For each function, the counter that `Array.from` or an iterator's `map` would hand it next. */
const counters = new Map<string, number>();

/** Whether the arguments from `count` on are those that `map`, `reduce` and their like add: an index, and the list. */
function isCalledBack(name: string, given: ArrayLike<unknown>, count: number): boolean {
  const index = given[count], list = given[count + 1] as ArrayLike<unknown> | undefined;
  if (typeof index !== "number" || given.length > count + 2) return false;
  if (list !== undefined) return typeof list === "object" && Object.is(list?.[index], given[count - 1]);
  // Without the list, only counting tells `Array.from(matrices, expm)` from `expm(A, 2)`. A `reduce` may start at 1.
  const counts = index === 0 || index === count - 1 || index === counters.get(name);
  if (counts) counters.set(name, index + 1);
  return counts;
}

/** Refuses a call of `name` with more than `count` arguments, unless the function serves as a callback. */
export function checkArguments(name: string, given: ArrayLike<unknown>, count: number, advice = ""): void {
  if (given.length <= count) return;
  const extra = Array.from(given).findIndex((value, k) => k >= count && value !== undefined);
  if (extra < 0 || isCalledBack(name, given, count)) return;
  throw new TypeError(
    `Cannot call ${name}: it takes ${count === 1 ? "one argument" : `${count} arguments`}, so argument ${extra + 1}, ` +
      `${describeValue(given[extra])}, would be lost${advice && `. ${advice}`}`,
  );
}
