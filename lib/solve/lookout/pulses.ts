/** Samples a coefficient ahead of long steps, and holds those that would cover a short feature to its length. */
import { timeSlack } from "../../core/schedule.ts";
import type { Channels } from "./channels.ts";
import { FeatureFinder, FEWEST_SAMPLES, SHARP } from "./features.ts";
import { JumpSearch } from "./jumps.ts";
import type { Position } from "./position.ts";

/** The span is sampled in this many windows, each when the steps reach it, and with the state of that time. */
const WINDOWS = 12;
/** The cells of a window. A pulse of 1/500 of the span, or 1/2000 in a factor, is one and a half cells wide. */
const CELLS = 64, CELLS_OF_FACTORS = 256;
/** The share of a cell that the samples keep from a stop, which is also the step of a flow that is sampled. */
const INSET = 1e-3;
/** A window with more sharp features than this is rough all over, as under noise. */
const MOST_EDGES = 8;
/** An entry of the state that has grown by this factor may uncover a pulse which it multiplies. */
const AWAKENING = 1e6;

/** A step that overlaps the stretch from `from` to `to` may be `longest` long. Times are multiplied by the direction. */
interface Mark {
  readonly from: number;
  readonly to: number;
  readonly longest: number;
  /** Whether it is a sharp feature that stands alone, and is no jump. */
  readonly edge: boolean;
}

/** How closely the steps of a method must follow a coefficient. */
export interface Vigilance {
  /** The radians of a feature that one step may cover. */
  readonly radians: number;
  /** The cells that one step may cover at a kink, or at a pulse too short for the samples. */
  readonly cellsAtEdge: number;
  /** Set if the method's estimate misses a jump near the end of a step, so that short steps need the search too. */
  readonly always: boolean;
  /** The samples lie this many times closer than usual. */
  readonly refinement: number;
}

/** The search in one coefficient, for one solve. */
export class PulseSearch {
  readonly #channels: Channels;
  readonly #vigilance: Vigilance;
  readonly #cells: number;
  readonly #onJumps: (times: number[]) => void;
  #marks: Mark[] = [];
  /** How far the samples reach, times the direction. */
  #horizon = -Infinity;
  /** The state of the latest window, if the coefficient reads it. */
  #state?: Float64Array;
  readonly #finder = new FeatureFinder();
  #room?: Float64Array;

  constructor(channels: Channels, vigilance: Vigilance, onJumps: (times: number[]) => void) {
    this.#channels = channels;
    this.#vigilance = vigilance;
    this.#cells = Math.round(vigilance.refinement * (channels.description.factors ? CELLS_OF_FACTORS : CELLS));
    this.#onJumps = onJumps;
  }

