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

/**
 * What every problem may be given.
 *
 * A problem copies its parameters, and its arrays of up to four million entries, when it is built. A name that the
 * problem lacks is refused, in an option and in a formula. A formula is compiled again if an array changes its length,
 * or if a parameter that decides a loop or an index changes. A `gridHamiltonian` or a `fourierPart` sees the parameters
 * of its problem first, and then its own.
 *
 * `P` is the type of the parameters. A spec's type that leaves it out, such as `SchrodingerSpec`, has plain functions
 * and arrays only, so that they can be called and read. `SchrodingerSpec<{ rabi: number }>` admits formulas too.
 */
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

/** A formula of `Args` and then of the parameters `P`. There is none if `P` is `undefined`: see {@linkcode Parametric}. */
export type FormulaOf<Args extends readonly unknown[], P, Result> =
  // `Required` makes TypeScript compare two specs member by member, so one without formulas fits where they may stand.
  // P is `never` while it has not been inferred.
  Required<P> extends undefined ? [P] extends [never] ? Formula<[...Args, PlainParameters<P>], Result> : never
    : Formula<[...Args, parameters: PlainParameters<P>], Result>;

/** A formula of the time. */
export type TimeFormula<P = ParameterValues, Result = ArrayInput> = FormulaOf<[t: number], P, Result>;

/** A formula of the time and of a state whose start is given as a `Y`. */
export type StateFormula<Y = never, P = ParameterValues, Result = ArrayInput> = FormulaOf<
  [t: number, y: PlainState<Y>],
  P,
  Result
>;

/** A formula of a point, or of a wave vector, and of one number, which is mostly the time. */
export type PointFormula<P = ParameterValues, Result = number | Partial<Complex>> = FormulaOf<
  [x: number[], t: number],
  P,
  Result
>;

/** An initial state, or a formula that computes it from the parameters. */
export type Start<Y, P = ParameterValues> = Y | FormulaOf<[], P, Y>;

const formulas = new WeakSet<object>();

/**
 * Marks a function as one that Lieflow may read and compile. It stands wherever a callback does, and takes the same
 * arguments, with plain arrays in place of views and the problem's `parameters` in place of `out`. It may use nothing
 * from outside but `Math`.
 *
 * | Place | Arguments |
 * |---|---|
 * | `f`, the `A` of `lieOde`, `jacobian`, a part's `field`, a jump's `size` | `(t, y, parameters)` |
 * | `observe`, an event's `when` and `effect`, the noise of `sde` | `(t, y, parameters)` |
 * | `A`, `H`, a factor in `terms`, `forcing`, other `noise`, `history`, a jump's `rate` | `(t, parameters)` |
 * | A part's `flow` | `(t, h, y, parameters)` |
 * | The `H` of `hamiltonianOde` | `(t, q, p, parameters)` |
 * | `constraints` | `(q, parameters)` |
 * | An oscillator's `force` | `(t, x, parameters)` |
 * | A `potential` on a grid | `(x, t, parameters)` |
 * | A radial `potential` | `(r, parameters)` |
 * | `y0`, `correlation` | `(parameters)` |
 * | The `y0` of `grossPitaevskii` and `groundState` | `(x, parameters)` |
 *
 * `norm` and the `apply` of a matrix-free operator must be plain functions.
 *
 * A formula may contain arithmetic, logic and assignments; `if`, `switch` and every loop; inner functions, closures,
 * recursion, destructuring and spread; and arrays, typed arrays and plain objects, with most of their methods. It may
 * use all of `Math` but `random`, `f16round` and `sumPrecise`, and also `Array.from`, `Object.keys`, `values` and
 * `entries`, `isNaN`, `isFinite` and the constants of `Number`. It has no classes, `try`, `throw`, generators, `Map` or
 * `console`. It survives a minifier, but not a compiler that puts its own helpers into the function. On first use the
 * compiled code is compared with the function itself, at the initial state.
 *
 * The length of an array, what `filter` keeps, and the operands of bitwise operators may depend on constants and
 * parameters only. A loop may end early on a condition of the state, but it also needs a fixed bound. An index may
 * depend on time and state. That costs an operation for each entry of the array. A read that misses the array gives
 * NaN, unless it is tested as in `table[k] ?? 0`. A write past the end cannot lengthen the array, and makes all its
 * entries NaN. The side of a condition that is not taken has no effect on values or derivatives, even where it is NaN.
 *
 * The results are those of JavaScript, with three exceptions. `sin`, `cos`, `exp`, `log` and `**` are Lieflow's own,
 * and are right to 2 ulp, while a constant whole exponent up to 32 becomes products. A constant zero times anything is
 * zero, even times NaN. And a sum may differ in the sign of a zero.
 *
 * A formula that does not read `t` is treated as a constant, and a problem of such formulas has no limit on its steps.
 * A switch on the time alone gives stops, each of which adds a step to a fixed grid. A switch on the state cuts a step
 * short, and is not listed among the events. An `ode` slides along a switch at which both sides point (Filippov 1960).
 * Other endless switching is an error, except in fixed steps, which chatter. Switches on the state are not watched with
 * noise, under `delayMagnus`, or where that of a part's flow depends on the substep. Nor are they on a large lattice
 * where error control alone proves twice as fast, whose error can then be a few hundred tolerances. That is tried only
 * if the steps to come, times the size of the state, exceed 2²⁴.
 *
 * Every derivative that a method needs is exact, unless you give your own. An infinite slope counts as zero.
 * Differences remain for a potential in a rotating frame, and for the drift of compensated jumps.
 *
 * A formula has at most about a million operations, 16 million turns of its loops, calls 200 deep, and a million jumps
 * in one span. Its Jacobian has at most 4 million operations. Compiling takes about 1.5 µs for each operation, after
 * some 30 ms for the first formula of a process, and the code needs up to a thousand calls to reach its full speed. The
 * code of the last 64 texts is kept, so a formula that is written inside a loop is compiled once.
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
