import { checkArguments } from "../../array/arguments.ts";
import { checkInteger } from "../../array/checks.ts";
import { describeShape } from "../../array/dense.ts";
import { withWorkspace } from "../../wasm/workspace.ts";
import { checkSeed, streamKey, uniformAt } from "../../numeric/random/random.ts";
import { Context, type NoisePath } from "../../core/context.ts";
import type { Method } from "../../core/contracts.ts";
import { checkEvents } from "../../solve/events/rules.ts";
import type { SolveOptions } from "../../solve/options.ts";
import { resolveSettings } from "../../solve/stepping/options.ts";
import { type Solution, SolveError } from "../../solve/output/solution.ts";
import { solve } from "../../solve/solve.ts";
import { TREE_ROWS } from "../../stochastic/noise/brownian_tree.ts";
import type { StochasticProblem, StochasticScheme } from "../../stochastic/noise/contracts.ts";
import { fittedCells, STREAMS } from "../../stochastic/noise/noise.ts";
import { batchProblem } from "./batch.ts";
import { BatchNoise } from "./batch_noise.ts";
import { type Stacking, stackPaths } from "./derivatives.ts";
import { type LanePlan, planLanes } from "./lane_plan.ts";
import { solveInLanes } from "./lanes.ts";
import { blockAt } from "./tally.ts";
import type { Layout } from "../../model/user_function.ts";
import { applyParameters, type Opened } from "../../model/definition.ts";
import { Readout, type Sample } from "./readout.ts";

/** The options of `solve` that apply to each path of an ensemble. */
export const PATH_OPTIONS = [
  "method",
  "steps",
  "dt",
  "stops",
  "maxSteps",
  "rtol",
  "atol",
  "saveAt",
  "observe",
  "events",
  "parameters",
  "derivatives",
] as const;
/** The values of `PATH_OPTIONS`. */
export type PathOptions = Pick<SolveOptions, typeof PATH_OPTIONS[number]>;

/** A batch has at most this many paths, and fewer if they would hold more than this many doubles (16 MiB). */
const MAX_LANES = 256, BATCH_DOUBLES = 2 ** 21;
/** Paths that stop at events thin out, so more of them start together. */
const MAX_WATCHED = 2048;
/** The most doubles that one path may give. The tallies hold up to a hundred times as many. */
const MAX_WIDTH = 2 ** 22;

/**
 * The seed of path `index` in an ensemble with the given seed. Give it to `solve` to replay that path alone, or to
 * `brownianPath`, with the problem's span, to see its noise.
 *
 * For a count of steps that would be costly on a `brownianPath`, an `sde` or a `manifoldSde` draws its noise on the
 * steps themselves, in an ensemble and for any seed from 2³² on, which these are. Such a path ends where the seed's
 * `brownianPath` does, but differs on the way. To compare step sizes on one path, give a smaller seed or a `path`.
 *
 * @example
 * ```ts
 * import { ensemble, pathSeed, solve, stochasticOscillator } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = stochasticOscillator({ omegaSquared: 1, sigma: 1, y0: [0, 1], span: [0, 1] });
 * const { samples } = await ensemble(problem, { paths: 100, seed: 1, steps: 64, keep: true });
 * assert.equal(solve(problem, { seed: pathSeed(1, 42), steps: 64 }).final.get(0), samples?.get(42, 0));
 * ```
 */
export function pathSeed(seed: number, index: number): number {
  checkArguments("pathSeed", arguments, 2);
  const action = "find a path's seed", key = streamKey(checkSeed(action, seed), STREAMS.paths);
  // Counting on from a random place keeps the seeds of one ensemble distinct.
  return Math.floor(uniformAt(key, 0) * 2 ** 52) + checkInteger(action, "index", index, 0, 2 ** 52);
}

/** Solves paths of one problem, and gives what was asked of each: the state or `observe`, at the end or at `saveAt`. */
export class PathRunner {
  /** The times of the values. */
  readonly times: Float64Array;
  /** The layout of one path's values, and their number of doubles. */
  readonly layout: Layout & { readonly stacking?: Stacking };
  readonly width: number;
  readonly method: Method;
  /** The most paths that one call of `sample` should take, a power of two. */
  readonly lanes: number;
  readonly #problem: StochasticProblem;
  readonly #options: PathOptions;
  readonly #firstSeed: number;
  /** Whether all paths take the same steps. */
  readonly #together: boolean;
  /** The steps to which the paths are fitted, if they are. */
  readonly #cells?: number;
  /** How the paths run in WebAssembly, if they can. */
  readonly #plan?: LanePlan;
  readonly #readout: Readout;

