/**
 * Follows kinks through delays that vary, after Guglielmi and Hairer (2008). Each delay is held to the smooth stretch of
 * the past that it reads. Where it leaves that, a piece of the step ends, and the kink is handed on to the next derivative.
 */
import { Context, StepFailure } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";
import { brentRoot } from "../numeric/brent.ts";
import { type DelayForm, delaySlack, isFollowed } from "./contracts.ts";

/** A delay that turns back this often, each time within this share of the time, is stuck at a kink. */
const MOST_BOUNCES = 16, NO_PROGRESS = 1e-9;
/** A kink that has to be searched for costs as much as this many that are known ahead. */
const COST = 8;
/** The error of the state may take a delay below zero, by this many `rtol` of the longest that it has been. */
const NEGATIVE_TOLERANCES = 10;

/** A time at which `derivative`, and maybe higher ones, may jump. */
interface Kink {
  readonly t: number;
  derivative: number;
}

/** The time at which a delay leaves its stretch, by the later end if `direction` is 1 and by the earlier if it is −1. */
export interface Crossing {
  readonly t: number;
  readonly delay: number;
  readonly direction: number;
}

/** The state at a time, valid until the next call. */
export type Path = (t: number) => Float64Array;

/** No piece of a step near time t is made shorter than this to meet a crossing. */
export function shortest(t: number, form: DelayForm): number {
  return 8 * delaySlack(t, form);
}

export class Crossings {
  readonly #form: DelayForm;
  readonly #highest: number;
  readonly #tolerance: number;
  /** The delays as the steps see them, and as they are written, with no switch frozen. */
  readonly #delaysAt: Field;
  readonly #writtenAt: Field;
  readonly #delays: Float64Array;
  readonly #longest: Float64Array;
  /** All kinks so far, rising. */
  readonly #kinks: Kink[] = [];
  /** For each delay, the number of kinks before its stretch: at present, and at the start of the step. */
  readonly #seats: Int32Array;
  readonly #saved: Int32Array;
  /** Whether the seats hold. They do not at first, nor after a stop or an effect. */
  #seated = false;
  #latest?: Crossing;
  #bounces = 0;
  /** Set once the solution has ended. Steps too short to see that must not creep on. */
  #stuck?: { t: number; failure: StepFailure };

