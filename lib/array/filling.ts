/** Tells whether a user's function has filled its `out` view or has returned its value. */
import type { NumericArray } from "./types.ts";

/** The parameters that a function declares, but at least 1. It is 0 for a wrapper that may pass on any arguments. */
export function parameterCount(call: (...args: never[]) => unknown): number {
  if (call.length > 0) return call.length;
  const source = Function.prototype.toString.call(call);
  return Number(/^[^(]*\(\s*\)/.test(source) && !/\barguments\b|\[native code\]/.test(source));
}

/** Whether `value` is `view`, one of its parts or their storage, as `(t, out) => out.im.data.fill(1)` returns. */
export function isPartOf(view: NumericArray, value: unknown): boolean {
  if (value === view) return true;
  return "re" in view ? isPartOf(view.re, value) || isPartOf(view.im, value) : value === view.data;
}
