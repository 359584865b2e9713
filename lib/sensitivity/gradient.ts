import { checkArguments } from "../array/arguments.ts";
import { checkFunction, checkOptions } from "../array/checks.ts";
import { describeShape } from "../array/dense.ts";
import type { RealArray, RealInput } from "../array/types.ts";
import type { Problem } from "../core/contracts.ts";
import { originOf } from "../core/methods.ts";
import { parameterRanges } from "../formula/graph/parameters.ts";
import type { ParameterValues, StateFormula, Untyped } from "../model/formula.ts";
import { heedingSignal } from "../platform/progress.ts";
import { type SolveOptions, STEPPER_OPTIONS, type StepperOptions } from "../solve/options.ts";
import { adjointGradient, type Slope } from "./adjoint/adjoint.ts";
import { isUnitary } from "./adjoint/backward.ts";
import { actingRules } from "./causes.ts";
import { type Equation, equationOf } from "./equation.ts";
import { solveTangent, withOverrides } from "./forward.ts";
import { readOfState } from "./programs.ts";
import { byName, checkNotFixed, labelsOf, readUnknowns, type Unknowns } from "./unknowns.ts";
import { checkNoKink } from "./kinks.ts";

/** What `gradient` differentiates, and how the problem is solved. */
export interface GradientOptions<P extends Problem = Problem>
  extends StepperOptions<P>, Pick<SolveOptions, "progress" | "maxSeconds"> {
  /** The real number whose gradient is wanted, as a formula of the last time and the final state. */
  of: StateFormula<never, ParameterValues, number>;
  /** Sum `of` over these times instead. */
  saveAt?: RealInput;
  /** The parameters to differentiate by. By default all that hold numbers and decide no loop or index. */
  derivatives?: readonly string[];
  /** Ends the work by throwing its reason. It is heard if it fires before the call, or from a `progress` function. */
  signal?: AbortSignal;
}

/** What `gradient` returns. */
export interface GradientResult {
  /** The value of `of`. */
  readonly value: number;
  /** Its derivative by each parameter: a number, or plain arrays in the form of that parameter. */
  readonly gradient: { readonly [name: string]: Untyped };
}

const ACTION = "take a gradient";
const OPTIONS = [...STEPPER_OPTIONS, "of", "saveAt", "derivatives", "progress", "maxSeconds", "signal"];
/** The methods whose steps are polynomials, which a tape holds exactly. */
const TAPED = ["rungeKutta", "taylorSeries", "radau", "bdf"];

function hasAdjoint(problem: Problem, { maps }: Equation, { method, steps, dt }: SolveOptions): boolean {
  if (isUnitary(problem)) return true;
  if (maps.some(({ bindAdjoint }) => !bindAdjoint)) return false;
  return method
    ? TAPED.includes(originOf(method)?.builder ?? "")
    : problem.kind === "ode" || (steps ?? dt) === undefined;
}

/** The same result from forward derivatives, whose cost grows with their number. */
function forwardGradient(problem: Problem, options: SolveOptions, unknowns: Unknowns): Slope {
  const summed = options.saveAt !== undefined, mayEnd = options.events?.some(({ terminal }) => terminal);
  const saveAt = summed || mayEnd ? options.saveAt : [problem.span[1]];
  const { y, derivatives } = solveTangent(problem, { ...options, saveAt }, unknowns);
  const rows = (y as RealArray).shape[0];
  function total({ data, size }: RealArray): number[] {
    const sums = Array(size / rows || 0).fill(0);
    for (let at = summed ? 0 : size - sums.length; at < size; at++) sums[at % sums.length] += data[at];
    return sums;
  }
  const gradient = new Float64Array(unknowns.entries.length);
  for (const { name, first } of unknowns.list) gradient.set(total(derivatives[name] as RealArray), first);
  return { value: total(y as RealArray)[0] ?? 0, gradient };
}

