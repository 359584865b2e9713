/** Calls users' functions, which either return their value or fill the `out` view that comes last. */
import { type Dense, sizeOf, toView, zeros } from "../array/dense.ts";
import { isPartOf, parameterCount } from "../array/filling.ts";
import { explainMisfit, findNonFinite, isComplexInput, tryRead } from "../array/input.ts";
import type { ArrayInput, InputFor, NumericArray } from "../array/types.ts";
import { type Context, StepFailure } from "../core/context.ts";
import { findMisuse, type Misuse, VIEW_ADVICE, wasIndexed } from "./misuse.ts";

/** A function of time that returns its value, or fills the zeroed `out`. */
export type TimeFunction<Kind extends NumericArray> = (t: number, out: Kind) => InputFor<Kind> | void;

/** A function of time and state that returns its value, or fills the zeroed `out`. `y` is valid during the call. */
export type StateFunction<Kind extends NumericArray> = (t: number, y: Kind, out: Kind) => InputFor<Kind> | void;

/** The shape and kind of an array. */
export type Layout = Pick<Dense, "shape" | "complex">;

/** The message for a complex coefficient beside a real state. */
export function complexWithRealState(name: string): TypeError {
  return new TypeError(
    `Cannot solve: ${name} is complex, but y0 is real. Make the state complex, as in y0: { re: [1, 0], im: [0, 0] }`,
  );
}

/** A user's function, bound to one solve. It checks each value, and keeps the latest in one array. */
export class Callback {
  readonly #call: (t: number, first: NumericArray, second?: NumericArray) => unknown;
  readonly #name: string;
  readonly #context: Context;
  readonly #value: Dense;
  readonly #out: NumericArray;
  readonly #state: Float64Array;
  readonly #stateView: NumericArray;
  readonly #takesOut: boolean;
  readonly #mayFill: boolean;
  /** Whether it takes `out`, and its first call has treated that as a view. */
  #fills = false;

  /** Binds `call`, whose values have the layout `value`. Give `state` if it is a function of the state too. */
  constructor(context: Context, name: string, call: (...args: never[]) => unknown, value: Layout, state?: Layout) {
    const allocate = ({ shape, complex }: Layout) => ({
      shape,
      complex,
      data: context.workspace.floats(sizeOf(shape) * (complex ? 2 : 1)),
    });
    this.#call = call as () => unknown;
    this.#name = name;
    this.#context = context;
    this.#value = allocate(value);
    this.#out = toView(this.#value);
    const copy = state ? allocate(state) : this.#value;
    this.#state = copy.data;
    this.#stateView = state ? toView(copy) : this.#out;
    this.#takesOut = call.length > (state ? 2 : 1);
    this.#mayFill = parameterCount(call) === 0;
  }

  /** The value at time t, valid until the next call. */
  at(t: number): Float64Array {
    const { data } = this.#value;
    for (let i = 0; i < data.length; i++) data[i] = 0;
    try {
      return this.#take(t, this.#call(this.#context.inside(t), this.#out));
    } catch (error) {
      throw this.#explain(error, t);
    }
  }

  /** The value at time t and state y, valid until the next call. The user sees a copy of y. */
  atState(t: number, y: Float64Array): Float64Array {
    const { data } = this.#value, state = this.#state;
    for (let i = 0; i < data.length; i++) data[i] = 0;
    for (let i = 0; i < state.length; i++) state[i] = y[i];
    try {
      return this.#take(t, this.#call(this.#context.inside(t), this.#stateView, this.#out));
    } catch (error) {
      throw this.#explain(error, t);
    }
  }

  /** The error that names the fix, if `error` arose because the function mistook its views. */
  #explain(error: unknown, t: number): unknown {
    const suspect = error instanceof StepFailure ||
      (error instanceof TypeError && !/^Cannot (solve|build)/.test(error.message));
    if (!suspect) return error;
    const views = this.#stateView === this.#out ? [this.#out] : [this.#stateView, this.#out];
    const misuse = findMisuse((first, second) => this.#call(this.#context.inside(t), first, second), views);
    // A function that serves both kinds may ask a real state for its parts, and go on to give NaN.
    if (!misuse || (error instanceof StepFailure && misuse !== "indexed")) return error;
    return Object.assign(this.#misused(misuse, t), { cause: error });
  }

  #misused(misuse: Misuse, t: number): TypeError {
    if (misuse === "parts") return complexWithRealState(this.#label(t));
    const advice = misuse === "indexed"
      ? `takes a view for a plain array or a number. ${VIEW_ADVICE}, and fill it as in out.set(0, value)`
      : "takes a complex array for a real one. Its parts are the views `re` and `im`, as in y.re.get(0)";
    return new TypeError(`Cannot solve: ${this.#label(t)} ${advice}`);
  }

  #take(t: number, result: unknown): Float64Array {
    if (!(result === undefined && this.#fills)) this.#read(t, result);
    if (this.#context.diagnosing) {
      const flaw = findNonFinite(this.#value, this.#label(t));
      if (flaw) throw new StepFailure(flaw);
    }
    return this.#value.data;
  }

  #read(t: number, result: unknown): void {
    const value = this.#value;
    if (this.#takesOut && !this.#fills) {
      if (wasIndexed(this.#out)) throw this.#misused("indexed", t);
      this.#fills = true;
      if (result === undefined) return;
    }
    if (!Array.isArray(result) && isPartOf(this.#out, result)) return;
    // `(t, out) => out.set(0, 1, t)` returns the number that it stored.
    if (typeof result === "number" && this.#takesOut && (sizeOf(value.shape) > 1 || value.data.some(Boolean))) return;
    // A wrapper with rest arguments declares none, and may still fill `out`.
    if (result === undefined && (this.#mayFill || value.data.some(Boolean))) return;
    if (tryRead(value, result)) return;
    if (isComplexInput(result) && !value.complex) throw complexWithRealState(this.#label(t));
    const hint = result === undefined ? ". Return the value, or take a last argument `out` and fill it" : "";
    throw new TypeError(`Cannot solve: ${explainMisfit(value, result, this.#label(t), "y0 needs")}${hint}`);
  }

  #label(t: number): string {
    return `${this.#name}(${t}${this.#stateView === this.#out ? "" : ", y"})`;
  }
}

/** A checked copy of a constant coefficient that must have the given layout. */
export function readConstant(value: ArrayInput, name: string, { shape, complex }: Layout): Dense {
  if (isComplexInput(value) && !complex) throw complexWithRealState(name);
  const constant = zeros(shape, complex);
  if (!tryRead(constant, value)) {
    throw new TypeError(`Cannot solve: ${explainMisfit(constant, value, name, "y0 needs")}`);
  }
  const flaw = findNonFinite(constant, name);
  if (flaw) throw new RangeError(`Cannot solve: ${flaw}, but every entry must be finite`);
  return constant;
}

/** The stops that a coefficient brings: a function or object may list them in a property `stops`. */
export function stopsOf(coefficient: unknown): readonly number[] {
  return (coefficient as { stops?: readonly number[] } | undefined)?.stops ?? [];
}
