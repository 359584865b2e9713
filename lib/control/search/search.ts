/**
 * The search for a short pulse. One attempt first meets the target roughly, then shortens the pulse under a penalty on
 * its duration, and lowers that penalty until the goal is met. The landscape has many minima, so attempts are repeated.
 */
import { type RandomSource, randomSource } from "../../numeric/random/random.ts";
import { type Candidate, clip, descend, type Iterate, type Stage } from "./descent.ts";
import type { ControlProblem } from "../cost/problem.ts";
import type { Settings } from "./settings.ts";
import type { Pulse } from "../pulse/spline.ts";
import { bestRotation, Starts } from "./starts.ts";
import { verifyPulse } from "../cost/verify.ts";

const DEFAULT_RESTARTS = 64;
/** The default restarts end after about this many floating-point operations; a search without success gets 4 times more. */
const EFFORT = 2e10;
/** As shares of the cost of doing nothing: the rough goal, and the first penalty times the duration. */
const ROUGH = 0.003, PRESSURE = 0.03;
/** The first penalty is lowered by a random factor, down to this. */
const GENTLEST = 0.05;
/** Until a pulse succeeds, each attempt is this much longer than the last, for this many rungs. */
const GROWTH = 1.4, RUNGS = 16;
/** No rung is longer than this many radians of the drift. */
const LONGEST = 2000;
/** A pulse must be shorter by this share to replace the best. */
const WORTH = 1e-4;
/** The search aims at this share of the goal, so that a replay by a less exact solver meets the goal too. */
const MARGIN = 0.9;
const MAX_STAGES = 16;

/** The end of a stage, and the iterations that led there from the stage before. */
export interface Milestone extends Candidate {
  readonly penalty: number;
  readonly iterates: readonly Iterate[];
  readonly previous?: Milestone;
}

type Steps<Result> = Generator<Iterate, Result>;

/** A search that its caller drives, one iteration at a time. */
export class Search {
  /** The most attempts. */
  readonly attempts: number;
  /** The attempts that have ended. */
  done = 0;
  /** The iterations of all attempts. */
  iterations = 0;
  /** The best pulse so far. Its cost is that of an independent solve. */
  best: Milestone | undefined;
  readonly #problem: ControlProblem;
  readonly #settings: Settings;
  /** The cost of doing nothing, but at most 1: the scale of all costs. */
  readonly #idle: number;
  /** A rough count of the operations in one step of a pass. */
  readonly #stepCost: number;
  readonly #random: RandomSource;
  #effort = 0;

  constructor(problem: ControlProblem, settings: Settings) {
    this.#problem = problem;
    this.#settings = { ...settings, goal: MARGIN * settings.goal };
    this.#random = randomSource(settings.seed);
    this.attempts = 1 + (settings.restarts ?? DEFAULT_RESTARTS);
    this.#idle = Math.min(1, bestRotation(problem, undefined, settings.start?.pulse.smoothness ?? 1).cost);
    const [n, count] = problem.sectors[0].from.shape;
    this.#stepCost = n === 2 ? 600 * (1 + problem.sectors.length) : 2e4 + 200 * n * n * count;
  }

  /** Whether the best pulse meets the goal with the margin. */
  get converged(): boolean {
    return this.best !== undefined && this.best.cost <= this.#settings.goal;
  }

  /** Whether the best pulse is worth searching around. A penalty of the user's choice may hold it above the goal. */
  get #promising(): boolean {
    const penalty = this.#settings.penalties?.at(-1) ?? 0, { cost, pulse } = this.best!;
    return this.converged || cost < Math.min(penalty * pulse.duration, this.#idle) / 4;
  }