/**
 * A number that depends on the solution, and its gradient by the problem's parameters. It solves the adjoint equation
 * backwards, so its cost does not grow with the number of parameters.
 *
 * The result is the gradient of the exact solution, to about the tolerance. The first 8 MiB of the forward solution are
 * kept. Beyond that it keeps about √N states of N steps, and one for each event or switch, and solves each stretch
 * again. A `schrodinger` problem keeps nothing. The backward steps are Runge-Kutta steps, so they cost more beside a
 * solve by Taylor steps.
 *
 * It takes forward derivatives instead, whose cost grows with the parameters, for delays, noise, a `fourierPart`, and a
 * matrix-free operator that is not Hermitian. Except in `schrodinger`, it also does so for fixed steps of a problem
 * with structure, and for methods other than `rungeKutta`, `taylorSeries`, `radau` and `bdf`.
 *
 * The rest holds for the option `derivatives` of `solve` too. At a terminal event the derivative is that of the state
 * at the moving time. At the very time of another jump, it is the one just after the jump. A state that rests on a kink,
 * as x = 0 does in `Math.abs(x)`, gets the slope of one side or the mean of both. These are refused:
 *
 * - A parameter that sits exactly on a kink or a jump, as k = 0 does in `Math.abs(k)`, unless both sides agree.
 * - A plain function in the equation, in `observe`, or in an event that acts.
 * - A parameter that decides a loop or an index.
 * - Jumps or events that coincide, move differently, and act differently in the other order, and a moving jump at the
 *   very start. Only one-sided derivatives exist there, which `fit` accepts.
 * - A solution that slides along a jump, and an algebraic equation that jumps at a moving time.
 * - An effect or a terminal event in a delay equation or with noise, and a moving jump with noise.
 * - `splitOde`, a `fourierPart` whose symbol reads parameters, and noise other than that of `sde`, `additiveSde` and
 *   `linearSde`.
 * - On a grid: rotation, absorption, and more than 16,384 points.
 *
 * @example
 * ```ts
 * import { formula, gradient, ode } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const decay = ode({ f: formula((_, [x], { rate }) => [-rate * x]), parameters: { rate: 2 }, y0: [1], span: [0, 3] });
 * const result = gradient(decay, { of: formula((_, [x]) => Math.log(x)) });
 * assert.ok(Math.abs(result.value + 6) < 1e-7 && Math.abs(result.gradient.rate + 3) < 1e-7);
 * ```
 */
export function gradient<P extends Problem>(problem: P, options: GradientOptions<NoInfer<P>>): GradientResult;
export function gradient(problem: Problem, given: GradientOptions): GradientResult {
  checkArguments("gradient", arguments, 2);
  checkOptions(ACTION, given, OPTIONS);
  problem = withOverrides(ACTION, problem, given);
  const { of: formula, derivatives, parameters: _, ...options } = heedingSignal(ACTION, given);
  checkFunction(ACTION, "of", formula);
  const of = readOfState(formula, "of", problem, "its derivative is needed");
  const rules = actingRules(options.events, problem);
  if (of.outputs.length !== 1) {
    const actual = of.complex ? "a complex value" : describeShape(of.shape);
    throw new TypeError(`Cannot ${ACTION}: the formula of gives ${actual}, but must give one real number`);
  }
  const { parameters = {}, readings: own = [] } = problem.definition ?? {};
  const readings = [...own, of, ...rules.flatMap((rule) => rule?.readings ?? [])];
  const names = derivatives ??
    [...parameterRanges(parameters)].flatMap(([name, { length }]) =>
      length > 0 && !readings.some(({ fixed }) => fixed.includes(name)) ? [name] : []
    );
  if (!derivatives && names.length === 0) {
    throw new TypeError(
      `Cannot ${ACTION}: the problem has no parameters to differentiate by. Give it \`parameters\`, for its formulas`,
    );
  }
  const unknowns = readUnknowns(ACTION, "derivatives", names, parameters), { entries } = unknowns;
  checkNotFixed(unknowns, readings);
  checkNoKink(problem, unknowns, readings);
  const equation = problem.tangent || problem.stochastic ? undefined : equationOf(problem, entries, isUnitary(problem));
  const { value, gradient } = equation && hasAdjoint(problem, equation, options)
    ? adjointGradient({ problem, equation, rules, entries, of, options })
    : forwardGradient(problem, { ...options, observe: formula }, unknowns);
  const flaw = gradient.findIndex((x) => !Number.isFinite(x));
  if (flaw < 0) return { value, gradient: byName(unknowns, gradient) as GradientResult["gradient"] };
  throw new RangeError(
    `Cannot ${ACTION}: the derivative by ${labelsOf(unknowns)[flaw]} is ${gradient[flaw]}, since a formula has no ` +
      "finite slope on the way. Leave that parameter out of `derivatives`, or move it",
  );
}
