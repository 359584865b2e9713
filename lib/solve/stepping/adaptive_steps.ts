import { copy } from "../../array/dense.ts";
import { StepFailure } from "../../core/context.ts";
import type { Leap, Problem, Scheme } from "../../core/contracts.ts";
import { lateStart, timeSlack } from "../../core/schedule.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import { Listener, listenWith } from "../../model/listener.ts";
import { Lookout } from "../lookout/lookout.ts";
import type { Position } from "../lookout/position.ts";
import type { StepJudge } from "./controller.ts";
import type { Itinerary } from "./itinerary.ts";
import type { Settings } from "./options.ts";
import { diagnose, MAX_RUN, type Standpoint } from "./trial.ts";

/** The first adaptive step, as a share of the span. The controller corrects it within a few tries. */
const FIRST_SHARE = 1e-3;
/** Without `maxStep`, a step is held to the scheme's time scale, but to no less and no more than these shares. */
const LEAST_LIMIT = 1 / 1024, GREATEST_LIMIT = 1 / 16;
/** Steps that grow by less than this are held back by their error, and need no time scale. */
const EAGER_GROWTH = 1.5;
/** A step may be stretched by this factor to reach a stop, which avoids a sliver of a step after it. */
const STRETCH = 1.001;
/** What is left of a step after it gave values that are not finite. */
const RETREAT = 0.2;
/** Rejections in a row. At `RETREAT` each, fewer than this cross the whole range of doubles. */
const MAX_REJECTIONS = 1000;

/** Steps whose length follows from the tolerance, by the driver's controller or by the scheme's own choice. */
export class AdaptiveSteps {
  /** The error estimate of the latest step, in units of the tolerance. */
  errorSize = NaN;
  readonly #problem: Problem;
  readonly #settings: Settings;
  readonly #scheme: Scheme;
  readonly #itinerary: Itinerary;
  readonly #here: Standpoint;
  readonly #error: Float64Array;
  readonly #listener = new Listener();
  readonly #lookout?: Lookout;
  readonly #leap?: Leap;
  /** A time and a state, on their way to `keep`. */
  #row?: Float64Array;
  #judge?: StepJudge;
  /** The power of h that the judge was started for. */
  #power?: number;
  /** The length of the next step. */
  #proposal: number;

  constructor(problem: Problem, settings: Settings, scheme: Scheme, itinerary: Itinerary, here: Standpoint) {
    const [first, last] = problem.span;
    this.#problem = problem;
    this.#settings = settings;
    this.#scheme = scheme;
    this.#itinerary = itinerary;
    this.#here = here;
    this.#error = here.context.workspace.floats(here.y.length);
    const lookout = new Lookout(problem, settings, here.context, scheme, (jumps) => itinerary.meet(jumps, here.t));
    if (!lookout.idle) this.#lookout = lookout;
    const guess = Math.max(FIRST_SHARE * itinerary.length(first), 64 * timeSlack(first));
    this.#proposal = Math.min(settings.firstStep ?? guess, settings.maxStep ?? Infinity);
    if (settings.mayLeap && scheme.leap) {
      this.#leap = { t: first, from: first, stop: last, until: last, most: 1, maxStep: Infinity, keep: undefined };
    }
  }

  /** Where the solve stands. */
  get position(): Position {
    return this.#itinerary.position(this.#here);
  }

  /** The solve goes on from a state that the steps did not lead to. */
  reset(): void {
    this.#lookout?.reset();
  }

  /** Holds the next step to this length. */
  shorten(longest: number): void {
    this.#proposal = Math.min(this.#proposal, longest);
  }