  /** Runs the attempts. It leaves a `best`, even if the signal has fired before it starts. */
  *run(): Steps<void> {
    const settings = this.#settings, { start, duration: bounds, timeScale } = settings;
    const random = this.#random, starts = new Starts(this.#problem, settings, random);
    const shortest = Math.max(bounds[0], Math.PI * timeScale);
    const fresh = (duration: number) => starts.disturb(starts.flat(duration), duration);
    for (let rung = 0; this.done < this.attempts && !this.#finished(); this.done++) {
      const { best } = this;
      if (!best && start) yield* this.#attempt(start.pulse, start.theta, undefined, 8);
      else if (!best && this.#idle <= settings.goal) yield* this.#attempt(starts.flat(bounds[0]));
      else if (best && this.#promising) {
        const hop = this.done % 2 === 0, stretch = hop ? 0.9 + 0.2 * random.uniform() : 0.75 + 0.35 * random.uniform();
        const duration = clip(stretch * best.pulse.duration, bounds);
        if (hop) yield* this.#attempt(starts.disturb(best.pulse, duration), best.theta, best);
        else yield* this.#attempt(fresh(duration));
      } else {
        const duration = clip(shortest * GROWTH ** rung, bounds);
        // At the user's own bound the ladder stays; past ours it starts again.
        if (duration < bounds[1]) rung = starts.radians(GROWTH * duration) < LONGEST ? (rung + 1) % RUNGS : 0;
        yield* this.#attempt(fresh(duration));
      }
    }
    // If the goal is out of reach, at least come as near as possible.
    if (!this.converged && !settings.penalties) this.#offer(yield* this.#stage(this.best!, 0, { stall: 1e-3 }));
  }

  #finished(): boolean {
    const { restarts, signal, duration, penalties } = this.#settings;
    if (!this.best) return false;
    if (signal?.aborted || (restarts === undefined && this.#effort > (this.#promising ? EFFORT : 4 * EFFORT))) {
      return true;
    }
    const shortens = penalties?.some((penalty) => penalty > 0) ?? true;
    return this.converged && (!shortens || this.best.pulse.duration <= duration[0] * (1 + WORTH));
  }

  /** Descends from one start. It may grow only by a factor, since its segments must go on resolving the dynamics. */
  *#attempt(pulse: Pulse, theta?: number, previous?: Milestone, growth = 2): Steps<void> {
    const { penalties, goal, duration: bounds } = this.#settings;
    const duration = [bounds[0], clip(growth * clip(pulse.duration, bounds), bounds)] as const;
    theta ??= bestRotation(this.#problem, pulse, pulse.smoothness).theta;
    // A stage of no iterations brings the start within the bounds.
    let now = yield* this.#stage({ pulse, theta }, 0, { maxIterations: 0 }, previous);
    if (!this.best) this.#offer(now);
    if (penalties) {
      for (const penalty of penalties) now = yield* this.#stage(now, penalty, { duration, stall: 1e-5 });
      return this.#offer(now);
    }
    const fixed = bounds[0] === bounds[1], rough = fixed ? goal : Math.max(goal, ROUGH * this.#idle);
    now = yield* this.#stage(now, 0, { duration, goal: rough, stall: 0.05 });
    this.#offer(now);
    // Much pressure is quick, but pushes some pulses over into a shorter family that cannot meet the goal.
    let penalty = PRESSURE * GENTLEST ** this.#random.uniform() * Math.max(this.#idle, goal) / now.pulse.duration;
    for (let stage = 0, before = Infinity; !fixed && stage < MAX_STAGES && now.cost < 30 * rough; stage++) {
      now = yield* this.#stage(now, penalty, { duration, stall: stage === 0 ? 1e-3 : 1e-4 });
      this.#offer(now);
      if (now.cost <= goal || now.cost > 0.9 * before) break;
      // The least cost is convex in the duration near its zero, with the slope −λ here. So the goal lies beyond this.
      const hope = now.pulse.duration + (now.cost - goal) / penalty;
      if (this.converged && hope > (1 - WORTH) * this.best!.pulse.duration) break;
      // The cost falls as λ², so this aims a little below the goal.
      penalty *= Math.max(0.1, Math.sqrt(0.4 * goal / now.cost));
      before = now.cost;
    }
  }

  *#stage(
    start: Omit<Candidate, "cost"> | Milestone,
    penalty: number,
    changes: Partial<Stage>,
    previous = "iterates" in start ? start : undefined,
  ): Steps<Milestone> {
    const descent = descend(this.#problem, start, { ...this.#settings, stall: 0, penalty, ...changes });
    const iterates: Iterate[] = [];
    for (let step = descent.next();; step = descent.next()) {
      if (step.done) return { ...step.value, penalty, iterates, previous };
      this.iterations++;
      this.#effort += step.value.steps * this.#stepCost;
      iterates.push(step.value);
      yield step.value;
    }
  }

  /**
   * The user's last penalty decides, if there is one. Otherwise meeting the goal comes first; then the shorter pulse
   * wins, or else the one with the lower cost.
   */
  #beats({ cost, pulse }: Candidate): boolean {
    if (!this.best) return true;
    const penalty = this.#settings.penalties?.at(-1), { best } = this;
    if (penalty) return cost + penalty * pulse.duration < (1 - WORTH) * (best.cost + penalty * best.pulse.duration);
    if (!this.converged) return cost < this.best.cost * (1 - WORTH) || cost <= this.#settings.goal;
    return cost <= this.#settings.goal && pulse.duration < (1 - WORTH) * this.best.pulse.duration;
  }

  #offer(milestone: Milestone): void {
    if (!this.#beats(milestone)) return;
    const { cost } = verifyPulse(this.#problem, milestone.pulse, { theta: milestone.theta });
    const verified = { ...milestone, cost };
    if (this.#beats(verified)) this.best = verified;
  }
}
