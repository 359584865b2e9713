/** What we know of a user's function without calling it. No other folder reads a function's arity or source. */
import type { Dense } from "../array/dense.ts";
import type { NumericArray } from "../array/types.ts";
import { placedOf } from "./placed_formula.ts";

/** The shape and kind of an array. `setBy` is what messages blame for its shape, if that is not y0. */
export type Layout = Pick<Dense, "shape" | "complex"> & { readonly setBy?: string };

/** The arguments before `out`, by name and in order. `t` is the real time, and `y` the state. */
export type Signature = Readonly<Record<string, "number" | "complex" | Layout>>;

/** How a function gives its value. One that takes `out` may still return it, and a wrapper `(...all) =>` may do either. */
export type Convention = "returns" | "fills" | "either";

/** Any function. */
export type Call = (...args: never[]) => unknown;

/** A user's function, and how to call it. */
export interface UserFunction {
  /** What messages call it. */
  readonly name: string;
  readonly call: (...args: unknown[]) => unknown;
  readonly signature: Signature;
  readonly convention: Convention;
}

/** The signature (t, out). */
export const OF_TIME: Signature = { t: "number" };

/** The signature (t, y, out). */
export function ofState(y: Layout): Signature {
  return { t: "number", y };
}

/** The convention of a function that is given `count` arguments before `out`. */
export function conventionOf(call: Call, count: number): Convention {
  if (placedOf(call)) return "returns";
  if (call.length > 0) return call.length > count ? "fills" : "returns";
  const source = Function.prototype.toString.call(call);
  return /^[^(]*\(\s*\)/.test(source) && !/\barguments\b|\[native code\]/.test(source) ? "returns" : "either";
}

/** Describes a function. */
export function userFunction(name: string, call: Call, signature: Signature): UserFunction {
  const count = Object.keys(signature).length, placed = placedOf(call);
  // A formula must not be shown `out`, which it would take for one more argument.
  const callable = placed
    ? Object.assign((...args: unknown[]) => placed.call(...args.slice(0, count)), { placed })
    : call;
  return { name, call: callable as UserFunction["call"], signature, convention: conventionOf(call, count) };
}

/** What a function returns without `out`. It is undefined if the function needs one. */
export function peek({ call, convention }: UserFunction, ...args: unknown[]): unknown {
  try {
    return convention === "fills" ? undefined : call(...args);
  } catch (error) {
    if (convention === "returns" || !(error instanceof TypeError)) throw error;
  }
}

function isPartOf(view: NumericArray, value: unknown): boolean {
  if (value === view) return true;
  return "re" in view ? isPartOf(view.re, value) || isPartOf(view.im, value) : value === view.data;
}

/**
 * Whether a call that gave `result` left its value in `out`, the zeroed view of `value`. One that fills may return what
 * its last operation did: `out.im.data.fill(1)` gives the storage, and `out.set(0, 1, t)` the number.
 */
export function wasFilled(convention: Convention, result: unknown, out: NumericArray, value: Dense): boolean {
  if (result === undefined) return convention !== "returns" || value.data.some(Boolean);
  if (typeof result !== "number") return !Array.isArray(result) && isPartOf(out, result);
  const several = value.data.length > (value.complex ? 2 : 1);
  return convention !== "returns" &&
    ((several && (convention === "fills" || result === 0)) || value.data.some(Boolean));
}

/** A source in which an argument may be read without its name. */
const OPAQUE = /\barguments\b|\beval\b|\[native code\]|\\u/;
const NAME = String.raw`\s*[A-Za-z_]\w*\s*`;
const HEAD = new RegExp(
  String.raw`^(?:${NAME}=>|[\w\s]*\((?:\s*|(?:${NAME}|\s*\[[\w\s,]*\]\s*)(?:,(${NAME}))?)\)\s*(?:=>|\{))`,
);

/**
 * Whether a function of place and time is certain not to read the time. `f.length` cannot tell, since it is also 1 for
 * `(x, t = 0) =>`. So this looks at the source, and says no to all that it does not recognise.
 */
export function ignoresTime(f: Call): boolean {
  const source = Function.prototype.toString.call(f), head = HEAD.exec(source);
  if (!head || OPAQUE.test(source)) return false;
  return head[1] === undefined || !new RegExp(`\\b${head[1].trim()}\\b`).test(source.slice(head[0].length));
}

const FIRST_PARAMETER = /^(?:([\w$]+)\s*=>|[\w\s$]*\(\s*(?:([\w$]+)\s*[,)]|\)))/;

/** Whether the source shows that a function whose first argument is the time makes no use of it. */
export function neverReadsTime({ call, signature }: UserFunction): boolean {
  const source = Function.prototype.toString.call(call), head = FIRST_PARAMETER.exec(source);
  if (!head || Object.keys(signature)[0] !== "t" || OPAQUE.test(source)) return false;
  return !source.slice(head[0].length).split(/[^\w$]+/).includes(head[1] ?? head[2]);
}

/** The stops that a coefficient brings: a function or object may list them in a property `stops`. */
export function stopsOf(coefficient: unknown): readonly number[] {
  return (coefficient as { stops?: readonly number[] } | undefined)?.stops ?? [];
}

/** The same for a function that may be a formula. `args` are like its arguments, of which the first is the time. */
export function stopsIn(span: readonly number[], given: unknown, ...args: unknown[]): readonly number[] {
  return placedOf(given)?.examine(args, 0, span).stops ?? stopsOf(given);
}
