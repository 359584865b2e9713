/**
 * The search for a short pulse. One attempt first meets the target roughly, then shortens the pulse under a penalty on
 * its duration, and lowers that penalty until the goal is met. The landscape has many minima, so attempts are repeated.
 */
import { type RandomSource, randomSource } from "../../numeric/random/random.ts";
import { type ControlProblem, isLossy } from "../cost/problem.ts";
import { type Verification, verifyPulse } from "../cost/verify.ts";
import type { Pulse } from "../pulse/spline.ts";
import { clip } from "./constraints.ts";
import { type Candidate, descend, type Iterate, lossOf, type Stage } from "./descent.ts";
import type { Design } from "./landscape.ts";
import { isOutgrown, resampled } from "./resampling.ts";
import type { Settings } from "./settings.ts";
import { bestRotation, Starts } from "./starts.ts";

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
/** Under decay, the default restarts end once this many in a row have lowered a decent cost by less than this share. */
const PATIENCE = 3, PROGRESS = 0.02;
/** A pulse that misses its goal on the clock is given up to this many more ticks. */
const SPARE_TICKS = 2;

/** The end of a stage, and the iterations that led there from the stage before. */
export interface Milestone extends Candidate {
  readonly penalty: number;
  readonly iterates: readonly Iterate[];
  readonly previous?: Milestone;
  /** The independent solve that `cost` comes from, if there has been one. */
  readonly verification?: Verification;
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
  /** The best pulse so far. Once it is promising, and at the end, its cost is that of an independent solve. */
  best: Milestone | undefined;
  readonly #problem: ControlProblem;
  readonly #settings: Settings;
  /** The cost of doing nothing, but at most 1: the scale of all costs. */
  readonly #idle: number;
  readonly #random: RandomSource;
  readonly #starts: Starts;
  #effort = 0;
  /** The latest attempt that has made progress. */
  #fruitful = 0;

  constructor(problem: ControlProblem, settings: Settings) {
    this.#problem = problem;
    this.#settings = { ...settings, goal: MARGIN * settings.goal };
    this.#random = randomSource(settings.seed);
    this.#starts = new Starts(problem, this.#settings, this.#random);
    this.attempts = 1 + (settings.restarts ?? DEFAULT_RESTARTS);
    this.#idle = Math.min(1, bestRotation(problem, undefined, this.#starts.smoothness).cost);
  }

  /** Whether the best pulse meets the goal with the margin. */
  get converged(): boolean {
    return this.best !== undefined && this.best.cost <= this.#settings.goal;
  }

  /** Whether the best pulse is worth searching around. A penalty of the user's choice may hold it above the goal. */
  get #promising(): boolean {
    const penalty = this.#settings.penalties?.at(-1) ?? 0, { cost, duration } = this.best!;
    return this.converged || cost < Math.min(penalty * duration, this.#idle) / 4;
  }

