/** Calls users' functions, which either return their value or fill the `out` view that comes last. */
import { type Dense, describeShape, doublesOf, sameShape, toView, zeros } from "../array/dense.ts";
import { explainMisfit, findNonFinite, isComplexInput, tryRead } from "../array/input.ts";
import type { ArrayInput, InputFor, NumericArray } from "../array/types.ts";
import { type Context, StepFailure } from "../core/context.ts";
import { findMisuse, type Misuse, VIEW_ADVICE, wasIndexed } from "./misuse.ts";
import { outMistaken, takesOutForInput } from "./out_mistaken.ts";
import { type Layout, type UserFunction, wasFilled } from "./user_function.ts";
import { isOperator, type Operator } from "../linalg/operator/operator.ts";
import { operatorToDense, toOperator } from "../linalg/operator/operator_use.ts";

/** A function of time that returns its value, or fills the zeroed `out`. */
export type TimeFunction<Kind extends NumericArray> = (t: number, out: Kind) => InputFor<Kind> | void;

/** A function of time and state that returns its value, or fills the zeroed `out`. `y` is valid during the call. */
export type StateFunction<Kind extends NumericArray> = (t: number, y: Kind, out: Kind) => InputFor<Kind> | void;

/** The message for a complex coefficient beside a real state. */
export function complexWithRealState(name: string): TypeError {
  return new TypeError(
    `Cannot solve: ${name} is complex, but y0 is real. Make the state complex, as in y0: { re: [1, 0], im: [0, 0] }`,
  );
}

/** The operator that a function returned at time t, if it did return one, checked against the layout of a matrix. */
export function returnedOperator(value: unknown, name: string, t: number, layout: Layout): Operator | undefined {
  if (Array.isArray(value) || typeof (value as Operator | undefined)?.hermitian !== "boolean") return undefined;
  const label = `${name}(${t})`, operator = isOperator(value) ? value : toOperator(value as Operator, label, "solve");
  checkOperator(label, operator, layout);
  return operator;
}

/** Refuses an operator, or a sum of terms, that does not fit the layout of a matrix. */
export function checkOperator(
  name: string,
  { size, complex }: { size: number; complex: boolean },
  layout: Layout,
): void {
  if (!sameShape([size, size], layout.shape)) {
    throw new TypeError(`Cannot solve: ${name} is ${size}×${size}, but y0 needs ${describeShape(layout.shape)}`);
  }
  if (complex && !layout.complex) throw complexWithRealState(name);
}

/** A function that takes `out` and returns another value is examined at its first call, and then ever more rarely. */
const EXAMINATION_SPACING = 8;
/** One that takes `out` and leaves it zero is trusted after this many calls. */
const EXAMINED_ZEROS = 64;

/** A user's function, bound to one solve. It checks each value, and keeps the latest in one array. */
export class Callback {
  readonly #source: UserFunction;
  /** The function as one of (t, out) or (t, y, out). */
  readonly #call: (t: number, first: NumericArray, second?: NumericArray) => unknown;
  readonly #context: Context;
  readonly #value: Dense;
  readonly #setBy: string;
  readonly #out: NumericArray;
  readonly #state: Float64Array;
  readonly #stateView: NumericArray;
  /** Each shows the function one of its arguments other than t and y. */
  readonly #extras: ((value: unknown) => void)[] = [];
  /** The arrays that it takes beside the state, each with a way to pass it another view in that place. */
  readonly #arrays: { view: NumericArray; pass(view: NumericArray): void }[] = [];
  /** Whether it takes `out`, and has shown that it treats that as a view to fill. */
  #fills = false;
  /** The values that were checked, and the number at which a function that does not fill its `out` is next examined. */
  #checked = 0;
  #nextExamined = 1;

  /** Binds a function whose values have the layout `value`. */
  constructor(context: Context, source: UserFunction, value: Layout) {
    const allocate = ({ shape, complex }: Layout) => ({
      shape,
      complex,
      data: context.workspace.floats(doublesOf({ shape, complex })),
    });
    const { call, signature } = source, names = Object.keys(signature), state = signature.y as Layout | undefined;
    this.#source = source;
    this.#context = context;
    this.#value = allocate(value);
    this.#setBy = value.setBy ?? "y0";
    this.#out = toView(this.#value);
    const copy = state ? allocate(state) : this.#value;
    this.#state = copy.data;
    this.#stateView = state ? toView(copy) : this.#out;
    this.#call = names[0] === "t" && names.length === (state ? 2 : 1) ? call : this.#adapt(names, allocate);
  }

