/** What both kinds of delay problem read from the user: the delays, the span and the history. */
import { checkPositive } from "../array/checks.ts";
import { type Dense, describeShape, sizeOf, toView, zeros } from "../array/dense.ts";
import { findNonFinite, isArrayInput, isComplexInput, shapeOf, toDense } from "../array/input.ts";
import type { ArrayInput, ArrayOf, NumericArray } from "../array/types.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { declaredSize, readCoefficient, type Sampler } from "../model/coefficient.ts";
import type { Context } from "../core/context.ts";
import { Listener, listenWith } from "../model/listener.ts";
import { checkSpan, listing, problemBasics, type Span } from "../model/problem.ts";
import type { DelayForm, DelayProblem } from "./contracts.ts";
import { defaultDelayMethod } from "./defaults.ts";
import { OF_TIME, stopsIn, userFunction, wasFilled } from "../model/user_function.ts";
import type { Description, Probe } from "../core/contracts.ts";
import type { Opened } from "../model/definition.ts";
import type { ParameterValues, Parametric, Start, TimeFormula } from "../model/formula.ts";

/** What every delay equation has. */
export interface DelaySpec<Y extends ArrayInput, P = ParameterValues> extends Parametric<P> {
  /** The delay, above 0, or a list of them. */
  delay: number | readonly number[];
  /**
   * The state from one longest delay before the span up to its start: a constant vector, or a function of that time.
   * The problem is complex if this is. It need not satisfy the equation, and may list its own jumps in `stops`.
   */
  history: Y | ((t: number, out: ArrayOf<Y>) => Y | void) | TimeFormula<P, Y>;
  /** The state at the first time, if that is not the history's. */
  y0?: Start<Y, P>;
  /** The first and the last time, which may not be earlier. */
  span: Span;
}

/** The keys of `DelaySpec`. */
export const DELAY_KEYS = ["delay", "history", "y0", "span"];

/** The checked parts of a `DelaySpec`. */
export interface DelayBasics<State extends NumericArray> extends ReturnType<typeof problemBasics<State>> {
  readonly form: Pick<DelayForm, "size" | "delays" | "reach" | "historyStops" | "history">;
  readonly coefficients: readonly Description[];
}

function readDelays(action: string, delay: DelaySpec<never>["delay"]): number[] {
  if (typeof delay !== "object" || delay === null) return [checkPositive(action, "delay", delay)];
  if (!(delay.length > 0)) throw new TypeError(`Cannot ${action}: delay must be a number, or a list of one or more`);
  return Array.from(delay, (value, k) => checkPositive(action, `delay[${k}]`, value));
}

/** The shape of a matrix in any form, or undefined if it does not show one. */
function matrixShape(matrix: unknown): number[] | undefined {
  const size = declaredSize(matrix);
  return size !== undefined ? [size, size] : isArrayInput(matrix) ? shapeOf(matrix) : undefined;
}

/** Refuses a value of a coefficient that does not fit the history. */
export function checkFit(action: string, name: string, matrix: unknown, { shape: [d], complex }: Dense): void {
  const shape = matrixShape(matrix);
  if (shape && !(d === 1 ? sizeOf(shape) === 1 : shape.length === 2 && shape[0] === d && shape[1] === d)) {
    const sizes = `history is ${describeShape([d])}, but ${name} is ${describeShape(shape)}`;
    throw new TypeError(`Cannot ${action}: ${sizes}. A history of length n goes with n×n matrices`);
  }
  if (isComplexInput(matrix) && !complex) {
    throw new TypeError(`Cannot ${action}: ${name} is complex, but history is real. Give history as { re: …, im: … }`);
  }
}

