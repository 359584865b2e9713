import { checkArguments } from "../array/arguments.ts";
import { checkFunction, describeValue } from "../array/checks.ts";
import { toView } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, InputFor, NumericArray, RealInput } from "../array/types.ts";
import { bindCounted, type MatrixCoefficient, readCoefficient } from "../model/coefficient.ts";
import { type Context, plainContext } from "../core/context.ts";
import type { DelayProblem, DelaySampler, FieldForm, LinearDelayProblem, MatrixForm } from "./contracts.ts";
import { delayedIn, gather, matrixProgram, pastLike, readRightSide } from "./delayed_function.ts";
import { isList } from "./delays.ts";
import { bindArguments } from "./past.ts";
import { checkFit, DELAY_KEYS, delayBasics, delayProblem, type DelaySpec } from "./delay_basics.ts";
import { type Call, OF_TIME, peek, userFunction } from "../model/user_function.ts";
import type { FormulaOf, ParameterValues, PlainState, Untyped } from "../model/formula.ts";
import { type Opened, openSpec } from "../model/definition.ts";
import { writeRealForm } from "../linalg/dense/dense_ops.ts";

/** The equation x' = A(t)x + B(t)x(t − delay). */
export interface DelayOdeSpec<Y extends ArrayInput, State extends NumericArray = ArrayOf<Y>, P = undefined>
  extends DelaySpec<Y, P> {
  /** The matrix of the present state. */
  A: MatrixCoefficient<State, P>;
  /** The matrix of the delayed state. If `delay` is a list, this is a list too, with one matrix for each delay. */
  B: MatrixCoefficient<State, P> | readonly MatrixCoefficient<State, P>[];
}

/** The equation x' = f(t, x, x(t − delay)). */
export interface GeneralDelayOdeSpec<Y extends ArrayInput, State extends NumericArray = ArrayOf<Y>, P = undefined>
  extends DelaySpec<Y, P> {
  /** The right-hand side, returned or written to the zeroed `out`. If `delay` is a list, `past` has a row for each delay. */
  f:
    | ((t: number, x: State, past: State, out: State) => InputFor<State> | void)
    | FormulaOf<[t: number, x: PlainState<Y>, past: Untyped], P, ArrayInput>;
}

/** The equation x' = A(x(t − delay))x. */
export interface QuasilinearDelayOdeSpec<
  Y extends ArrayInput,
  State extends NumericArray = ArrayOf<Y>,
  P = undefined,
> extends DelaySpec<Y, P> {
  /** The matrix, returned or written to the zeroed `out`. If `delay` is a list, `delayed` has one row for each delay. */
  A:
    | ((delayed: State, out: State) => InputFor<State> | void)
    | FormulaOf<[delayed: Untyped], P, ArrayInput>;
}

/** Refuses anything but one coefficient for each of several delays. */
function checkOnePerDelay(action: string, B: unknown, count: number): void {
  if (Array.isArray(B) && B.length === count) return;
  const actual = Array.isArray(B) ? `a list of ${B.length}` : describeValue(B);
  throw new TypeError(`Cannot ${action}: B is ${actual}, but must be a list of ${count}, one for each delay`);
}

/** A coefficient's value at time t, as far as it can be had before the solve. */
function valueAt(name: string, coefficient: unknown, t: number): unknown {
  try {
    return typeof coefficient === "function" ? peek(userFunction(name, coefficient as Call, OF_TIME), t) : coefficient;
  } catch {
    // A fault that lasts shows in the solve.
  }
}

function linearDelayOde(given: DelayOdeSpec<ArrayInput, NumericArray, ParameterValues>): LinearDelayProblem {
  const action = "build delayOde", spec = openSpec("delayOde", delayOde, given, ["A", "B", ...DELAY_KEYS]);
  const several = isList(spec.delay) && spec.delay.length > 0;
  if (several) checkOnePerDelay(action, spec.B, (spec.delay as number[]).length);
  const matrices = [spec.A, ...(several ? spec.B as unknown[] : [spec.B])];
  const names = matrices.map((_, k) => k === 0 ? "A" : several ? `B[${k - 1}]` : "B");
  let values: unknown[] = [];
  const basics = delayBasics<NumericArray>(
    "delayOde",
    spec as Opened<DelaySpec<ArrayInput>>,
    (t) => values = matrices.map((matrix, k) => valueAt(names[k], matrix, t)),
  );
  const { start } = basics, [d] = start.shape, layout = { shape: [d, d], complex: start.complex };
  values.forEach((value, k) => checkFit(action, names[k], value, start));
  const parts = matrices.map((matrix, k) => readCoefficient(matrix, names[k], layout));

  function coefficients(context: Context): DelaySampler {
    const samplers = parts.map((part) => part.bind(context)), value = context.workspace.floats(d * start.data.length);
    return (matrices, t) => {
      context.stats.evaluations++;
      for (let k = 0; k < samplers.length; k++) {
        samplers[k](value, t);
        writeRealForm(matrices[k], value, d);
      }
    };
  }
  // A column that is zero in every term of every B reads nothing.
  const isRead = (column: number) =>
    start.complex ||
    parts.slice(1).some(({ items }) =>
      items?.some(({ matrix }) => matrix.data.some((x, at) => x !== 0 && at % d === column)) ?? true
    );
  const remembered = [...start.data.keys()].filter(isRead);
  const equation = {
    remembered,
    matrices: parts.length,
    constant: parts.every(({ constant }) => constant),
    coefficients,
  };
  return {
    ...delayProblem<NumericArray, MatrixForm>(basics, equation, parts, matrixProgram(basics, parts)),
    linear: true,
  };
}

