/** What all delay problems read from the user: the delays, the span and the history. */
import { type Dense, describeShape, sizeOf, toView, zeros } from "../array/dense.ts";
import { findNonFinite, isArrayInput, isComplexInput, shapeOf, toDense } from "../array/input.ts";
import type { ArrayInput, ArrayOf, NumericArray } from "../array/types.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { declaredSize, readCoefficient, type Sampler } from "../model/coefficient.ts";
import { type Context, StepFailure } from "../core/context.ts";
import { Listener, listenWith } from "../model/listener.ts";
import { checkSpan, listing, problemBasics, type Span } from "../model/problem.ts";
import type { DelayForm, DelayProblem } from "./contracts.ts";
import { defaultDelayMethod } from "./defaults.ts";
import { readDelays } from "./delays.ts";
import { type Sources, tangentProblem } from "./tangent.ts";
import type { Program } from "../formula/graph/program.ts";
import { OF_TIME, stopsIn, userFunction, wasFilled } from "../model/user_function.ts";
import type { Description, Probe } from "../core/contracts.ts";
import type { Opened } from "../model/definition.ts";
import type { Parametric, Start, StateFormula, TimeFormula } from "../model/formula.ts";

/** Under delays that vary, a formula for the history is searched for jumps over this many of the longest at the start. */
const SEARCHED_REACHES = 4;

/** A delay: a number, or a function of the time and the state. A formula of the parameters alone counts as a number. */
export type Delay<Y extends ArrayInput = ArrayInput, P = undefined> =
  | number
  // A method's parameter is compared loosely, which lets a spec for one kind of state pass as a general one.
  | { at(t: number, x: ArrayOf<Y>): number }["at"]
  | StateFormula<Y, P, number>;

/**
 * What every delay equation has.
 *
 * A delay may jump. One that turns negative ends the solve with an error. Where the state jumps, a delay that depends
 * on it can get stuck on the jump, and the solve then ends with an error too. With `saveAt` and constant delays, only
 * the last delay interval is kept in memory. Under a delay that varies, all of the past is.
 *
 * Derivatives by parameters are refused if a jump moves with them: one of `f`, or one of `y0` or the history under a
 * delay that depends on the state or on those parameters.
 */
export interface DelaySpec<Y extends ArrayInput, P = undefined> extends Parametric<P> {
  /** The delay, or a list of them. One that varies may fall to 0, but not below. */
  delay: Delay<Y, P> | readonly Delay<Y, P>[];
  /**
   * The state before the span and up to its start, as far back as the delays reach: a constant, or a function of time.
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
  readonly form: DelayForm;
  readonly sources: Sources;
  readonly coefficients: readonly Description[];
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

/** The first state: `y0`, or else the history's at the first time. */
function startOf(action: string, y0: unknown, joint: Dense): Dense {
  const { shape, complex } = joint;
  if (shape.length !== 1 || shape[0] === 0) {
    const actual = shape[0] === 0 ? "empty" : describeShape(shape);
    throw new TypeError(`Cannot ${action}: history is ${actual}, but must be a number or a vector`);
  }
  const start = y0 === undefined ? joint : toDense(y0 as ArrayInput, "y0", { action, complex });
  if (start.shape.length === 1 && start.shape[0] === shape[0]) return start;
  throw new TypeError(`Cannot ${action}: history is ${describeShape(shape)}, but y0 is ${describeShape(start.shape)}`);
}

/** Whether two states differ by more than rounding. */
function differ(a: Float64Array, b: Float64Array): boolean {
  return a.some((x, i) => Math.abs(x - b[i]) > 16 * Number.EPSILON * largestMagnitude(a));
}

/** Checks a spec. `matrices` are values of its coefficients, as far as they can be known without a state. */
export function delayBasics<State extends NumericArray>(
  kind: string,
  spec: Opened<DelaySpec<ArrayInput>>,
  matrices: (t: number) => unknown[],
): DelayBasics<State> {
  const action = `build ${kind}`, span = checkSpan(action, spec.span, true), [first, last] = span, { history } = spec;
  if (last < first) {
    throw new RangeError(`Cannot ${action}: span is [${first}, ${last}], but a delay equation runs only forwards`);
  }
  const values = matrices(first), [joint, heard] = withHeardStops(first, () => historyAt(action, spec, first, values));
  const { shape, complex } = joint, start = startOf(action, spec.y0, joint);
  const { given, functions, ...lags } = readDelays(action, spec.delay, first, start, "f" in spec);
  // A delay that varies may come to read any earlier time.
  const earliest = lags.varying ? -Infinity : first - lags.reach;
  const listed = stopsIn([first - (lags.varying ? SEARCHED_REACHES : 1) * lags.reach, first], history, first);
  const historyStops = [...new Set([...listed, ...heard])];
  const past = readCoefficient(typeof history === "function" ? history : toView(joint), "history", joint);

  function bindHistory(context: Context): Sampler {
    const sample = past.bind(context);
    return past.constant ? sample : (out, t) => {
      const time = Math.max(earliest, Math.min(first, t));
      sample(out, time);
      if (allFinite(out)) return;
      const flaw = findNonFinite({ shape, complex, data: out }, `history(${time})`);
      // The time may come from a state that an iteration is only trying.
      if (lags.varying?.ofState) throw new StepFailure(flaw);
      throw new RangeError(`Cannot solve: ${flaw}, but every entry must be finite`);
    };
  }

  /** The history as the equation reads it through one delay. */
  function delayed(delay: number, k: number): Description {
    const probe = past.probe && ((context: Context): Probe => {
      const read = past.probe!(context), update = functions[k]?.bind(context), lag = Float64Array.of(delay);
      return (t, y, h) => (update?.(lag, t, y), read(Math.max(earliest, Math.min(first, t - lag[0])), y, h));
    });
    const settledAt = functions[k] ? undefined : first + delay;
    return { name: "history", dependsOn: past.dependsOn, stops: [], settledAt, probe };
  }
  return {
    ...problemBasics<State>(kind, { ...spec, y0: toView(start), span }),
    coefficients: [...lags.delays.map(delayed), ...functions.filter((one) => one !== undefined)],
    form: { size: start.data.length, ...lags, historyStops, history: bindHistory },
    sources: { history: past, delays: given, ownStart: start !== joint, startJumps: differ(start.data, joint.data) },
  };
}

/** A problem from its checked parts. `program` gives its right-hand side as in `FieldForm`, if that is made of formulas. */
export function delayProblem<State extends NumericArray, Form extends DelayProblem["delayForm"]>(
  { form, sources, ...basics }: DelayBasics<State>,
  equation: Omit<Form, keyof DelayForm>,
  list: readonly Description[],
  program: (() => Program) | undefined,
): DelayProblem<State> & { delayForm: Form } {
  const delayForm = { ...form, ...equation } as Form, delays = [...form.delays];
  // The past that it reads changes with time, whatever the coefficients do.
  const listed = { ...listing(...list, ...basics.coefficients), autonomous: false };
  const problem = { ...basics, ...listed, delays, delayForm, defaultMethod: defaultDelayMethod };
  return { ...problem, tangent: program && ((entries) => tangentProblem(problem, program(), sources, entries)) };
}
