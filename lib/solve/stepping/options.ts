import {
  checkFunction,
  checkInteger,
  checkNonNegative,
  checkNumber,
  checkOptions,
  checkPositive,
  describeValue,
} from "../../array/checks.ts";
import { type Dense, describeShape, sizeOf } from "../../array/dense.ts";
import { toDense, toVector } from "../../array/input.ts";
import type { RealInput } from "../../array/types.ts";
import type { NoisePath } from "../../core/context.ts";
import type { LookoutSettings } from "../lookout/lookout.ts";
import type { Method, Problem } from "../../core/contracts.ts";
import { type Controller, stepController } from "./controller.ts";
import { type Norm, scaledNorm } from "./norms.ts";
import { anotherMethod, fittingMethods, hasRoughPaths, whyFixed } from "../../core/methods.ts";
import type { ParameterValues } from "../../model/formula.ts";

/** How the steps are taken. */
export interface StepOptions<P extends Problem = Problem> {
  /** The method. By default the problem picks a fast one that keeps its structure. */
  method?: Method<P>;
  /** Take this many equal steps. A stop between two of them adds one. */
  steps?: number;
  /** Take steps of this length, and a shorter last one if need be. */
  dt?: number;
  /** The relative tolerance of one adaptive step. Default 1e-8. */
  rtol?: number;
  /**
   * The absolute tolerance of one adaptive step: one number, or one for each entry of the state. Default 1e-10, and
   * less for an entry that sinks below that with its digits intact, since it may grow back.
   */
  atol?: number | RealInput;
  /** The length of the first adaptive step to try. Default: a thousandth of the span. */
  firstStep?: number;
  /**
   * The longest adaptive step. By default it is a sixteenth of the span, and the coefficients are searched for short
   * pulses and fast carriers. Giving it turns that search off. Coefficients given as constants need neither.
   */
  maxStep?: number;
  /**
   * Fail after this many steps. By default it is ten million adaptive steps or a billion fixed ones, and a solve that
   * clearly needs more fails early.
   */
  maxSteps?: number;
  /** Times that no step may cross, such as jumps of a coefficient. Those outside the span are ignored. */
  stops?: RealInput;
  /** How the error, each entry divided by its tolerance, is measured. A step is good at 1 or less. Default "rms". */
  norm?: Norm<P["y0"]>;
  /** The rule that accepts adaptive steps and sizes the next. Default `stepController()`. */
  controller?: Controller;
  /** Other values for some of the problem's `parameters`. Nothing is compiled again. */
  parameters?: ParameterValues;
  /** The noise of a stochastic problem. */
  path?: NoisePath;
  /** The seed of the noise of a stochastic problem, in place of `path`. */
  seed?: number;
}

/** The keys of `StepOptions`. */
export const STEP_OPTIONS: readonly string[] =
  "method steps dt rtol atol firstStep maxStep maxSteps stops norm controller path seed parameters".split(" ");

const ADAPTIVE_OPTIONS = ["firstStep", "maxStep", "controller"] as const;
/** The default tolerance on a path with noise, where methods have low orders. */
const NOISE_RTOL = 1e-4;
const DEFAULT_CONTROLLER = stepController();

/** `StepOptions`, checked and with their defaults. */
export interface Settings extends LookoutSettings {
  readonly steps?: number;
  readonly dt?: number;
  readonly firstStep?: number;
  readonly maxStep?: number;
  readonly maxSteps: number;
  readonly stops: readonly number[];
  readonly controller: Controller;
  /** Whether the user has left the choice of steps open, so that a scheme may make it. */
  readonly mayLeap: boolean;
}

/** Refuses anything that is not a problem. */
export function checkProblem(action: string, problem: Problem): void {
  if (typeof problem?.defaultMethod !== "function") {
    throw new TypeError(
      `Cannot ${action}: the problem is ${describeValue(problem)}. Build one with linearOde(), ode() or the like`,
    );
  }
}

function checkMethod(problem: Problem, method: Method<never>, adaptive: boolean): Method {
  if (typeof method?.prepare !== "function") {
    throw new TypeError(`Cannot solve: method is ${describeValue(method)}. Call one of ${fittingMethods(problem)}`);
  }
  if (!method.accepts(problem)) {
    const misfit = `${method.name} does not fit this ${problem.kind}${
      method.needs ? `, as it needs ${method.needs}` : ""
    }`;
    throw new TypeError(`Cannot solve: ${misfit}. Use ${fittingMethods(problem)}`);
  }
  const because = adaptive && whyFixed(method, problem);
  if (because) {
    const others = anotherMethod(problem, method as Method);
    throw new TypeError(`Cannot solve: ${method.name} needs \`steps\` or \`dt\`, because ${because}${others}`);
  }
  return method as Method;
}

