/** How a scheme gets its randomness from the options `path` and `seed`. Call these in `prepare`. */
import { describeValue } from "../../array/checks.ts";
import { checkSeed, freshSeed, normalAt, streamKey, uniformAt } from "../../numeric/random/random.ts";
import type { Context, SchemeSettings } from "../../core/context.ts";
import type { Problem } from "../../core/contracts.ts";
import type { Settings } from "../../solve/stepping/options.ts";
import { finiteSpan, StepGrid } from "../../core/schedule.ts";
import { brownianPath, covers } from "./brownian_path.ts";
import { BrownianTree, isDear } from "./brownian_tree.ts";
import type { Increments, NoiseSource, StochasticProblem, UnitLaw, UnitVariables } from "./contracts.ts";

/** The streams of a seed. Those from 0 up are its Wiener processes, and −1 belongs to `randomSource`. */
export const STREAMS = { unitVariables: -2, jumps: -3, paths: -4, passages: -5 } as const;

/** The seeds drawn for solves that gave none, so that reading such a solution later finds the same path. */
const drawn = new WeakMap<SchemeSettings, number>();

/** The seed of a solve that has no `path`. */
export function seedOf({ settings }: Context): number {
  if (settings.seed !== undefined) return checkSeed("solve", settings.seed);
  if (!drawn.has(settings)) drawn.set(settings, freshSeed());
  return drawn.get(settings)!;
}

function checkPath(problem: StochasticProblem, path: NoiseSource): NoiseSource {
  if (typeof path?.increments !== "function") {
    throw new TypeError(`Cannot solve: path is ${describeValue(path)}. Make one with brownianPath()`);
  }
  if (path.dimension !== problem.noiseDimension) {
    throw new TypeError(
      `Cannot solve: the path has dimension ${path.dimension}, but this ${problem.kind} needs ${problem.noiseDimension}`,
    );
  }
  if (!problem.span.every((t) => covers(path.span, t))) {
    throw new RangeError(
      `Cannot solve: the path covers [${path.span.join(", ")}], but the problem's span is [${problem.span.join(", ")}]`,
    );
  }
  return path;
}

/** The times that the noise of a solve covers. A span with no end gets 2³⁰ steps, which is beyond the usual `maxSteps`. */
export function noiseSpan(span: Problem["span"], { settings }: Context): [number, number] {
  return finiteSpan(span, 2 ** 30 * (settings as Settings).dt!);
}

/** A change of a Wiener process that is far below that in a step, and far above rounding. */
export function reachOf(span: Problem["span"], { settings }: Context): number {
  const { dt, steps = 1024 } = settings as Settings, [first, last] = finiteSpan(span);
  return 2 ** -14 * Math.sqrt(dt ?? Math.abs(last - first) / steps);
}

/** The seeds of an ensemble's paths are at least this large, and those that people choose are smaller. */
const LEAST_FITTED = 2 ** 32;

/**
 * The number of steps to which the path of a seed is fitted, or undefined if it is the seed's `brownianPath`. That path
 * needs some fifty normal numbers for a time like 1/365, where one that is drawn on the steps themselves needs two.
 */
export function fittedCells(
  { fitsPath, span }: StochasticProblem,
  settings: { steps?: number; dt?: number },
  seed: number,
): number | undefined {
  if (!fitsPath || seed < LEAST_FITTED || (settings.steps ?? settings.dt) === undefined) return undefined;
  const length = Math.abs(span[1] - span[0]);
  if (!(length > 0 && length < Infinity)) return undefined;
  const { count, fullCount } = new StepGrid(span, settings);
  const cells = count === fullCount ? count : length / settings.dt!;
  return cells > 1 && cells < 2 ** 32 && isDear(cells) ? cells : undefined;
}

/** A reader of the Wiener processes, for a strong scheme. Its `dz` is filled only if `timeIntegrals` is true. */
export function openIncrements(problem: StochasticProblem, context: Context, timeIntegrals = false): Increments {
  const { path, seed } = context.settings;
  const { noiseDimension: dimension } = problem;
  const span = noiseSpan(problem.span, context);
  if (path !== undefined && seed !== undefined) {
    throw new TypeError("Cannot solve: both `path` and `seed` are given. Give one of them");
  }
  const cells = seed === undefined ? undefined : fittedCells(problem, context.settings as Settings, seedOf(context));
  if (cells) return new BrownianTree(dimension, span, context.workspace, timeIntegrals, cells).plant([seed!]);
  const source = path === undefined
    ? brownianPath({ seed: seedOf(context), dimension, span })
    : checkPath(problem, path as NoiseSource);
  return (source as NoiseSource).increments(context.workspace, timeIntegrals);
}

/** Fills `out` with the variables of the path with this seed, for the step that starts at `t`. */
export function drawUnitVariables(out: Float64Array, seed: number, t: number, law: UnitLaw): void {
  const key = streamKey(seed, STREAMS.unitVariables);
  for (let i = 0; i < out.length; i++) {
    if (law === "gaussian") out[i] = normalAt(key, t, i);
    else {
      const u = uniformAt(key, t, i), sign = u < 0.5 ? -1 : 1;
      out[i] = law === "two-point" ? sign : Math.abs(u - 0.5) > 1 / 3 ? sign * Math.sqrt(3) : 0;
    }
  }
}

/** The variables of the weak method `name`, which draws them once in a step. It refuses a Brownian `path`. */
export function openUnitVariables(name: string, context: Context, law: UnitLaw = "gaussian"): UnitVariables {
  const path = context.settings.path as NoiseSource | undefined;
  if (path?.unitVariables) return path.unitVariables(law);
  if (path !== undefined) {
    throw new TypeError(
      `Cannot solve: ${name} is a weak method. It is right in law but follows no Brownian path, so give \`seed\` in ` +
        "place of `path`",
    );
  }
  const seed = seedOf(context);
  return (out, t) => drawUnitVariables(out, seed, t, law);
}

/** The equal steps of a solve. */
export function gridOf({ span }: Pick<Problem, "span">, context: Context): StepGrid {
  return new StepGrid(span, context.settings as Settings);
}

/**
 * Makes `draw` blind to the rounding of a node's time. A run of steps reaches a node as t + k·h, whose last bits depend on
 * where the run began, and other bits would give other variables.
 */
export function onNodes(draw: UnitVariables, problem: Problem, context: Context): UnitVariables {
  const grid = gridOf(problem, context), [first] = problem.span;
  return (out, t) => {
    const node = grid.node(Math.round((t - first) / grid.h));
    draw(out, Math.abs(t - node) <= 2 * grid.slack ? node : t);
  };
}

/** The key of the path's jump times, for `uniformAt`. Only a trigger may rely on it. */
export function jumpKey(context: Context): number {
  const path = context.settings.path as NoiseSource | undefined, seed = path ? path.seed : seedOf(context);
  if (seed === undefined) {
    throw new TypeError("Cannot solve: jumps need a seed. Add one, as in brownianPath({ times, values, seed: 1 })");
  }
  return streamKey(seed, STREAMS.jumps);
}
