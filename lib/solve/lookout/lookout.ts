/**
 * Shortens adaptive steps where an error estimate cannot be trusted: before a pulse that would fall between its samples,
 * under a carrier that it does not resolve, and in a trough that `atol` hides. It serves every method alike.
 */
import { Context, type SchemeSettings } from "../../core/context.ts";
import type { Leap, Method, Problem, Scheme } from "../../core/contracts.ts";
import type { Stats } from "../../core/stats.ts";
import { CarrierWatch } from "./carriers.ts";
import { Channels } from "./channels.ts";
import type { Position } from "./position.ts";
import { PulseSearch, type Vigilance } from "./pulses.ts";
import { TroughWatch } from "./troughs.ts";

/** A step of order p may cover p/2 radians of a coefficient, but at least this many of a pulse, and of a carrier. */
const PULSE_RADIANS = 2, CARRIER_RADIANS = 1;
/** Estimates can be far too small at a kink, so there they count this many times, if that leaves `rtol` above `TIGHTEST`. */
const SEVERITY = 30, TIGHTEST = 1e-12;

/** The choices that a lookout reads. */
export interface LookoutSettings extends SchemeSettings {
  readonly method: Method;
  /** How closely coefficients are searched for what the steps would miss: 1 as a rule, and 0 for not at all. */
  readonly scrutiny: number;
}

function vigilanceOf(
  { method: { order }, rtol, scrutiny }: LookoutSettings,
  { missesJumps = false }: Scheme,
): Vigilance {
  const radians = Math.max(PULSE_RADIANS, order / 2);
  // The end of a step that such an estimate does not sample shrinks with the square of the order. The foot of a pulse
  // there makes an error of its length cubed, which is about 1e-5 of the pulse at order 6 and one cell.
  const unsampled = order * order / 32 * Math.min(1, Math.max(1 / 16, Math.cbrt(rtol / 1e-5)));
  const cellsAtEdge = Math.min(radians / 2, missesJumps ? unsampled : Infinity);
  return { radians, cellsAtEdge, always: missesJumps, refinement: scrutiny };
}

/** The lookout of one adaptive solve. */
export class Lookout {
  readonly #searches: PulseSearch[];
  readonly #carriers?: CarrierWatch;
  readonly #troughs?: TroughWatch;
  readonly #severity: number;
  readonly #stats: Stats;
  /** The time and the number of steps at which the latest leap began. */
  #leapt = { t: NaN, steps: 0 };

  /** `onJumps` is told the times ahead at which a coefficient was found to jump. */
  constructor(
    problem: Problem,
    settings: LookoutSettings,
    owner: Context,
    scheme: Scheme,
    onJumps: (times: number[]) => void,
  ) {
    const { method: { order }, scrutiny } = settings, { data, complex } = problem.start;
    const { workspace, stats } = owner;
    const watched = scrutiny > 0 ? problem.coefficients?.filter(({ dependsOn, probe }) => dependsOn.t && probe) : [];
    const context = new Context(workspace, settings, stats);
    const coefficients = (watched ?? []).map((description) => new Channels(description, context));
    const vigilance = vigilanceOf(settings, scheme);
    this.#searches = coefficients.map((channels) => new PulseSearch(channels, vigilance, onJumps));
    this.#stats = stats;
    this.#severity = Math.max(1, Math.min(SEVERITY, settings.rtol / TIGHTEST));
    if (coefficients.length > 0) {
      this.#carriers = new CarrierWatch(coefficients, Math.max(CARRIER_RADIANS, order / 2), problem, context);
    }
    if (settings.keepsSmallEntries) {
      const troughs = this.#troughs = new TroughWatch(settings, data.length, complex);
      owner.smallEntryNorm = (error, y, next) => troughs.measure(error, y, next);
    }
  }

  /** Whether it has nothing to watch. */
  get idle(): boolean {
    return this.#searches.length === 0 && !this.#troughs;
  }

  /** The longest step up to `wanted` that may be tried. */
  clear(position: Position, wanted: number): number {
    let h = Math.min(wanted, this.#carriers?.longest ?? Infinity);
    for (const search of this.#searches) h = search.clear(position, h);
    return h;
  }

  /** The size by which to judge a step from `position` to the state `next`, whose `error` is `size` tolerances. */
  judge(position: Position, h: number, next: Float64Array, error: Float64Array, size: number): number {
    if (this.#searches.some((search) => search.meetsEdge(position.t, h))) size *= this.#severity;
    return this.#troughs?.judge(position, h, next, error, size) ?? size;
  }

  /** Bounds the steps that a scheme takes by itself. */
  bound(leap: Leap, solve: { readonly position: Position }): void {
    // The last step of a leap is cut short, so the mean of all tells more.
    const usual = Math.abs(leap.t - this.#leapt.t) / (this.#stats.steps - this.#leapt.steps);
    this.#leapt = { t: leap.t, steps: this.#stats.steps };
    let room = Infinity;
    for (const search of this.#searches) {
      const { distance, longest } = search.clearRun(solve.position, usual);
      room = Math.min(room, distance);
      leap.maxStep = Math.min(leap.maxStep, longest);
    }
    // A jump that was just found has moved the stop.
    const { t, direction, stop } = solve.position;
    leap.stop = room < 0.99 * Math.abs(stop - t) ? t + direction * room : stop;
  }

  /** Takes note of an accepted step from `position`, whose error is `size` tolerances. */
  review(position: Position, h: number, size: number): void {
    this.#carriers?.review(position, h, size);
  }

  /** Whether `judge` may object to a step from `y` whose error is within the tolerance. */
  watches(y: Float64Array): boolean {
    return this.#troughs?.concerns(y) ?? false;
  }

  /** The state has been replaced. */
  reset(): void {
    for (const search of this.#searches) search.forget();
  }
}
