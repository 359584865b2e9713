/** Finds out why a callback failed, if it took a view for a plain array, or a real state for a complex one. */
import type { NumericArray } from "../array/types.ts";

/** What a callback did to a view: it indexed it, asked a real one for its parts, or a complex one for its entries. */
export type Misuse = "indexed" | "parts" | "entries";

/** What to write in place of an index. */
export const VIEW_ADVICE = "Read it as in y.get(0) or toArray(y)";

function misuseOf(view: NumericArray, key: string | symbol): Misuse | undefined {
  if (key in view) return undefined;
  if (key === "re" || key === "im") return "parts";
  if (key === "get" || key === "set") return "entries";
  const asList = typeof key === "symbol"
    ? key === Symbol.iterator || key === Symbol.toPrimitive
    : /^\d|^map$/.test(key);
  return asList ? "indexed" : undefined;
}

/** Repeats a call that went wrong, with spies in place of its views. Returns the first misuse that they see. */
export function findMisuse(call: (...views: NumericArray[]) => unknown, views: NumericArray[]): Misuse | undefined {
  let found: Misuse | undefined;
  const spy = (view: NumericArray): NumericArray =>
    new Proxy(view, {
      get(target, key) {
        found ??= misuseOf(target, key);
        return key in target && (key === "re" || key === "im")
          ? spy(Reflect.get(target, key))
          : Reflect.get(target, key);
      },
    });
  try {
    call(...views.map(spy));
  } catch {
    // The caller has the first failure.
  }
  return found;
}

/** Whether something was stored under an index of the view itself, as by `out[0] = 1`, where nothing reads it. */
export function wasIndexed(view: NumericArray): boolean {
  for (const key of Object.keys(view)) if (key <= "9") return true;
  return "re" in view && (wasIndexed(view.re) || wasIndexed(view.im));
}