  /** Runs the attempts. It leaves a `best`, even if the signal has fired before it starts. */
  *run(): Steps<void> {
    const settings = this.#settings, { start, duration: bounds, timeScale } = settings;
    const random = this.#random, starts = this.#starts;
    // A drive that cannot be turned off must not carry the first pulse past its target.
    const floor = settings.leastRate - this.#problem.rates[0];
    const shortest = Math.max(bounds[0], Math.min(Math.PI * timeScale, 1 / floor));
    const fresh = (duration: number) => starts.disturb(starts.flat(duration), duration, this.done === 0);
    for (let rung = 0; this.done < this.attempts && !this.#finished(); this.done++) {
      const { best } = this;
      if (!best && start) {
        const pulses = starts.fitted(start.pulses, clip(start.pulses[0].duration, bounds));
        yield* this.#attempt(pulses, start.theta, undefined, 8);
      } else if (!best && this.#idle <= settings.goal) yield* this.#attempt(starts.flat(bounds[0]));
      else if (best && this.#promising) {
        const hop = this.done % 2 === 0, stretch = hop ? 0.9 + 0.2 * random.uniform() : 0.75 + 0.35 * random.uniform();
        const duration = clip(stretch * best.duration, bounds);
        if (hop) yield* this.#attempt(starts.disturb(best.pulses, duration), best.theta, best);
        else yield* this.#attempt(fresh(duration));
      } else {
        const duration = clip(shortest * GROWTH ** rung, bounds);
        // At the user's own bound the ladder stays; past ours it starts again.
        if (duration < bounds[1]) rung = starts.radians(GROWTH * duration) < LONGEST ? (rung + 1) % RUNGS : 0;
        yield* this.#attempt(fresh(duration));
      }
    }
    // If the goal is out of reach, at least come as near as possible.
    if (!this.converged && !settings.penalties) {
      yield* this.#deliver(yield* this.#stage(this.best!, 0, { stall: 1e-3 }));
    }
    this.best = this.#verified(this.best!);
  }

  #finished(): boolean {
    const { restarts, signal, duration, penalties } = this.#settings;
    if (!this.best) return false;
    const resigned = isLossy(this.#problem) && !this.converged && this.best.cost < this.#idle / 10 &&
      this.done > this.#fruitful + PATIENCE;
    const spent = resigned || this.#effort > (this.#promising ? EFFORT : 4 * EFFORT);
    if (signal?.aborted || (restarts === undefined && spent)) return true;
    const shortens = penalties?.some((penalty) => penalty > 0) ?? true;
    return this.converged && (!shortens || this.best.duration <= duration[0] * (1 + WORTH));
  }

  /** Descends from one start. It may grow only by a factor, since its segments must go on resolving the dynamics. */
  *#attempt(pulses: readonly Pulse[], theta?: number, previous?: Milestone, growth = 2): Steps<void> {
    const { penalties, goal, duration: bounds, clock } = this.#settings;
    const duration = [bounds[0], clip(growth * clip(pulses[0].duration, bounds), bounds)] as const;
    theta ??= bestRotation(this.#problem, pulses, pulses[0].smoothness).theta;
    // A stage of no iterations brings the start within the bounds.
    let now = yield* this.#stage({ pulses, theta }, 0, { maxIterations: 0 }, previous);
    if (!this.best) this.#offer(clock ? yield* this.#onClock(now, 0, { maxIterations: 0 }) : now);
    if (penalties) {
      for (const penalty of penalties) now = yield* this.#stage(now, penalty, { duration, stall: 1e-5 });
      return yield* this.#deliver(now);
    }
    const fixed = bounds[0] === bounds[1], rough = fixed ? goal : Math.max(goal, ROUGH * this.#idle);
    now = yield* this.#stage(now, 0, { duration, goal: rough, stall: 0.05 });
    // Steps leave their clock while the duration changes, and only the last stage is brought back to it.
    if (!clock) this.#offer(now);
    // Much pressure is quick, but pushes some pulses over into a shorter family that cannot meet the goal.
    const pressure = PRESSURE * GENTLEST ** this.#random.uniform() * Math.max(this.#idle, goal);
    let penalty = pressure / now.duration;
    for (let stage = 0, before = Infinity; !fixed && stage < MAX_STAGES && now.cost < 30 * rough; stage++) {
      const longer = now.duration;
      now = yield* this.#stage(now, penalty, { duration, stall: stage === 0 ? 1e-3 : 1e-4 });
      if (!clock) this.#offer(now);
      // A pulse that has shrunk so far has left the scale for which its penalty and its units were chosen.
      if (now.duration < longer / 3 && now.duration > 2 * bounds[0]) {
        penalty = pressure / now.duration;
        continue;
      }
      if (now.cost <= goal || now.cost > 0.9 * before) break;
      // The least cost is convex in the duration near its zero, with the slope −λ here. So the goal lies beyond this.
      const hope = now.duration + (now.cost - goal) / penalty;
      if (this.converged && hope > (1 - WORTH) * this.best!.duration) return;
      // The cost falls as λ², so this aims a little below the goal.
      penalty *= Math.max(0.1, Math.sqrt(0.4 * goal / now.cost));
      before = now.cost;
    }
    yield* this.#deliver(now);
  }

  /** Offers the end of a descent. If the forbidden levels hold it above the goal, it may take the last bit without them. */
  *#deliver(end: Milestone): Steps<void> {
    const { goal, clock, duration: bounds } = this.#settings;
    let now = end;
    for (let spare = 0; clock && bounds[0] < bounds[1] && spare <= SPARE_TICKS; spare++) {
      now = yield* this.#onClock(end, spare, { stall: 0.01 });
      if (now.cost <= goal || end.cost > goal) break;
    }
    this.#offer(now);
    if (now.cost <= goal || now.cost > now.burden || isLossy(this.#problem)) return;
    const last = yield* this.#stage(now, 0, { duration: [now.duration, now.duration], weight: 0, stall: 0.05 });
    if (last.cost <= goal) this.#offer(last);
  }

  /** Descends on the next whole number of ticks, and `spare` more. */
  *#onClock(start: Milestone, spare: number, changes: Partial<Stage>): Steps<Milestone> {
    const clock = this.#settings.clock!, ticks = Math.ceil(start.duration / clock * (1 - 1e-9)) + spare;
    const duration = clip(ticks * clock, this.#settings.duration), pulses = this.#starts.fitted(start.pulses, duration);
    return yield* this.#stage({ pulses, theta: start.theta }, 0, { ...changes, duration: [duration, duration] }, start);
  }

  /** Descends under one penalty. A pulse that outgrows its segments gets more, and goes on with the iterations left. */
  *#stage(
    start: Design | Milestone,
    penalty: number,
    changes: Partial<Stage>,
    previous = "iterates" in start ? start : undefined,
  ): Steps<Milestone> {
    const problem = this.#problem, { resample, signal } = this.#settings;
    let now = yield* this.#descend(start, penalty, changes, previous);
    let left = changes.maxIterations ?? this.#settings.maxIterations;
    while (resample && !signal?.aborted && isOutgrown(problem, now.pulses[0], resample)) {
      left -= now.iterates.length;
      const finer = { pulses: [resampled(problem, now.pulses[0], resample)], theta: now.theta };
      now = yield* this.#descend(finer, penalty, { ...changes, maxIterations: left }, now);
    }
    return now;
  }

  *#descend(start: Design, penalty: number, changes: Partial<Stage>, previous?: Milestone): Steps<Milestone> {
    const weight = this.#problem.forbidden?.weight ?? 0, iterates: Iterate[] = [];
    const descent = descend(this.#problem, start, { ...this.#settings, stall: 0, penalty, weight, ...changes });
    for (let step = descent.next();; step = descent.next()) {
      if (step.done) return { ...step.value, penalty, iterates, previous };
      this.iterations++;
      this.#effort += step.value.work;
      iterates.push(step.value);
      yield step.value;
    }
  }

  /**
   * The user's last penalty decides, if there is one. Otherwise meeting the goal comes first; then the shorter pulse
   * wins, or else the one with the lower cost.
   */
  #beats(rival: Candidate): boolean {
    if (!this.best) return true;
    const { penalties, goal } = this.#settings, penalty = penalties?.at(-1), { best } = this;
    const merit = (candidate: Candidate) => lossOf(candidate) + (penalty ?? 0) * candidate.duration;
    const better = merit(rival) < (1 - WORTH) * merit(best);
    if (penalty) return better;
    if (!this.converged) return better || rival.cost <= goal;
    return rival.cost <= goal && rival.duration < (1 - WORTH) * best.duration;
  }

  #verified(milestone: Milestone): Milestone {
    const verification = milestone.verification ??
      verifyPulse(this.#problem, milestone.pulses, { theta: milestone.theta });
    return { ...milestone, cost: verification.cost, verification };
  }

  #offer(milestone: Milestone): void {
    if (!this.#beats(milestone)) return;
    const decisive = milestone.cost <= this.#settings.goal || (this.#settings.penalties && this.best);
    const rival = decisive ? this.#verified(milestone) : milestone;
    if (!this.#beats(rival)) return;
    if (!this.best || rival.cost < (1 - PROGRESS) * this.best.cost) this.#fruitful = this.done;
    this.best = rival;
  }
}
