import type { Context } from "../../core/context.ts";
import type { Problem, Scheme } from "../../core/contracts.ts";
import { beside, Stops, timeSlack } from "../../core/schedule.ts";
import type { Position } from "../lookout/position.ts";

/** Gives the stops after t, or on a span with no end the first of them, in the order of the solve. */
export type StopSource = (t: number, direction: number) => readonly number[];

/** Where the steps of one solve must end: at listed stops, at those of the scheme, at timed events and at the end. */
export class Itinerary {
  /** 1 or −1. */
  readonly direction: number;
  readonly end: number;
  /** The time that the coming steps may not cross. Once the solve is there, it must `pass` it. */
  stop: number;
  /** The time of the next event that has one. */
  eventTime: number;
  readonly #first: number;
  readonly #stops: Stops;
  /** Each with the time up to which it has been asked. */
  readonly #sources: { readonly source: StopSource; asked: number }[] = [];
  readonly #scheme: Scheme;
  readonly #context: Context;

  constructor(
    { span: [first, last], definition }: Problem,
    stops: readonly number[],
    scheme: Scheme,
    context: Context,
  ) {
    this.direction = last < first ? -1 : 1;
    this.end = last;
    this.stop = this.#first = first;
    this.eventTime = this.direction * Infinity;
    this.#stops = new Stops(stops, this.direction);
    this.#scheme = scheme;
    this.#context = context;
    if (definition && !Number.isFinite(last)) this.addSource(definition.stopsAfter);
  }

  /** The length of the span. If it has no end, it counts as long as it has been up to time `t`. */
  length(t: number): number {
    return Number.isFinite(this.end) ? Math.abs(this.end - this.#first) : Math.max(1, Math.abs(t - this.#first));
  }

  /** Where a solve stands that has reached (t, y). */
  position({ t, y }: { t: number; y: Float64Array }): Position {
    return { t, y, direction: this.direction, stop: this.stop, length: this.length(t) };
  }

  /** Adds a source of stops, before the first step. It is asked again at the last stop that it gave. */
  addSource(source: StopSource): void {
    this.#sources.push({ source, asked: this.#first });
  }

  /** Takes up stops that were found at time `t`, and says whether one comes before the present stop. */
  meet(times: readonly number[], t: number): boolean {
    this.#stops.add(times);
    const sooner = (this.stop - this.#stops.after(t)) * this.direction > timeSlack(this.stop);
    if (sooner) this.pass(t);
    return sooner;
  }

  /** Finds the stop that follows `t`, and lets the scheme start afresh towards it. */
  pass(t: number): void {
    const { direction, end } = this, context = this.#context;
    for (const entry of this.#sources) {
      if ((entry.asked - t) * direction > timeSlack(t)) continue;
      const further = entry.source(t, direction);
      this.#stops.add(further);
      entry.asked = further.at(-1) ?? end;
    }
    let stop = this.#stops.after(t);
    for (const other of [this.#scheme.nextStop?.(t) ?? stop, this.eventTime]) {
      if ((other - t) * direction > 0 && (other - stop) * direction < 0) stop = other;
    }
    const margin = (end - stop) * direction, slack = timeSlack(end);
    this.stop = margin > slack ? stop : end;
    context.between(
      context.stats.steps > 0 || this.#stops.includes(t) ? beside(t, direction) : t,
      margin < -slack || Math.abs(this.stop) === Infinity ? end : beside(this.stop, -direction),
    );
    this.#scheme.restart?.();
  }
}
