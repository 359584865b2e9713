/** Solves many points of a sweep by the Taylor method, several at a time. Each lane takes its own steps. */
import type { FieldProblem, Problem } from "../../core/contracts.ts";
import { originOf } from "../../core/methods.ts";
import { Stops } from "../../core/schedule.ts";
import { inTier } from "../../platform/tier.ts";
import type { Settings } from "../../solve/stepping/options.ts";
import { withWorkspace, type Workspace } from "../../wasm/workspace.ts";
import { jetCost, type Kernel } from "./kernel.ts";
import { kernelFor, orderFor, type TaylorOptions } from "./taylor_series.ts";
import { Tracks } from "./tracks.ts";

/** Points that share a program and a span. */
export interface Points {
  readonly count: number;
  /** The times to save, in the order of the solve. A point ends at the last. */
  readonly times: ArrayLike<number>;
  /** The user's `stops`. Those of the formulas are found for each point. */
  readonly stops?: readonly number[];
  /** Fills the initial state and the packed parameters of point k, or returns false to skip it. */
  load(k: number, y0: Float64Array, packed: Float64Array): boolean | void;
  /** Takes the state of point k at `times[row]`, which is valid during the call. */
  save(k: number, row: number, y: Float64Array): void;
  /** Point k is singular, stiff or very long, and needs an ordinary solve. Some of its rows may have been saved. */
  decline(k: number): void;
}

/** The most operations in a jet for which two lanes are quicker than two solves. */
const MAX_COST = 4000;
/** A point that takes more steps may be stiff, and an ordinary solve can tell. */
const MAX_STEPS = 50_000;

/** A lane's point, the next row that it saves, and its steps so far. */
interface Lane {
  point: number;
  row: number;
  steps: number;
  stops: Stops;
}

function solveAll(
  problem: FieldProblem,
  kernel: Kernel,
  settings: Settings,
  points: Points,
  workspace: Workspace,
): void {
  const program = problem.program!(), tracks = new Tracks(program, kernel, workspace), { times } = points;
  const [first, last] = problem.span;
  const direction = last < first ? -1 : 1;
  const maxSteps = Math.min(settings.maxSteps, MAX_STEPS);
  const [y, packed] = [1, 2].map((input) => workspace.floats(program.inputs[input].length));
  const lanes = Array<Lane | undefined>(kernel.lanes).fill(undefined), longest = settings.maxStep ?? Infinity;
  let next = 0;

  /** Gives a lane the next point that needs steps. */
  function refill(lane: number): void {
    for (lanes[lane] = undefined; next < points.count && !lanes[lane]; next++) {
      if (points.load(next, y, packed) === false) continue;
      let row = 0;
      while (times[row] === first) points.save(next, row++, y);
      if (row === times.length) continue;
      lanes[lane] = { point: next, row, steps: 0, stops: new Stops(points.stops ?? [], direction) };
      tracks.setParameters(lane, packed);
      tracks.place(lane, first, y, first);
    }
  }

  /** Deals with the last of `tried` steps, and says whether the point goes on. */
  function follow(lane: number, progress: Lane, tried: number): boolean {
    const outcome = tracks.review(lane, tried), from = tracks.time(lane, tried - 1), t = tracks.time(lane, tried);
    if (outcome === "failed" || (progress.steps += tried) > maxSteps) return points.decline(progress.point), false;
    tracks.resume(lane, outcome === "again" ? tried - 1 : tried);
    if (outcome === "again") return true;
    for (; (t - times[progress.row]) * direction >= 0; progress.row++) {
      if (t === times[progress.row]) tracks.state(lane, tried, y);
      else tracks.evaluate(lane, times[progress.row] - from, y);
      points.save(progress.point, progress.row, y);
    }
    if (outcome === "turn") {
      tracks.state(lane, tried, y);
      tracks.place(lane, t, y, t);
    }
    return progress.row < times.length;
  }

  tracks.setTolerance(settings);
  lanes.forEach((_, lane) => refill(lane));
  for (let busy; (busy = lanes.findIndex(Boolean)) >= 0;) {
    lanes.forEach((progress, lane) => {
      if (!progress) return;
      const stop = progress.stops.after(tracks.time(lane, 0));
      tracks.aim(lane, (last - stop) * direction > 0 ? stop : last, times[progress.row], longest);
    });
    lanes.forEach((progress, lane) => progress || tracks.imitate(lane, busy));
    const tried = tracks.run(Infinity);
    lanes.forEach((progress, lane) => progress && !follow(lane, progress, tried) && refill(lane));
  }
}

/** The kernel with several lanes, unless the problem is too large to gain by them. */
export function laneKernel(problem: FieldProblem, order: number): Kernel | undefined {
  return jetCost(problem.program!(), order) > MAX_COST ? undefined : kernelFor(problem, order, 2);
}

/**
 * A way to solve many points of a problem, if the settings are those of an adaptive Taylor method and the program is
 * small. A point's result does not depend on the others. It meets the tolerance, but may differ from that of `solve`.
 */
export function lanesFor(problem: Problem, settings: Settings): ((points: Points) => void) | undefined {
  const recipe = originOf(settings.method), field = problem as FieldProblem;
  if (recipe?.builder !== "taylorSeries" || !settings.mayLeap || problem.triggers) return undefined;
  const order = (recipe.args[0] as TaylorOptions).order ?? orderFor(settings);
  const kernel = inTier(laneKernel)(field, order);
  if (!kernel) return undefined;
  return (points) => withWorkspace((workspace) => solveAll(field, kernel, settings, points, workspace));
}