function generalDelayOde(given: GeneralDelayOdeSpec<ArrayInput, NumericArray, ParameterValues>): DelayProblem {
  const action = "build delayOde";
  if ("A" in given || "B" in given) throw new TypeError(`Cannot ${action}: give either f, or the matrices A and B`);
  const spec = openSpec("delayOde", delayOde, given, ["f", ...DELAY_KEYS]);
  checkFunction(action, "f", spec.f);
  const basics = delayBasics("delayOde", spec as Opened<DelaySpec<ArrayInput>>, () => []), { form, start } = basics;
  const past = pastLike(start, isList(spec.delay) ? form.delays.length : undefined);
  const { description, equation } = readRightSide(spec.f, form, start, past, spec.definition!.packed);
  const { program } = equation;
  return delayProblem<NumericArray, FieldForm>(basics, equation, [description], program && (() => program));
}

/**
 * The linear delay equation x' = A(t)x + Σ Bₖ(t)x(t − τₖ), with one or several delays.
 *
 * @example
 * ```ts
 * import { delayOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // x' = −x(t − 1) from x = 1 gives 1 − t, and then 1 − t + (t − 1)²/2.
 * const { final } = solve(delayOde({ A: [[0]], B: [[-1]], delay: 1, history: () => [1], span: [0, 1.5] }));
 * assert.ok(Math.abs(final.get(0) + 0.375) < 1e-12);
 * ```
 */
export function delayOde<Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  spec: DelayOdeSpec<Y, ArrayOf<Y>, P>,
): LinearDelayProblem<ArrayOf<Y>>;
/**
 * The delay equation x' = f(t, x, x(t − τ)), with one or several delays, which may depend on the time and the state.
 *
 * @example
 * ```ts
 * import { delayOde, formula, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // The pantograph equation x' = x(t/2)² has the solution exp(t).
 * const f = formula((_t, _x, [past]) => [past ** 2]);
 * const { final } = solve(delayOde({ f, delay: (t) => t / 2, history: 1, span: [0, 2] }));
 * assert.ok(Math.abs(final.get(0) - Math.exp(2)) < 1e-7);
 * ```
 */
export function delayOde<Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  spec: GeneralDelayOdeSpec<Y, ArrayOf<Y>, P>,
): DelayProblem<ArrayOf<Y>>;
export function delayOde(
  spec:
    | DelayOdeSpec<ArrayInput, NumericArray, ParameterValues>
    | GeneralDelayOdeSpec<ArrayInput, NumericArray, ParameterValues>,
): DelayProblem {
  checkArguments("delayOde", arguments, 1);
  return typeof spec === "object" && spec !== null && "f" in spec ? generalDelayOde(spec) : linearDelayOde(spec);
}

/**
 * The quasilinear delay equation x' = A(x(t − τ))x, with one or several delays. If the columns of A sum to
 * zero, the sum of x is kept to rounding, and if A is skew, so is its norm.
 *
 * TypeScript takes the problem for complex only if `history` is written before `A`.
 *
 * @example
 * ```ts
 * import { quasilinearDelayOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const history = (t: number) => [Math.exp(Math.sin(t))]; // It goes on to solve the equation.
 * const problem = quasilinearDelayOde({ A: (z) => [[-Math.log(z.get(0))]], delay: Math.PI / 2, history, span: [0, 9] });
 * assert.ok(Math.abs(solve(problem).final.get(0) - history(9)[0]) < 1e-8);
 * ```
 */
export function quasilinearDelayOde<Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  spec: QuasilinearDelayOdeSpec<Y, ArrayOf<Y>, P>,
): DelayProblem<ArrayOf<Y>> {
  checkArguments("quasilinearDelayOde", arguments, 1);
  const action = "build quasilinearDelayOde";
  const opened = openSpec("quasilinearDelayOde", quasilinearDelayOde, spec, ["A", ...DELAY_KEYS]);
  checkFunction(action, "A", opened.A);
  const basics = delayBasics<ArrayOf<Y>>("quasilinearDelayOde", opened as Opened<DelaySpec<ArrayInput>>, () => []);
  const { start, span: [first], form: { delays, history } } = basics, { shape: [d], complex } = start;
  const argument = pastLike(start, isList(opened.delay) ? delays.length : undefined);
  const A = readCoefficient(opened.A, "A", { shape: [d, d], complex }, { y: argument });

  if (A.source!.convention === "returns") {
    const read = history(plainContext()), delayed = delays.map(() => start.data.slice());
    delays.forEach((delay, k) => read(delayed[k], first - delay));
    gather(argument.data, delayed, complex);
    checkFit(action, "A", peek(A.source!, toView(argument)), start);
  }

  function coefficients(context: Context): DelaySampler {
    const sample = bindCounted(A, context), value = context.workspace.floats(d * start.data.length);
    const stacked = context.workspace.floats(argument.data.length);
    return (matrices, t, delayed) => {
      sample(value, t, gather(stacked, delayed, complex));
      writeRealForm(matrices[0], value, d);
    };
  }

  function argumentAt(context: Context): (t: number, x: Float64Array) => Float64Array | undefined {
    const read = bindArguments(basics.form, context), stacked = context.workspace.floats(argument.data.length);
    return (t, x) => {
      const z = read(t, x);
      return z && gather(stacked, delayedIn(z, x.length), complex);
    };
  }
  const equation = { remembered: [...start.data.keys()], matrices: 1, constant: false, coefficients };
  const switched = A.switched && { ...A.switched, argument: argumentAt };
  return delayProblem<ArrayOf<Y>, MatrixForm>(basics, equation, [{ ...A, switched }], matrixProgram(basics, [A]));
}