  constructor(problem: StochasticProblem, options: PathOptions, seed: number) {
    const [tangent, stacked, stacking] = stackPaths(problem, options);
    [problem, options] = applyParameters("solve", tangent, stacked);
    const { events } = options, { start, span } = problem;
    const settings = resolveSettings(problem, options, PATH_OPTIONS);
    if (events !== undefined) checkEvents(events);
    this.#readout = new Readout(problem, options as Opened<PathOptions>);
    const { times, width, layout: { shape, complex } } = this.#readout;
    this.times = times;
    this.method = settings.method;
    this.#problem = problem;
    this.#options = options;
    this.#firstSeed = pathSeed(seed, 0);
    this.layout = { shape: shape.length > 0 ? shape : [1], complex, ...stacking && { stacking } };
    this.width = width;
    if (this.width > MAX_WIDTH) {
      throw new RangeError(
        `Cannot average ${describeShape(shape)} for each path: the limit is ${MAX_WIDTH} numbers. Save fewer times, ` +
          "or less of each state with `observe`",
      );
    }
    const { nextStop, compiled }: StochasticScheme = withWorkspace((space) =>
      this.method.prepare(problem, new Context(space, { ...settings, seed }))
    );
    const cells = this.#cells = fittedCells(problem, settings, this.#firstSeed);
    const apart = nextStop || problem.triggers || settings.adaptive || settings.atols ||
      this.method.denseOutput === "own" || cells !== fittedCells(problem, settings, Infinity);
    this.#together = !apart && !events?.length && Number.isFinite(span[1]);
    if (compiled && !apart) this.#plan = planLanes({ problem, settings, compiled, cells, events: events ?? [] });
    const each = (this.times.length + 6) * start.data.length + this.width + 2 * TREE_ROWS * problem.noiseDimension;
    this.lanes = blockAt(0, Math.min(this.#plan?.watch ? MAX_WATCHED : MAX_LANES, BATCH_DOUBLES / each));
  }

  /** Solves `count` paths from index `first` on. `paths` replaces their Brownian motions. */
  sample(first: number, count: number, paths?: readonly NoisePath[]): Sample {
    const sample = { values: new Float64Array(count * this.width), failed: new Uint8Array(count) };
    const seeds = new Float64Array(count).map((_, lane) => this.#firstSeed + first + lane);
    if (this.#plan && !paths) {
      const declined = solveInLanes(this.#plan, this.#readout, seeds, sample);
      for (const lane of declined) this.#solveAlone(sample, lane, { seed: seeds[lane] });
    } else if (this.#together && !paths) this.#solveTogether(sample, seeds);
    else seeds.forEach((seed, lane) => this.#solveAlone(sample, lane, paths ? { path: paths[lane] } : { seed }));
    return sample;
  }

  /** Solves one path through the driver. It returns the error if the path diverges. */
  replay(noise: { seed?: number; path?: NoisePath }): Solution | SolveError {
    try {
      const { saveAt } = this.#readout;
      return solve(this.#problem, { ...this.#options, observe: undefined, saveAt, progress: false, ...noise });
    } catch (thrown) {
      if (thrown instanceof SolveError) return thrown;
      throw thrown;
    }
  }

  #solveTogether(sample: Sample, seeds: Float64Array): void {
    const { steps, dt, stops, maxSteps, rtol, atol } = this.#options, { failed } = sample, { times } = this;
    const path = new BatchNoise(this.#problem, seeds, this.#cells);
    const state = this.#readout.state.data;
    const size = state.length;
    const batch = batchProblem(this.#problem, this.method, path, failed);
    let saved: Float64Array;
    try {
      saved = solve(batch, { steps, dt, stops, maxSteps, rtol, atol, saveAt: times, path, progress: false }).y.data;
    } catch (thrown) {
      if (thrown instanceof SolveError) return void failed.fill(1);
      throw thrown;
    }
    for (let lane = 0; lane < seeds.length; lane++) {
      for (let k = 0; k < times.length && !failed[lane]; k++) {
        for (let i = 0; i < size; i++) state[i] = saved[(k * seeds.length + lane) * size + i];
        if (!this.#readout.file(sample.values, lane, k, times[k])) failed[lane] = 1;
      }
    }
  }

  #solveAlone(sample: Sample, lane: number, noise: { seed?: number; path?: NoisePath }): void {
    const solution = this.replay(noise);
    if (solution instanceof SolveError || !this.#readout.fileSolution(sample.values, lane, solution)) {
      sample.failed[lane] = 1;
    }
  }
}
