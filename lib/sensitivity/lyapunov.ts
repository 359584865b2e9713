import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkNumber, checkOptions } from "../array/checks.ts";
import { realView } from "../array/dense.ts";
import { toVector } from "../array/input.ts";
import type { RealArray } from "../array/types.ts";
import type { Context } from "../core/context.ts";
import type { Field, FieldProblem, Problem } from "../core/contracts.ts";
import { timeSlack } from "../core/schedule.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { divide, fillIrregular, norm, takeOut } from "../linalg/flat/vector.ts";
import { heedingSignal } from "../platform/progress.ts";
import { type SolveOptions, STEPPER_OPTIONS, type StepperOptions } from "../solve/options.ts";
import { actingRules, hasMovingJumps } from "./causes.ts";
import { Crossings, haltAt } from "./crossings.ts";
import { type Equation, equationOf } from "./equation.ts";
import { carrier, solveFollowed, stackedOptions, withOverrides } from "./forward.ts";
import { coefficientsOf, problemOfField, tangentProblem } from "./tangent.ts";
import { NoDerivative } from "../core/no_derivative.ts";

/** The choices of `lyapunovExponents`. */
export interface LyapunovOptions
  extends Omit<StepperOptions, "path" | "seed">, Pick<SolveOptions, "progress" | "maxSeconds"> {
  /** The length of time at the start of the span that is left out of the averages. Default 0. */
  transient?: number;
  /** Find only this many of the largest exponents. By default one for each real number in the state. */
  count?: number;
  /** Ends the work by throwing its reason. It is heard if it fires before the call, or from a `progress` function. */
  signal?: AbortSignal;
}

const ACTION = "find Lyapunov exponents";
const OPTIONS = [...STEPPER_OPTIONS, "transient", "count", "progress", "maxSeconds", "signal"];
/** The directions are made orthonormal again once one has grown or shrunk by this many powers of e. */
const DRIFT = 3;
/** The relative step at which the errors of a central difference are least. */
const NUDGE = 6e-6;

/** Makes the directions behind a state of n doubles orthonormal, and writes the logarithm of each one's growth. */
function orthonormalize(stacked: Float64Array, n: number, logs: Float64Array): void {
  const directions = Array.from(logs, (_, j) => stacked.subarray((j + 1) * n, (j + 2) * n));
  directions.forEach((v, j) => {
    takeOut(v, directions.slice(0, j), false);
    const length = norm(v);
    logs[j] = Math.log(length);
    if (length > 0) divide(v, v, length);
  });
}

/** The tangent of a right-hand side that cannot be read, by central differences. */
function bindDifferenced(problem: FieldProblem, context: Context): Field {
  const f = problem.field(context), n = problem.start.data.length, [moved, low] = context.workspace.several(2, n);
  return (out, t, stacked) => {
    const y = stacked.subarray(0, n);
    const reach = NUDGE * Math.max(largestMagnitude(y), NUDGE * largestMagnitude(problem.start.data)) || NUDGE;
    f(out.subarray(0, n), t, y);
    for (let at = n; at < out.length; at += n) {
      const high = out.subarray(at, at + n), h = reach / (largestMagnitude(stacked.subarray(at, at + n)) || 1);
      for (const [value, step] of [[high, h], [low, -h]] as const) {
        for (let i = 0; i < n; i++) moved[i] = y[i] + step * stacked[at + i];
        f(value, t, moved);
      }
      for (let i = 0; i < n; i++) high[i] = (high[i] - low[i]) / (2 * h);
    }
  };
}

/** The equation of a problem, or `undefined` if differences of its right-hand side may stand in for it. */
function equationOrNone(problem: Problem, acts: boolean): Equation | undefined {
  try {
    const equation = equationOf(problem, []);
    if (!equation.mass?.constraints.size) return equation;
    throw new NoDerivative("this ode has algebraic equations, across which no direction can grow. Eliminate them");
  } catch (thrown) {
    if (acts || !("field" in problem) || problem.stochastic || problem.triggers || !(thrown instanceof NoDerivative)) {
      throw thrown;
    }
  }
}

/**
 * The mean rates at which nearby solutions part, largest first, by the method of Benettin, Galgani, Giorgilli and
 * Strelcyn (1980). Formulas are linearised exactly, across their jumps and across events. A plain function is
 * linearised by central differences, so it must be smooth in the state.
 *
 * Delays, noise and algebraic equations are refused.
 *
 * @example
 * ```ts
 * import { formula, lyapunovExponents, ode } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const f = formula((_, [x, y, z]) => [10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z]);
 * const exponents = lyapunovExponents(ode({ f, y0: [1, 1, 1], span: [0, 1000] }), { transient: 50 });
 * assert.ok(Math.abs(exponents.get(0) - 0.906) < 0.03);
 * ```
 */
export function lyapunovExponents(problem: Problem, options: LyapunovOptions = {}): RealArray {
  checkArguments("lyapunovExponents", arguments, 2);
  checkOptions(ACTION, options, OPTIONS);
  problem = withOverrides(ACTION, problem, options);
  const { span, start: { data } } = problem, n = data.length, length = Math.abs(span[1] - span[0]);
  const { transient = 0, count = n, ...solving } = heedingSignal(ACTION, options);
  const direction = Math.sign(span[1] - span[0]);
  checkNumber(ACTION, "the length of the span", length, "finite and above 0", (x) => x > 0 && x < Infinity);
  checkNumber(
    ACTION,
    "transient",
    transient,
    `0 or more, and below the span's length ${length}`,
    (x) => x >= 0 && x < length,
  );
  checkInteger(ACTION, "count", count, 1, n);
  const rules = actingRules(solving.events, problem);
  const acts = rules.some(Boolean);
  const equation = equationOrNone(problem, acts);
  const y0 = fillIrregular(new Float64Array(n * (count + 1))), [sums, logs] = [0, 1].map(() => new Float64Array(count));
  y0.set(data);
  orthonormalize(y0, n, logs);
  const field = (context: Context) => bindDifferenced(problem as FieldProblem, context);
  const tangent = equation
    ? tangentProblem(problem, equation, [], y0)
    : { ...problemOfField(y0, span, { field }, coefficientsOf(problem)), stops: problem.stops };
  const carry = equation && (acts || hasMovingJumps(equation.program, []))
    ? carrier(new Crossings(problem, equation, rules, []), n, [])
    : undefined;
  const begin = span[0] + direction * transient, trial = y0.slice();
  const stops = [begin, ...solving.stops === undefined ? [] : toVector(solving.stops, "stops", { action: ACTION })];
  let counting = false, end = begin;
  solveFollowed(
    tangent,
    { ...stackedOptions(problem, solving, rules, count + 1), stops, saveAt: [] },
    (integrator, halt, found) => {
      halt = carry ? carry(integrator, halt, found) : halt;
      end = halt?.t ?? integrator.t;
      trial.set(halt?.after ?? integrator.y);
      orthonormalize(trial, n, logs);
      const begins = !counting && (begin - end) * direction <= 4 * (integrator.grid?.slack ?? timeSlack(begin));
      if (!begins && !integrator.done && !halt && largestMagnitude(logs) < DRIFT) return undefined;
      if (counting) logs.forEach((log, j) => sums[j] += log);
      counting ||= begins;
      (halt ??= haltAt(integrator)).after.set(trial);
      return halt;
    },
  );
  if ((end - begin) * direction > 0) return realView(sums.map((sum) => sum / Math.abs(end - begin)).sort().reverse());
  throw new RangeError(`Cannot ${ACTION}: an event ended the solve at t = ${end}, within the transient`);
}