/** The history at time t. One that fills `out` takes its size from `y0` or from a value of a coefficient. */
function historyAt(
  action: string,
  { history, y0 }: Opened<DelaySpec<ArrayInput>>,
  t: number,
  matrices: unknown[],
): Dense {
  const complex = isComplexInput(y0) || undefined;
  if (typeof history !== "function") return toDense(history, "history", { action, complex });
  const name = `history(${t})`;
  const shape = y0 === undefined ? matrices.map(matrixShape).find(Boolean) : shapeOf(y0);
  const { convention } = userFunction("history", history, OF_TIME);
  if (convention === "returns" || (convention === "either" && !shape)) {
    return toDense((history as (t: number) => ArrayInput)(t), name, { action, complex });
  }
  if (!shape) throw new TypeError(`Cannot ${action}: history fills \`out\`, whose size is unknown. Give y0 too`);
  const out = zeros([shape[0] ?? 1], complex), view = toView(out), value = history(t, view);
  return toDense(wasFilled(convention, value, view, out) ? view : value as ArrayInput, name, { action, complex });
}

/** What `read` gives, with the stops of the sampled signals that it reads at time t. */
function withHeardStops<Value>(t: number, read: () => Value): [Value, number[]] {
  const listener = new Listener(), before = listenWith(listener);
  try {
    return [read(), listener.newStops(t, 0) ?? []];
  } finally {
    listenWith(before);
  }
}

/** Checks a spec. `matrices` are values of its coefficients, as far as they can be known without a state. */
export function delayBasics<State extends NumericArray>(
  kind: string,
  spec: Opened<DelaySpec<ArrayInput>>,
  matrices: (t: number) => unknown[],
): DelayBasics<State> {
  const action = `build ${kind}`, delays = readDelays(action, spec.delay), reach = Math.max(...delays);
  const span = checkSpan(action, spec.span, true), [first, last] = span, { history } = spec;
  if (last < first) {
    throw new RangeError(`Cannot ${action}: span is [${first}, ${last}], but a delay equation runs only forwards`);
  }
  const values = matrices(first), [joint, heard] = withHeardStops(first, () => historyAt(action, spec, first, values));
  const { shape, complex } = joint,
    listed = stopsIn([first - reach, first], history, first);
  const historyStops = [...new Set([...listed, ...heard])];
  if (shape.length !== 1 || shape[0] === 0) {
    const actual = shape[0] === 0 ? "empty" : describeShape(shape);
    throw new TypeError(`Cannot ${action}: history is ${actual}, but must be a number or a vector`);
  }
  const start = spec.y0 === undefined ? joint : toDense(spec.y0, "y0", { action, complex });
  if (start.shape.length !== 1 || start.shape[0] !== shape[0]) {
    throw new TypeError(
      `Cannot ${action}: history is ${describeShape(shape)}, but y0 is ${describeShape(start.shape)}`,
    );
  }
  const past = readCoefficient(typeof history === "function" ? history : toView(joint), "history", joint);

  function bindHistory(context: Context): Sampler {
    const sample = past.bind(context);
    return past.constant ? sample : (out, t) => {
      const time = Math.max(first - reach, Math.min(first, t));
      sample(out, time);
      if (allFinite(out)) return;
      const flaw = findNonFinite({ shape, complex, data: out }, `history(${time})`);
      throw new RangeError(`Cannot solve: ${flaw}, but every entry must be finite`);
    };
  }

  /** The history as the equation reads it through one delay. */
  function delayed(delay: number): Description {
    const probe = past.probe && ((context: Context): Probe => {
      const read = past.probe!(context);
      return (t, y, h) => read(Math.max(first - reach, Math.min(first, t - delay)), y, h);
    });
    return { name: "history", dependsOn: past.dependsOn, stops: [], settledAt: first + delay, probe };
  }
  return {
    ...problemBasics<State>(kind, { ...spec, y0: toView(start), span }),
    coefficients: Array.from(delays, delayed),
    form: { size: start.data.length, delays, reach, historyStops, history: bindHistory },
  };
}

/** A problem from its checked parts. */
export function delayProblem<State extends NumericArray>(
  { form, ...basics }: DelayBasics<State>,
  equation: Omit<DelayForm, keyof typeof form>,
  list: readonly Description[],
): DelayProblem<State> {
  const delayForm = { ...form, ...equation }, delays = [...form.delays];
  // The past that it reads changes with time, whatever the coefficients do.
  const listed = { ...listing(...list, ...basics.coefficients), autonomous: false };
  return { ...basics, ...listed, delays, delayForm, defaultMethod: defaultDelayMethod };
}
