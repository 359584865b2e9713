/** `formula`, and the types by which its arguments follow from the place where it stands. */
import { checkArguments } from "../array/arguments.ts";
import { checkFunction } from "../array/checks.ts";
import { INSPECT } from "../array/print.ts";
import type { ArrayInput, Complex, StridedView } from "../array/types.ts";
import type { Reading } from "../formula/reader/trace.ts";

/** The value of a parameter: a number or an array of numbers. Flags, names and objects of all these serve too. */
export type ParameterValue =
  | ArrayInput
  | boolean
  | string
  | readonly ParameterValue[]
  | { readonly [name: string]: ParameterValue };

/** Parameters by name. */
export type ParameterValues = { readonly [name: string]: ParameterValue };

/** What every problem may be given. */
export interface Parametric<P = ParameterValues> {
  /** The values that its formulas get as their last argument. A solve may override some of them. */
  readonly parameters?: P;
}

/** An argument whose type its place does not tell. It serves as a number, as an array and as an object. */
export type Untyped = number & Untyped[] & { readonly [name: string]: Untyped };

/** The form in which a formula sees a value: views and typed arrays are plain arrays. */
export type Plain<Value> = Value extends number ? number
  : Value extends boolean ? boolean
  : Value extends string ? string
  : Value extends StridedView ? Untyped[]
  : Value extends ArrayLike<infer Entry> ? Plain<Entry>[]
  : { [Key in keyof Value]: Plain<Value[Key]> };

/** The last argument of a formula, in a problem with the parameters `P`. */
export type PlainParameters<P> = [P] extends [never] ? Record<string, Untyped>
  : string extends keyof P ? Record<string, Untyped>
  : { [Name in keyof P]: Plain<P[Name]> };

/** The form in which a formula sees a state whose start is given as a `Y`. */
export type PlainState<Y> = [Y] extends [never] ? Untyped
  : StridedView extends Y ? Untyped
  : Y extends number ? number[]
  : Y extends { re: infer Part } | { im: infer Part } ? { re: PlainState<Part>; im: PlainState<Part> }
  : Plain<Y>;

/** A formula in a place that gives it `Args`. */
export interface Formula<Args extends readonly unknown[] = never, Result = unknown> {
  /** The text of the function. */
  readonly source: string;
  /** The function itself. As a method it is compared loosely, so a type that names no state fits every problem. */
  original(...args: Args): Result;
}

/** What `formula` returns. Calling it calls the function. One that was written outside any place fits every place. */
export interface CallableFormula<Args extends readonly unknown[], Result> {
  /** Calls the function. */
  (...args: [Extract<Args[number], Untyped>] extends [never] ? NoInfer<Args> : unknown[]): NoInfer<Result>;
  /** The text of the function. */
  readonly source: string;
  /** The function itself. */
  readonly original: [Extract<Args[number], Untyped>] extends [never] ? (...args: Args) => Result
    : (...args: unknown[]) => Result;
}

/** A formula of the time. */
export type TimeFormula<P = ParameterValues, Result = ArrayInput> = Formula<
  [t: number, parameters: PlainParameters<P>],
  Result
>;

/** A formula of the time and of a state whose start is given as a `Y`. */
export type StateFormula<Y = never, P = ParameterValues, Result = ArrayInput> = Formula<
  [t: number, y: PlainState<Y>, parameters: PlainParameters<P>],
  Result
>;

/** A formula of a point, or of a wave vector, and of one number, which is mostly the time. */
export type PointFormula<P = ParameterValues, Result = number | Partial<Complex>> = Formula<
  [x: number[], t: number, parameters: PlainParameters<P>],
  Result
>;

/** An initial state, or a formula that computes it from the parameters. */
export type Start<Y, P = ParameterValues> = Y | Formula<[parameters: PlainParameters<P>], Y>;

const formulas = new WeakSet<object>();

/**
 * Marks a function as one that Lieflow may read and compile. It stands wherever a callback does, and takes the same
 * arguments, with plain arrays in place of views and the problem's `parameters` in place of `out`. It may use nothing
 * from outside but `Math`.
 *
 * @example
 * ```ts
 * import { formula, ode, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const decay = ode({ f: formula((_, [x], { rate }) => [-rate * x]), parameters: { rate: 1 }, y0: [1], span: [0, 1] });
 * assert.ok(Math.abs(solve(decay, { parameters: { rate: 2 } }).final.get(0) - Math.exp(-2)) < 1e-8);
 * ```
 */
export function formula<Args extends readonly unknown[] = Untyped[], Result = unknown>(
  fn: (...args: Args) => Result,
): CallableFormula<Args, Result> {
  checkArguments("formula", arguments, 1);
  checkFunction("build a formula", "its argument", fn);
  if (isFormula(fn)) return fn as never;
  const made = formulaOfText(Function.prototype.toString.call(fn), fn as () => unknown);
  return Object.assign(made, "stops" in fn ? { stops: fn.stops } : {}) as never;
}

function isView(value: unknown): boolean {
  return typeof value === "object" && value !== null &&
    ("stride" in value && "offset" in value || isView((value as { re?: unknown }).re));
}

/** The formula with this text. On another thread there is no `original`, and only the compiled code can be run. */
export function formulaOfText(source: string, original?: (...args: unknown[]) => unknown): Formula {
  function call(...args: unknown[]): unknown {
    if (!args.some(isView)) return original!(...args);
    throw new TypeError(
      "Cannot call a formula with a view. It takes plain arrays, so pass toArray(y). Where the library calls it, as " +
        "it does `norm` and the `apply` of a matrix-free operator, give a plain function",
    );
  }
  const made = Object.assign(call, { source, original: original! });
  formulas.add(Object.defineProperty(made, INSPECT, { value: () => `formula(${source})` }));
  return made;
}

/** A formula that is given by its program. It takes the arguments of the place that it is made for. */
export function formulaOfReading(reading: Reading, stops: readonly number[] = []): Formula {
  const made = Object.assign(() => {}, { source: "", original: undefined!, reading, stops });
  formulas.add(made);
  return made;
}

/** Whether a value came from `formula`. */
export function isFormula(value: unknown): value is Formula {
  return typeof value === "function" && formulas.has(value);
}