  /** A function with other arguments, as one of (t, y, out). */
  #adapt(names: string[], allocate: (layout: Layout) => Dense): (t: number, y: unknown, out?: unknown) => unknown {
    const { call, signature } = this.#source, args = new Array<unknown>(names.length + 1).fill(undefined);
    const time = names.indexOf("t"), state = names.indexOf("y");
    names.forEach((name, k) => {
      const kind = signature[name];
      if (k === time || k === state) return;
      if (typeof kind === "string") return this.#extras.push((value) => args[k] = value);
      const array = allocate(kind);
      const view = args[k] = toView(array);
      if (state >= 0) this.#arrays.push({ view, pass: (other) => args[k] = other });
      this.#extras.push((value) => array.data.set(value as Float64Array));
    });
    return (t, y, out) => {
      if (time >= 0) args[time] = t;
      args[state] = y;
      args[names.length] = out;
      return call(...args);
    };
  }

  /** Sets the one or two arguments other than t and y, for the calls to come. */
  show(first: unknown, second: unknown): void {
    this.#extras[0]?.(first);
    this.#extras[1]?.(second);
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
      return this.#take(t, this.#call(this.#context.inside(t), this.#stateView, this.#out), y);
    } catch (error) {
      throw this.#explain(error, t);
    }
  }

  /** The error that names the fix, if `error` arose because the function mistook its views. */
  #explain(error: unknown, t: number): unknown {
    // `y[0]` is undefined, and may have been returned as it is.
    const suspect = error instanceof StepFailure ||
      (error instanceof TypeError && !/^Cannot (solve|build)(?!.*\] is undefined)/.test(error.message));
    if (!suspect) return error;
    this.#examine(t, true);
    const views = this.#stateView === this.#out ? [this.#out] : [this.#stateView, this.#out];
    const misuse = findMisuse((first, second, ...others) => {
      const arrays = this.#arrays;
      arrays.forEach(({ pass }, k) => pass(others[k]));
      try {
        return this.#call(this.#context.inside(t), first, second);
      } finally {
        for (const { pass, view } of arrays) pass(view);
      }
    }, [...views, ...this.#arrays.map(({ view }) => view)]);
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

  #take(t: number, result: unknown, y?: Float64Array): Float64Array {
    if (!(result === undefined && this.#fills)) this.#read(t, result, y);
    if (this.#context.diagnosing) {
      const flaw = findNonFinite(this.#value, this.#label(t));
      if (flaw) throw new StepFailure(flaw);
    }
    return this.#value.data;
  }

  #read(t: number, result: unknown, y?: Float64Array): void {
    const value = this.#value, { name, convention } = this.#source;
    if (convention === "fills" && this.#checked++ === 0 && wasIndexed(this.#out)) throw this.#misused("indexed", t);
    if (wasFilled(convention, result, this.#out, value)) {
      if (convention !== "fills" || this.#fills) return;
      this.#fills = this.#checked > EXAMINED_ZEROS || value.data.some(Boolean);
      // One that writes the state and leaves `out` empty may have the two the wrong way round.
      if (!this.#fills && y && this.#state.some((x, i) => x !== y[i])) this.#examine(t, false);
      return;
    }
    if (tryRead(value, result)) {
      if (convention !== "fills" || this.#checked < this.#nextExamined) return;
      this.#nextExamined *= EXAMINATION_SPACING;
      return this.#examine(t, false);
    }
    const operator = returnedOperator(result, name, t, value);
    if (operator && tryRead(value, toView(operatorToDense(operator)))) return;
    if (isComplexInput(result) && !value.complex) throw complexWithRealState(this.#label(t));
    const hint = result === undefined ? ". Return the value, or take a last argument `out` and fill it" : "";
    throw new TypeError(`Cannot solve: ${explainMisfit(value, result, this.#label(t), `${this.#setBy} needs`)}${hint}`);
  }

  /** Refuses a function that takes `out` for an input. `failed` says that its last call gave no value. */
  #examine(t: number, failed: boolean): void {
    const time = this.#context.inside(t), state = this.#stateView === this.#out ? undefined : this.#stateView;
    const call = (out: NumericArray) => state ? this.#call(time, state, out) : this.#call(time, out);
    if (takesOutForInput(call, this.#value, failed)) {
      throw outMistaken(this.#label(t), Object.keys(this.#source.signature));
    }
  }

  #label(t: number): string {
    return `${this.#source.name}(${t}${this.#stateView === this.#out ? "" : ", y"})`;
  }
}

/** A checked copy of a constant coefficient that must have the given layout. */
export function readConstant(value: ArrayInput, name: string, { shape, complex, setBy = "y0" }: Layout): Dense {
  if (isComplexInput(value) && !complex) throw complexWithRealState(name);
  const constant = zeros(shape, complex);
  if (!tryRead(constant, value)) {
    throw new TypeError(`Cannot solve: ${explainMisfit(constant, value, name, `${setBy} needs`)}`);
  }
  const flaw = findNonFinite(constant, name);
  if (flaw) throw new RangeError(`Cannot solve: ${flaw}, but every entry must be finite`);
  return constant;
}