function checkCombination(problem: Problem, options: StepOptions<never>, adaptive: boolean): void {
  if (options.steps !== undefined && options.dt !== undefined) {
    throw new TypeError("Cannot solve: both `steps` and `dt` are given. Give one of them");
  }
  if (options.steps !== undefined && !Number.isFinite(problem.span[1])) {
    throw new TypeError("Cannot solve: the span has no end, so it cannot be cut into `steps`. Give `dt`");
  }
  if (adaptive && hasRoughPaths(problem) && !Number.isFinite(problem.span[1])) {
    throw new TypeError("Cannot solve: adaptive steps with noise need a span that ends. Give it an end, or give `dt`");
  }
  const idle = adaptive ? undefined : ADAPTIVE_OPTIONS.find((name) => options[name] !== undefined);
  if (idle) {
    throw new TypeError(`Cannot solve: \`${idle}\` is for adaptive steps. Drop it, or drop \`steps\` and \`dt\``);
  }
  if (!problem.stochastic && (options.path ?? options.seed) !== undefined) {
    throw new TypeError(`Cannot solve: \`path\` and \`seed\` are for noise, but this ${problem.kind} has none`);
  }
  if (options.controller !== undefined) checkFunction("solve", "controller.start", options.controller?.start);
}

function readAtol(given: number | RealInput, { shape, complex }: Dense): Pick<Settings, "atol" | "atols"> {
  if (typeof given !== "object") return { atol: checkNonNegative("solve", "atol", given) };
  const { data, shape: actual } = toDense(given, "atol", { action: "solve", complex: false }), size = sizeOf(shape);
  if (data.length !== size || (actual.length > 1 && actual.join() !== shape.join())) {
    throw new TypeError(
      `Cannot solve: atol is ${describeShape(actual)}, but the state is ${describeShape(shape)}. ` +
        "Give one number, or one for each entry",
    );
  }
  const atol = data.reduce((least, x, i) => Math.min(least, checkNonNegative("solve", `atol[${i}]`, x)), Infinity);
  return { atol, atols: Float64Array.from({ length: complex ? 2 * size : size }, (_, i) => data[i % size]) };
}

/** Checks the options against each other and the problem. `known` lists the keys that the caller admits. */
export function resolveSettings<P extends Problem>(
  problem: P,
  options: StepOptions<P>,
  known = STEP_OPTIONS,
): Settings {
  checkProblem("solve", problem);
  checkOptions("solve", options, known);
  const { steps, dt, firstStep, maxStep, maxSteps, path, seed } = options;
  const adaptive = steps === undefined && dt === undefined;
  checkCombination(problem, options as StepOptions<never>, adaptive);
  const rough = adaptive && hasRoughPaths(problem);
  const rtol = checkNumber(
    "solve",
    "rtol",
    options.rtol ?? (rough ? NOISE_RTOL : 1e-8),
    "0 or more, and below 1",
    (x) => x >= 0 && x < 1,
  );
  const { atol, atols } = readAtol(options.atol ?? (rough && rtol > 0 ? rtol / 10 : 1e-10), problem.start);
  if (atol === 0 && rtol < Number.EPSILON) {
    throw new RangeError(
      `Cannot solve: rtol is ${rtol} and atol is 0, which asks for more than doubles hold. Raise one`,
    );
  }
  if (steps !== undefined) checkInteger("solve", "steps", steps);
  if (dt !== undefined) {
    checkNumber("solve", "dt", dt, "a length above 0, on backward spans too", (x) => x > 0 && x < 1 / 0);
  }
  if (firstStep !== undefined) checkPositive("solve", "firstStep", firstStep);
  if (maxStep !== undefined) checkNumber("solve", "maxStep", maxStep, "above 0", (x) => x > 0);
  if (maxSteps !== undefined) checkInteger("solve", "maxSteps", maxSteps);
  const { between } = problem, chosen = options.method ?? problem.defaultMethod({ rtol, atol, adaptive });
  const method = checkMethod(between?.problem ?? problem, chosen, adaptive);
  return {
    method: between?.wrap(method) ?? method,
    adaptive,
    rtol,
    atol,
    atols,
    steps,
    dt,
    firstStep,
    maxStep,
    maxSteps: maxSteps ?? (adaptive ? 1e7 : 1e9),
    stops: options.stops === undefined
      ? problem.stops
      : [...problem.stops, ...toVector(options.stops, "stops", { action: "solve" })],
    errorNorm: scaledNorm(options.norm ?? "rms", problem.start, { rtol, atol, atols }),
    controller: options.controller ?? DEFAULT_CONTROLLER,
    scrutiny: maxStep === undefined ? 1 : 0,
    keepsSmallEntries: options.atol === undefined && !rough,
    mayLeap: adaptive && (options.controller ?? options.norm ?? firstStep) === undefined,
    path,
    seed,
  };
}
