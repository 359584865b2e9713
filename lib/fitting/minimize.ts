import { checkArguments } from "../array/arguments.ts";
import { checkFunction, checkInteger, checkOptions, describeValue } from "../array/checks.ts";
import { shortNumber } from "../array/print.ts";
import { summaryText, withSummary } from "../core/summary.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { type Formula, isFormula, type ParameterValues, type PlainParameters, type Untyped } from "../model/formula.ts";
import { readParameters } from "../model/parameters.ts";
import { BoxLbfgs } from "../numeric/lbfgs.ts";
import { Progress, type ProgressOptions } from "../platform/progress.ts";
import { byName, readUnknowns } from "../sensitivity/unknowns.ts";
import { type Bounds, type Box, readBox } from "./box.ts";
import { endingOf } from "./ending.ts";
import { lowerBeside } from "./beside.ts";
import { ACTION, ofFormula, ofFunction } from "./objective.ts";

/** Where `minimize` starts, and how far it may go. */
export interface MinimizeOptions extends ProgressOptions {
  /** The parameters to find, with their first values. */
  start: ParameterValues;
  /** Further parameters, which stay as they are. */
  parameters?: ParameterValues;
  /** The limits of some parameters, as in `{ a: [0, 1] }`. */
  bounds?: Bounds;
  /** The most steps to take. Default 10000. */
  maxIterations?: number;
}

/** What `minimize` returns. */
export interface MinimizeResult {
  /** The best values of the parameters of `start`. */
  readonly parameters: { readonly [name: string]: Untyped };
  /** The function's value there. */
  readonly value: number;
  /** Whether the gradient vanishes there, but for what the bounds hold back. */
  readonly converged: boolean;
  /** Why the search ended. */
  readonly message: string;
  /** The steps taken. */
  readonly iterations: number;
  /** Whether the gradient was exact. Differences serve for a plain function that gives only a number. */
  readonly exactDerivatives: boolean;
}

const OPTIONS = ["start", "parameters", "bounds", "maxIterations", "progress", "signal"];
/** The gradient vanishes if changing any parameter by its own size is worth this share of the value, or of what it was worth at first. */
const FLAT = 1e-4, FALLEN = 1e-7;
/** A search ends after so many steps in a row that change nothing but the last digits. */
const IDLE_STEPS = 3;
/** A search that ends where the gradient does not vanish is begun again with fresh scales, at most so often. */
const RESTARTS = 3;

/** The most that changing one variable by its size is worth, where no bound forbids the change. */
function steepness(x: Float64Array, gradient: Float64Array, sizes: Float64Array, { lower, upper }: Box): number {
  return gradient.reduce(
    (most, g, j) => Math.max(most, Math.abs(g) * Math.min(sizes[j], g > 0 ? x[j] - lower[j] : upper[j] - x[j])),
    0,
  );
}

function describe({ parameters, value, converged, message, iterations }: MinimizeResult): string {
  const shown = (entry: unknown) => typeof entry === "number" ? shortNumber(entry) : describeValue(entry);
  const outcome = converged ? "Minimum" : `NOT converged: ${message}. The best value is`;
  return summaryText(
    `${outcome} ${shortNumber(value)}, after ${iterations} iterations`,
    Object.fromEntries(Object.entries(parameters).map(([name, entry]) => [name, shown(entry)])),
  );
}

/**
 * Finds a local minimum by the L-BFGS method, within bounds. A formula gives its exact gradient. A plain function may
 * return `{ value, gradient }`, as `gradient` does, and one that returns a number is differenced.
 *
 * The search steps back from NaN, and from a solve that fails.
 *
 * @example
 * ```ts
 * import { formula, minimize } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const valley = formula(({ x, y }) => (1 - x) ** 2 + 100 * (y - x * x) ** 2);
 * const { parameters, converged } = await minimize(valley, { start: { x: -1.2, y: 1 } });
 * assert.ok(converged && Math.abs(parameters.x - 1) < 1e-8);
 * ```
 */