  /** The longest step up to `wanted` that skips nothing. */
  clear(position: Position, wanted: number): number {
    const { t, direction, stop } = position, now = direction * t;
    if (this.#channels.isSettled(t) || (wanted <= this.#safeStep(position) && !this.#vigilance.always)) return wanted;
    if (this.#hasAwoken(position.y)) this.forget();
    let h = this.#allowed(now, wanted);
    while (this.#horizon < Math.min(now + h, direction * stop)) {
      this.#scan(position);
      h = this.#allowed(now, h);
    }
    return h;
  }

  /** For a run of steps, after others of the mean length `usual`: how far it may go, and its longest step. */
  clearRun(position: Position, usual: number): { distance: number; longest: number } {
    const safe = this.#safeStep(position), now = position.direction * position.t;
    if (this.#channels.isSettled(position.t)) return { distance: Infinity, longest: Infinity };
    if (usual < safe / 2) return { distance: position.length / WINDOWS, longest: safe };
    if (this.#hasAwoken(position.y)) this.forget();
    if (this.#horizon < Math.min(now + safe, position.direction * position.stop)) this.#scan(position);
    const longest = this.#marks.reduce((h, mark) => mark.to > now ? Math.min(h, mark.longest) : h, Infinity);
    return { distance: this.#horizon - now, longest };
  }

  /** Samples all the way to the stop, and returns the stretches in which steps must be shorter than `longest`. */
  survey(position: Position, longest: number): { from: number; to: number }[] {
    while (this.#horizon < position.direction * position.stop) this.#scan(position);
    return this.#marks.filter((mark) => mark.longest < longest);
  }

  /** Whether the step from t to t + h overlaps a kink, or a pulse too short for the samples. */
  meetsEdge(t: number, h: number): boolean {
    const now = Math.sign(h) * t, end = now + Math.abs(h);
    for (const { edge, from, to } of this.#marks) if (edge && to > now && from < end) return true;
    return false;
  }

  /** Drops the samples that were taken with another state. */
  forget(): void {
    if (this.#state) this.#horizon = -Infinity;
  }

  #cell({ length, t }: Position): number {
    return Math.max(length / (WINDOWS * this.#cells), 1024 * timeSlack(t));
  }

  /** A step whose own samples meet the shortest pulse, and each of its edges apart from the other. */
  #safeStep(position: Position): number {
    return Math.max(1, this.#vigilance.radians / 4) * this.#cell(position);
  }

  #hasAwoken(y: Float64Array): boolean {
    const state = this.#state;
    if (state) { for (let i = 0; i < y.length; i++) if (Math.abs(y[i]) > AWAKENING * Math.abs(state[i])) return true; }
    return false;
  }

  #allowed(now: number, h: number): number {
    for (const { from, to, longest } of this.#marks) {
      if (h > longest && to > now && from < now + h) h = Math.max(longest, from - now);
    }
    return h;
  }

  /** Samples the next window, which ends at the stop if that is near, and marks its features. */
  #scan(position: Position): void {
    const { t, y, direction } = position;
    const channels = this.#channels;
    const now = direction * t;
    const stop = direction * position.stop;
    const cell = this.#cell(position), start = Math.max(now, this.#horizon), full = this.#cells * cell;
    const end = this.#horizon = stop - start < full + FEWEST_SAMPLES * cell ? stop : start + full;
    const inset = Math.max(INSET * cell, 2 * timeSlack(end)), h = direction * inset / 2;
    const from = start === now ? start + inset : start, to = end === stop ? end - inset : end;
    if (to - from < cell) return;
    const cells = Math.max(FEWEST_SAMPLES - 1, Math.round((to - from) / cell)), spacing = (to - from) / cells;
    const times = this.#cells + FEWEST_SAMPLES + 1, timeOf = (k: number) => direction * (from + k * spacing);
    const room = this.#room = this.#room?.length ? this.#room : channels.roomFor(times, timeOf(0), y, h);
    for (let k = 0; k <= cells; k++) channels.read(room, k, direction * (from + k * spacing), y, h);
    if (channels.description.dependsOn.y) (this.#state ??= new Float64Array(y.length)).set(y);

    const jumps = new JumpSearch(timeOf, (time) => {
      const values = new Float64Array(channels.count);
      return channels.read(values, 0, time, y, h), values;
    });
    const { radians, cellsAtEdge } = this.#vigilance;
    this.#marks = this.#marks.filter((mark) => mark.to > now);
    for (let c = 0; c < channels.count; c++) {
      const f = room.subarray(c * times, c * times + cells + 1);
      const features = this.#finder.find(f, c, Math.max(-from, to) / spacing);
      const sharp = features.filter(({ rate }) => rate === SHARP).sort((a, b) => b.height - a.height);
      for (const feature of sharp) jumps.search(f, c, feature);
      for (const { first, last, rate } of features) {
        const edge = rate === SHARP && sharp.length <= MOST_EDGES && !jumps.lieIn(first, last);
        const longest = edge ? cellsAtEdge * cell : radians / rate * (rate === SHARP ? cell : spacing);
        if (longest < full) {
          this.#marks.push({ from: from + first * spacing, to: from + last * spacing, longest, edge });
        }
      }
    }
    if (jumps.found.length > 0) this.#onJumps(jumps.found);
  }
}
