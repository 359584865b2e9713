/** One run of the quasi-Newton method on pulses, under a guard against the exploitation of truncation error. */
import { BoxLbfgs } from "../../numeric/lbfgs.ts";
import { total } from "../../numeric/total.ts";
import type { ControlProblem } from "../cost/problem.ts";
import { clip } from "./constraints.ts";
import { type Aim, type Design, Landscape } from "./landscape.ts";
import { isOutgrown } from "./resampling.ts";

/** The iterations between two checks of the cost on halved steps. */
const CHECK_EVERY = 40;
/** The share of the cost, or of the goal, by which that check may differ. */
const AGREEMENT = 0.02;
/** A gate on several drives has many conditions, and gains from a long memory of steps, up to this many doubles. */
const REMEMBERED = 2 ** 18, MEMORY = [10, 100] as const;

/** Pulses on their way. They meet every limit. */
export interface Candidate extends Design {
  readonly duration: number;
  /** By the optimiser's own steps, under the guard. */
  readonly cost: number;
  /** What the forbidden levels add to the cost. */
  readonly burden: number;
}

/** What one run minimises, and when it ends. Without a penalty it ends at the goal. */
export interface Stage extends Aim {
  readonly maxIterations: number;
  /** The run ends when a round of iterations gains less than this share of the objective. */
  readonly stall: number;
  /** Ends the run after a round in which the pulse has outgrown its segments by this threshold. */
  readonly resample?: number;
  /** Ends the run after the iteration at hand. */
  readonly signal?: AbortSignal;
}

/** The state after one iteration. */
export interface Iterate {
  /** With the burden. */
  readonly cost: number;
  readonly duration: number;
  /** A rough count of the iteration's operations. */
  readonly work: number;
}

/** The cost with the burden. */
export function lossOf({ cost, burden }: Pick<Candidate, "cost" | "burden">): number {
  return cost + burden;
}

/**
 * Descends from `start`, and yields after each iteration. Left alone, a minimiser finds pulses on which the truncated
 * series is wrong in its favour. So each round of iterations is checked on halved steps; after a mismatch the steps
 * are refined, and the round is taken back unless it was a true gain.
 */
export function* descend(problem: ControlProblem, start: Design, stage: Stage): Generator<Iterate, Candidate> {
  const land = new Landscape(problem, start, stage);
  const { adjoint, lower, upper, objective, precondition } = land, { penalty, goal } = stage;
  const memory = problem.gentle ? clip(Math.floor(REMEMBERED / lower.length), MEMORY) : undefined;
  const begin = (x: Float64Array) => new BoxLbfgs(objective, x, { lower, upper, memory, firstStep: 0.1, precondition });
  const judge = (x: Float64Array, checked = land.check(x, true)) => ({ x, duration: land.duration(x), ...checked });
  const merit = (point: typeof best) => lossOf(point) + penalty * point.duration;
  let reach = adjoint.reach, done = 0, minimiser: BoxLbfgs | undefined;
  land.parts = adjoint.checked(adjoint.plan(land.load(land.start)), 2);
  // The descent goes on from `good`, which may overstep the walls. `best` is judged after its repair.
  let good = judge(land.start), best = good;
  const target = penalty === 0 ? (1 - 4 * AGREEMENT) * goal : -Infinity;
  for (let aim = target; done < stage.maxIterations && lossOf(best) > target && !stage.signal?.aborted;) {
    minimiser ??= begin(good.x);
    const end = Math.min(done + CHECK_EVERY, stage.maxIterations), before = lossOf(good) + land.overhead(good.x);
    let moving = true, seen = Infinity;
    while (moving && done < end && seen > aim && !stage.signal?.aborted) {
      const { evaluations, x } = minimiser;
      moving = minimiser.step();
      done++;
      seen = minimiser.value - land.overhead(x);
      const work = (minimiser.evaluations - evaluations) * total(land.parts) * adjoint.work;
      yield { cost: seen, duration: land.duration(x), work };
    }
    const x = minimiser.x.slice(), now = judge(x, land.check(x)), loss = lossOf(now);
    const gain = before - loss - land.overhead(x), allowed = AGREEMENT * Math.max(loss, goal);
    const mismatch = Math.abs(loss - seen), agrees = mismatch <= allowed, kept = agrees || AGREEMENT * gain > mismatch;
    const repaired = kept && land.walled ? judge(x) : now, sound = lossOf(repaired) <= loss + allowed;
    if (kept) good = now;
    if (kept && (!land.walled || merit(repaired) < merit(best))) best = repaired;
    if (lossOf(best) <= target) break;
    if (stage.resample && isOutgrown(problem, land.design(best.x).pulses[0], stage.resample)) break;
    const early = moving && done < end, stalled = !moving || (!early && gain <= stage.stall * before);
    if (agrees && stalled && sound) break;
    // A round that ended at its aim has left no room for the repair.
    if (early && !sound) aim = Math.min(aim, seen) / 4;
    else if (kept) land.tighten(x, stalled || gain < lossOf(repaired) - loss);
    // Either the pulse has outgrown its steps, or steps of this reach are too long for it.
    const wanted = adjoint.plan(land.load(x), reach), outgrown = wanted.some((count, s) => count > land.parts[s]);
    if (!agrees && !outgrown) reach /= 2;
    const finer = (count: number, s: number) => outgrown ? clip(wanted[s], [count, 4 * count]) : 2 * count;
    const parts = agrees ? wanted : land.parts.map(finer);
    if (!adjoint.fits(parts, 2)) break;
    land.parts = parts;
    if (!agrees) {
      good = judge(good.x, land.check(good.x));
      best = land.walled ? judge(best.x) : good;
    }
    if (kept) minimiser.refresh();
    else minimiser = undefined;
  }
  const { cost, burden } = best, design = land.design(best.x);
  return { ...design, duration: design.pulses[0].duration, cost, burden };
}