  /**
   * Lets the scheme take steps of its own choice, if it can. The two ends of the last are then in `previous` and `y`,
   * and their times in the result. It is undefined if no step was taken.
   */
  leap(until: number, allowed: number, keep: Leap["keep"]): Leap | undefined {
    const leap = this.#leap, { t, y, previous, context } = this.#here;
    if (!leap) return undefined;
    leap.t = t;
    leap.until = until;
    leap.most = until === t ? 1 : Math.min(allowed, MAX_RUN);
    leap.maxStep = this.#limit(1);
    leap.keep = keep;
    if (!this.#lookout || this.#scheme.foresees) leap.stop = this.#itinerary.stop;
    else this.#lookout.bound(leap, this);
    const next = this.#error, count = this.#scheme.leap!(leap, y, previous, next);
    if (count === 0) return undefined;
    copy(y, next);
    this.#proposal = Math.abs(leap.t - leap.from);
    context.stats.steps += count;
    return leap;
  }

  /** After a compiled step, takes up to `allowed` more while they end before `until`. All but the last go to `keep`. */
  runOn(until: number, allowed: number, keep: Leap["keep"]): void {
    const here = this.#here, itinerary = this.#itinerary, { express } = this.#scheme;
    for (let left = Math.min(allowed, MAX_RUN); left > 0 && express?.ran; left--) {
      const { t, y } = here;
      if (t === itinerary.stop || (until - t) * itinerary.direction <= timeSlack(t)) return;
      if (keep) {
        const row = this.#row ??= here.context.workspace.floats(1 + y.length);
        row[0] = t;
        for (let i = 0; i < y.length; i++) row[1 + i] = y[i];
        keep(row, 1);
      }
      this.step();
    }
  }

  /** Takes one step that meets the tolerance. */
  step(): void {
    const { position } = this;
    const { t, direction } = position;
    const error = this.#error;
    const itinerary = this.#itinerary;
    const lookout = this.#lookout;
    if (lookout) this.#proposal = lookout.clear(position, this.#proposal);
    const room = Math.abs(itinerary.stop - t);
    for (let rejections = 0;; rejections++) {
      const scheme = this.#scheme;
      if (scheme.errorPower !== this.#power) {
        this.#judge = this.#settings.controller.start(this.#power = scheme.errorPower!);
      }
      const judge = this.#judge!, wanted = this.#proposal, cut = wanted * (rejections > 0 ? 1 : STRETCH) >= room;
      // Where `maxStep` forbids the stretch, two halves reach the stop.
      const fits = room <= (this.#settings.maxStep ?? room) + timeSlack(t);
      const target = cut && fits ? itinerary.stop : t + direction * (cut ? room / 2 : wanted);
      const h = target - t, length = Math.abs(h);
      const estimate = this.#attemptListening(h), finite = estimate < Infinity;
      if (estimate < 0) return this.step();
      const size = finite && lookout ? lookout.judge(position, h, this.#here.previous, error, estimate) : estimate;
      const accepted = finite && judge.accepts(size, length);
      const factor = finite ? judge.factor(size, accepted, length) : RETREAT;
      const next = length * (this.#scheme.amend?.(factor, accepted) ?? factor);
      if (accepted && h !== 0) {
        // A step that a stop cut short says little about how long steps may be.
        this.#proposal = Math.min(cut && next >= length ? Math.max(next, wanted) : next, this.#limit(next / length));
        this.errorSize = estimate;
        lookout?.review(position, h, estimate);
        return this.#here.commit(target, 1);
      }
      this.#here.context.stats.rejected++;
      if (!(next > timeSlack(t)) || h === 0 || rejections >= MAX_REJECTIONS) throw this.#stalled(h, finite);
      this.#proposal = Math.min(next, this.#settings.maxStep ?? Infinity);
    }
  }

  /** `#attempt`, which also takes up the stops of the signals that it reads. It gives −1 if they call for a new try. */
  #attemptListening(h: number): number {
    const outer = listenWith(this.#listener);
    let size: number;
    try {
      size = this.#attempt(h);
    } finally {
      listenWith(outer);
    }
    const stops = this.#listener.newStops(this.#here.t, h);
    return stops && this.#itinerary.meet(stops, this.#here.t) ? -1 : size;
  }

  /** Tries a step, and returns its error in units of the tolerance; NaN if it failed. */
  #attempt(h: number): number {
    const { t, y, previous } = this.#here;
    try {
      this.#scheme.step(t, h, y, previous, this.#error);
    } catch (failure) {
      if (failure instanceof StepFailure) return NaN;
      throw failure;
    }
    if (!allFinite(previous)) return NaN;
    const { express } = this.#scheme;
    return express?.ran && express.errorSize >= 0
      ? express.errorSize
      : this.#settings.errorNorm(this.#error, y, previous);
  }

  #limit(growth: number): number {
    if (this.#settings.maxStep !== undefined) return this.#settings.maxStep;
    if (this.#problem.autonomous) return Infinity;
    const scale = growth > EAGER_GROWTH ? this.#scheme.timeScale?.() ?? Infinity : Infinity;
    const length = this.#itinerary.length(this.#here.t);
    const limit = scale < GREATEST_LIMIT * length ? Math.max(scale, LEAST_LIMIT * length) : GREATEST_LIMIT * length;
    return Math.max(limit, 64 * timeSlack(this.#here.t));
  }

  #stalled(h: number, finite: boolean): StepFailure {
    if (!finite) {
      return new StepFailure(
        `${diagnose(this.#scheme, this.#here, h, this.#error) ?? "the state overflows"}, however short the step`,
      );
    }
    return new StepFailure(
      `no step meets the tolerance, and the last one tried was ${Math.abs(h).toPrecision(2)} long. ` +
        `${lateStart(this.#problem.span, this.#here.t)}The solution may ` +
        "blow up here. If a coefficient jumps here, list the time in `stops`; otherwise loosen `rtol` and `atol`",
    );
  }
}
