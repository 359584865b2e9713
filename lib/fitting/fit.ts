import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkOptions, describeValue } from "../array/checks.ts";
import type { ArrayInput, RealInput } from "../array/types.ts";
import type { Problem } from "../core/contracts.ts";
import { holdsFormula } from "../model/definition.ts";
import type { ParameterValues, PlainParameters } from "../model/formula.ts";
import { readParameters } from "../model/parameters.ts";
import { Progress, type ProgressOptions } from "../platform/progress.ts";
import { checkNotFixed, readUnknowns } from "../sensitivity/unknowns.ts";
import { type SolveOptions, STEPPER_OPTIONS, type StepperOptions } from "../solve/options.ts";
import { checkProblem } from "../solve/stepping/options.ts";
import { type Bounds, readBox } from "./box.ts";
import { type GivenSet, type Model, Residuals } from "./residuals.ts";
import { type FitResult, resultOf } from "./result.ts";
import { search } from "./search.ts";
import { endingOf } from "./ending.ts";

/** Measurements, and what is special about the experiment that gave them. */
export interface Dataset<P extends Problem = Problem>
  extends Pick<SolveOptions<P>, "observe" | "events" | "parameters"> {
  /** The times of the measurements, in any order. */
  times: RealInput;
  /** A row for each time, or a list of columns. NaN marks a missing value. */
  data: ArrayInput;
  /**
   * The standard deviations of the data: one number, one for each time, one for each observed quantity, or one for each
   * value. Without it all weigh the same, and the errors follow from the scatter of the residuals.
   */
  sigma?: RealInput;
}

/** The data of a fit, what varies in it, and how its problem is solved. */
export interface FitOptions<P extends Problem = Problem>
  extends Partial<Dataset<P>>, Omit<StepperOptions<P>, "path">, ProgressOptions {
  /** Several sets of data that share the parameters which vary, in place of `times` and `data`. */
  datasets?: readonly Dataset<P>[];
  /** The names of the parameters to find. By default those of `start`. */
  vary?: readonly string[];
  /** The values to start from. By default those of the problem. */
  start?: ParameterValues;
  /** The limits of some parameters, as in `{ rate: [0, Infinity] }`. */
  bounds?: Bounds;
  /** The most steps to try. Default 2000. */
  maxIterations?: number;
}

const ACTION = "fit";
const SET_KEYS = ["times", "data", "sigma", "observe", "events", "parameters"];
const SOLVE_KEYS = ["observe", ...STEPPER_OPTIONS.filter((key) => key !== "path" && key !== "parameters")];
const SEARCH_KEYS = ["datasets", "vary", "start", "bounds", "maxIterations", "progress", "signal"];
const OPTIONS = [...new Set([...SET_KEYS, ...SEARCH_KEYS, ...SOLVE_KEYS])];

/** Whether a problem, or anything that the options of a fit put beside it, can read parameters. */
function hasFormula({ definition }: Problem, { observe, events, datasets }: FitOptions): boolean {
  const observers = datasets?.map?.((set) => set?.observe) ?? [];
  return [definition?.spec, observe, events, observers].some((one) => holdsFormula(one, -1));
}

function readSets(model: Model, options: FitOptions, varied: readonly string[]): GivenSet[] {
  const { datasets } = options;
  if (
    datasets !== undefined &&
    (!Array.isArray(datasets) || datasets.length === 0 || (options.times ?? options.data) !== undefined)
  ) {
    throw new TypeError(
      `Cannot ${ACTION}: datasets must be a list of { times, data }, in place of the options times and data`,
    );
  }
  const sets = (datasets ?? [{}]).map((own: Partial<Dataset>, k): GivenSet => {
    const prefix = datasets ? `datasets[${k}].` : "";
    checkOptions(`read datasets[${k}]`, own, SET_KEYS);
    const all = { ...options, ...own }, missing = (["times", "data"] as const).find((key) => all[key] === undefined);
    if (missing) throw new TypeError(`Cannot ${ACTION}: ${prefix}${missing} is missing`);
    const clash = varied.find((name) => Object.hasOwn(own.parameters ?? {}, name));
    if (clash) {
      throw new TypeError(
        `Cannot ${ACTION}: ${prefix}parameters sets ${clash}, which varies and so is the same for all sets`,
      );
    }
    return {
      model,
      times: all.times!,
      data: all.data!,
      sigma: all.sigma,
      parameters: {
        ...readParameters(ACTION, options.parameters),
        ...readParameters(ACTION, options.start),
        ...readParameters(ACTION, own.parameters),
      },
      options: Object.fromEntries(
        Object.entries(all).filter(([key, value]) => SOLVE_KEYS.includes(key) && value !== undefined),
      ),
      prefix,
    };
  });
  const bare = sets.find(({ sigma }) => sigma === undefined);
  if (!bare || sets.every(({ sigma }) => sigma === undefined)) return sets;
  throw new TypeError(
    `Cannot ${ACTION}: ${bare.prefix}sigma is missing, but other sets have one. Give it for all or for none`,
  );
}