  /** Follows jumps up to the `highest` derivative. Step control deals with those beyond. */
  constructor(form: DelayForm, first: number, highest: number, context: Context) {
    const { workspace, settings } = context, { length } = form.delays;
    this.#form = form;
    this.#highest = highest;
    this.#tolerance = form.varying!.ofState ? NEGATIVE_TOLERANCES * settings.rtol : 16 * Number.EPSILON;
    this.#delaysAt = form.varying!.bind(context);
    this.#writtenAt = context.frozen ? form.varying!.bind(new Context(workspace, settings)) : this.#delaysAt;
    [this.#delays, this.#longest] = workspace.several(2, length);
    this.#seats = workspace.ints(length);
    this.#saved = workspace.ints(length);
    for (const t of [...form.historyStops, first].sort((a, b) => a - b)) if (t <= first) this.#add(t, 0);
  }

  /** The equation breaks off at t, the end of the steps so far, and this derivative may jump there. */
  interrupt(t: number, derivative: number): void {
    this.#dropAfter(t);
    this.#add(t, derivative);
    this.#seated = false;
  }

  /** A step starts at (t, x). What a step from there has found before is forgotten. */
  begin(t: number, x: Float64Array): void {
    if (this.#stuck && this.#isNear(t, this.#stuck.t)) throw this.#stuck.failure;
    this.#dropAfter(t);
    if (!this.#seated) {
      const delays = this.#delays;
      this.#delaysAt(delays, t, x);
      delays.forEach((delay, k) => this.#saved[k] = this.#kinks.findLastIndex((kink) => kink.t <= t - delay) + 1);
      this.#seated = true;
    }
    this.#seats.set(this.#saved);
  }

  /** The step is kept. */
  accept(): void {
    this.#saved.set(this.#seats);
  }

  /** Writes the time that each delay reads at (t, x), held inside its stretch. */
  times(out: Float64Array, t: number, x: Float64Array): void {
    const slack = 2 * delaySlack(t, this.#form);
    this.#delaysAt(out, t, x);
    for (let k = 0; k < out.length; k++) {
      out[k] = Math.min(Math.max(t - out[k], this.#edge(k, -1) + slack), this.#edge(k, 1) - slack);
    }
  }

  /** The first crossing on a path from time `from`, as far as the delays at the rising `times` show one. */
  find(path: Path, from: number, times: Float64Array): Crossing | undefined {
    const delays = this.#delays;
    for (let j = 0; j < times.length; j++) {
      const t = times[j], slack = 2 * delaySlack(t, this.#form);
      // A crossing just ahead may have been passed already.
      if (t - from <= 2 * shortest(t, this.#form)) continue;
      this.#delaysAt(delays, t, path(t));
      let leaving: Crossing[] | undefined;
      for (let k = 0; k < delays.length; k++) {
        const read = t - Math.max(0, delays[k]);
        const direction = read > this.#edge(k, 1) + slack ? 1 : read < this.#edge(k, -1) - slack ? -1 : 0;
        if (direction !== 0) (leaving ??= []).push({ t, delay: k, direction });
      }
      const found = leaving?.map((crossing) => this.#locate(crossing, path, j > 0 ? times[j - 1] : from));
      if (found) return found.reduce((first, other) => other.t < first.t ? other : first);
    }
  }

  /** Moves a delay into the next stretch, at the end t of the pieces so far. */
  pass(crossing: Crossing, t: number): void {
    const { delay, direction } = crossing, kinks = this.#kinks, seats = this.#seats;
    const kink = kinks[direction > 0 ? seats[delay] : seats[delay] - 1], derivative = kink.derivative + 1;
    this.#refuseChatter(crossing, kink);
    seats[delay] += direction;
    const waiting = kinks.length - seats.reduce((least, seat) => Math.min(least, seat));
    if (isFollowed(derivative, this.#highest, COST * waiting)) this.#add(t, derivative);
  }

  /** Fails if a delay is negative on a path at one of the `times`. */
  checkSigns(path: Path, times: Float64Array): void {
    const delays = this.#delays, longest = this.#longest;
    for (const t of times) {
      this.#writtenAt(delays, t, path(t));
      for (let k = 0; k < delays.length; k++) {
        if (delays[k] > longest[k]) longest[k] = delays[k];
        if (delays[k] >= -delaySlack(t, this.#form) - this.#tolerance * longest[k]) continue;
        const name = this.#form.varying!.names[k];
        if (Number.isNaN(delays[k])) throw new StepFailure(`${name} is NaN at t = ${t}`);
        throw new StepFailure(
          `${name} turns negative at t = ${+t.toPrecision(12)}, where the equation would read the future`,
        );
      }
    }
  }

  /** One end of the stretch of delay k. */
  #edge(k: number, direction: number): number {
    const index = direction > 0 ? this.#seats[k] : this.#seats[k] - 1;
    return index >= 0 && index < this.#kinks.length ? this.#kinks[index].t : direction * Infinity;
  }

  /** The time of a crossing that has happened by `crossing.t`, and after `from`. */
  #locate(crossing: Crossing, path: Path, from: number): Crossing {
    const { delay, direction } = crossing, edge = this.#edge(delay, direction), delays = this.#delays;
    const beyond = (t: number) => {
      this.#delaysAt(delays, t, path(t));
      return direction * (t - Math.max(0, delays[delay]) - edge) || 0;
    };
    const fa = beyond(from), tolerance = delaySlack(crossing.t, this.#form) / 8;
    return { delay, direction, t: fa < 0 ? brentRoot(beyond, from, crossing.t, { fa, tolerance }) : from };
  }

  #refuseChatter(crossing: Crossing, kink: Kink): void {
    const latest = this.#latest, { t, delay, direction } = this.#latest = crossing;
    if (!latest || !this.#isNear(t, latest.t)) this.#bounces = 0;
    else if (latest.delay === delay && latest.direction !== direction) this.#bounces++;
    if (this.#bounces < MOST_BOUNCES) return;
    const failure = new StepFailure(
      `t − ${this.#form.varying!.names[delay]} is stuck at ${kink.t}, where the state jumps: each side of the jump ` +
        "drives it back to the other, so the equation has no solution beyond this time",
    );
    this.#stuck = { t, failure };
    throw failure;
  }

  #isNear(t: number, other: number): boolean {
    return Math.abs(t - other) <= NO_PROGRESS * (Math.abs(t) + this.#form.reach);
  }

  #add(t: number, derivative: number): void {
    const last = this.#kinks.at(-1);
    if (last && t - last.t <= shortest(t, this.#form)) last.derivative = Math.min(last.derivative, derivative);
    else this.#kinks.push({ t, derivative });
  }

  #dropAfter(t: number): void {
    const kinks = this.#kinks, latest = t + delaySlack(t, this.#form);
    while (kinks.at(-1)!.t > latest) kinks.pop();
  }
}