export async function minimize(
  f:
    | Formula<[parameters: PlainParameters<ParameterValues>], number>
    | ((parameters: PlainParameters<ParameterValues>) => number | { value: number; gradient: ParameterValues }),
  options: MinimizeOptions,
): Promise<MinimizeResult> {
  checkArguments("minimize", arguments, 2);
  checkFunction(ACTION, "the first argument", f);
  checkOptions(ACTION, options, OPTIONS);
  const start = Array.isArray(options.start) ? {} : readParameters(ACTION, options.start);
  const parameters = { ...readParameters(ACTION, options.parameters), ...start };
  if (Object.keys(start).length === 0) {
    throw new TypeError(`Cannot ${ACTION}: start must give the parameters, as in { a: 0, b: 1 } or { x: [0, 1] }`);
  }
  const unknowns = readUnknowns(ACTION, "start", Object.keys(start), parameters);
  const box = readBox(ACTION, unknowns, options.bounds);
  const most = checkInteger(ACTION, "maxIterations", options.maxIterations ?? 1e4, 0), { lower, upper } = box;
  let exactDerivatives = true, iterations = 0, converged = false;
  const objective = isFormula(f)
    ? ofFormula(f, parameters, unknowns)
    : ofFunction(f as () => unknown, parameters, unknowns, box, () => exactDerivatives = false);
  const gradient = box.start.slice(), spare = gradient.slice(), bar = new Progress(ACTION, "minimize", most, options);
  const goesOn = () => iterations < most && !bar.aborted;

  /** The size of each variable. The numbers of an array share one, and it is a power of two, so scaling is exact. */
  function sizesAt(x: Float64Array): Float64Array {
    const sizes = x.map((value, j) => Math.max(Math.abs(value), box.sizes[j]));
    for (const { first, length } of unknowns.list) {
      const own = sizes.subarray(first, first + length);
      own.fill(2 ** Math.round(Math.log2(own.reduce((a, b) => Math.max(a, b)))));
    }
    return sizes;
  }

  try {
    let x = box.start, value = objective(x, gradient);
    if (!Number.isFinite(value) || !allFinite(gradient)) {
      const flaw = Number.isFinite(value) ? "the gradient is not finite" : `the value is ${value}`;
      throw new RangeError(`Cannot ${ACTION}: at the start ${flaw}. Start elsewhere`);
    }
    for (let round = 0; round <= RESTARTS && goesOn(); round++) {
      const sizes = sizesAt(x), scaled = (vector: Float64Array) => vector.map((entry, j) => entry / sizes[j]);
      const before = value, first = steepness(x, gradient, sizes, box);
      const descent = new BoxLbfgs(
        (z, slope) => {
          const found = objective(z.map((entry, j) => entry * sizes[j]), slope);
          slope.forEach((entry, j) => slope[j] = entry * sizes[j]);
          return Number.isFinite(found) ? found : NaN;
        },
        scaled(x),
        { lower: scaled(lower), upper: scaled(upper) },
      );
      let idle = 0;
      for (let last = descent.x.slice(); idle < IDLE_STEPS && goesOn(); last = descent.x.slice()) {
        if (!descent.step()) idle = IDLE_STEPS;
        else {
          const still = last.every((z, j) => Math.abs(descent.x[j] - z) <= 1e-12);
          idle = still || value - descent.value <= 1e-14 * Math.abs(value) ? idle + 1 : 0;
          await bar.update(++iterations, `value ${(value = descent.value).toPrecision(8)}`);
        }
      }
      value = objective(x = descent.x.map((z, j) => z * sizes[j]), gradient);
      const left = steepness(x, gradient, sizesAt(x), box);
      converged = idle === IDLE_STEPS && left <= Math.max(FLAT * Math.abs(value), FALLEN * first);
      const unmoved = [...x.keys()].filter((j) => gradient[j] === 0 || x[j] === box.start[j]);
      const better = goesOn() && lowerBeside((near) => objective(near, spare), { x, value }, unmoved, box);
      if (better) {
        value = objective(x = better, gradient);
        converged = false;
      } else if (converged || value === before) break;
    }
    const stuck = "the gradient does not vanish. The function may have a kink, an edge or no minimum";
    const message = endingOf({ converged, aborted: bar.aborted, iterations, stuck: iterations < most && stuck });
    const found = byName(unknowns, x) as MinimizeResult["parameters"];
    return withSummary({ parameters: found, value, converged, message, iterations, exactDerivatives }, describe);
  } finally {
    await bar.finish();
  }
}