/**
 * Finds the parameters for which a solution comes closest to data, in the sense of least squares, with their standard
 * errors. It starts at the problem's own parameters, and takes exact derivatives from its formulas.
 *
 * The method is Levenberg and Marquardt's with a trust region (Moré 1978). It steps back from a point at which the
 * solve fails, or needs a hundred times the steps of the start and more than 20,000. If the residuals do not look like
 * noise, the search is repeated: on the earliest data first and then on more of them, and with other scales for its
 * steps. Before it ends, it looks to both sides of a parameter whose slope is zero, so it leaves a start on a kink.
 *
 * With `sigma`, the covariance is the inverse of JᵀJ, where J holds the derivatives of the residuals divided by σ. It
 * takes no account of bounds, and the printed table marks a parameter that ends on one. Equal bounds hold a number
 * fixed. Square `data` count as rows. Where exact derivatives are not to be had, it takes central differences, at a
 * default `rtol` of 1e-10.
 *
 * @example
 * ```ts
 * import { fit, formula, ode } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const decay = ode({ f: formula((_, [x], { rate }) => [-rate * x]), parameters: { rate: 1 }, y0: [8], span: [0, 3] });
 * const { parameters } = await fit(decay, { times: [1, 2, 3], data: [4, 2, 1], vary: ["rate"] });
 * assert.ok(Math.abs(parameters.rate - Math.LN2) < 1e-7);
 * ```
 */
export function fit<P extends Problem>(problem: P, options: FitOptions<NoInfer<P>>): Promise<FitResult>;
/** The same for a function that builds a problem, which may use plain functions. It takes differences. */
export function fit<
  P extends Problem,
  Start extends ParameterValues,
  Fixed extends ParameterValues = Record<never, never>,
>(
  build: (parameters: PlainParameters<Start> & PlainParameters<Fixed>) => P,
  options: FitOptions<NoInfer<P>> & { start: Start; parameters?: Fixed },
): Promise<FitResult>;
export async function fit(model: Model, options: FitOptions): Promise<FitResult> {
  checkArguments("fit", arguments, 2);
  checkOptions(ACTION, options, OPTIONS);
  if (typeof model !== "function") checkProblem(ACTION, model);
  else if (options.start === undefined) {
    throw new TypeError(`Cannot ${ACTION}: a function that builds the problem needs \`start\`, as in { a: 1 }`);
  }
  const own = typeof model === "function" ? undefined : model.definition?.parameters ?? {};
  if (typeof model !== "function" && !hasFormula(model, options)) {
    throw new TypeError(
      `Cannot ${ACTION}: this ${model.kind} has no formula, so no parameter reaches it. Write its functions with ` +
        "formula(…), or give a function that builds it: fit(({ a }) => ode(…), { start: { a: 1 }, … })",
    );
  }
  const values = { ...readParameters(ACTION, options.parameters, own) };
  Object.assign(values, readParameters(ACTION, options.start, own && values));
  const names = options.vary ?? (options.start && Object.keys(options.start));
  const unknowns = readUnknowns(ACTION, "vary", names, values), box = readBox(ACTION, unknowns, options.bounds);
  if (typeof model !== "function") checkNotFixed(unknowns, model.definition!.readings);
  const most = checkInteger(ACTION, "maxIterations", options.maxIterations ?? 2000, 0);
  const bar = new Progress(ACTION, "fit", most, options);
  try {
    const residuals = new Residuals(readSets(model, options, names!), unknowns, box), { measurements } = residuals;
    const { best, trials } = await search(residuals, residuals.start, { box, measurements, most, bar });
    const { failure } = residuals, cause = failure instanceof Error ? failure.message : describeValue(failure);
    const stuck = best.outcome === "stuck" &&
      `the slope of the sum of squares is not zero${failure ? `. The last trial failed: ${cause}` : ""}`;
    const message = endingOf({
      converged: best.outcome === "converged",
      aborted: bar.aborted,
      iterations: trials,
      stuck,
    });
    return resultOf(residuals, best, unknowns, box, { message, iterations: trials });
  } finally {
    await bar.finish();
  }
}
