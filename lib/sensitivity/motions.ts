/**
 * How the time of a jump moves, and what that does to a derivative. If the time τ moves by δτ, a change δy becomes
 * E(δy + v⁻δτ) − v⁺δτ, where E is the linearised effect and v∓ is y' on each side (Rozenvasser 1967; Galán, Feehery and
 * Barton 1999).
 */
import { StepFailure } from "../core/context.ts";
import type { Problem } from "../core/contracts.ts";
import { finiteSpan, timeSlack } from "../core/schedule.ts";
import type { Program } from "../formula/graph/program.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { addScaled, dot } from "../linalg/flat/vector.ts";
import { generic, type Instant, type Trial } from "./coincidence.ts";
import { type Pieces, piecesOf, ratesOf, settingAt, valuesOf, type Velocity } from "./pieces.ts";
import { type Entries, pullProgram, pushProgram } from "./programs.ts";

/** How the time of a crossing moves: δτ = byState·δy + byEntries·δp. */
interface Motion {
  readonly byState: Float64Array;
  readonly byEntries: Float64Array;
  /** y' before it, and after it unless the solve ends. */
  readonly before: Float64Array;
  after?: Float64Array;
}

/** An instant at which derivatives jump. */
export interface Crossing {
  readonly t: number;
  /** Absent if its time is fixed. */
  readonly motion?: Motion;
  /** The effects in their order, each with the state that it is given. */
  readonly effects: { readonly program: Program; readonly y: Float64Array }[];
}

/** A condition is met at this instant if its zero lies within this share of the span. */
export const NEAR = 1e-8;
/** The modes of time are read this many roundings after an instant, so that a stop counts as passed. */
export const PAST = 16;

/** δτ, if the state changes by `dy` and the entries by `dp`. */
function shiftOf(motion: Motion | undefined, dy: Float64Array, dp: Float64Array): number {
  return motion ? dot(motion.byState, dy) + dot(motion.byEntries, dp) : 0;
}

/** The motions of the jumps of one problem, as some entries of its parameters change. */
export class Motions {
  readonly #pieces: Pieces;
  readonly #entries: Entries;
  readonly #packed: Float64Array;
  readonly #length: number;
  readonly #direction: number;

  constructor({ span, definition }: Problem, pieces: Pieces, entries: Entries) {
    const [first, last] = finiteSpan(span);
    this.#pieces = pieces;
    this.#entries = entries;
    this.#packed = definition!.packed;
    this.#length = Math.abs(last - first);
    this.#direction = last < first ? -1 : 1;
  }

  /** Carries the change `dy` of the state across, in place, where the entries change by `dp`. It returns δτ. */
  push({ t, motion, effects }: Crossing, dy: Float64Array, dp: Float64Array): number {
    const shift = shiftOf(motion, dy, dp);
    if (motion) addScaled(dy, shift, 0, motion.before);
    for (const { program, y } of effects) {
      dy.set(valuesOf(pushProgram(program, this.#entries), t, y, this.#packed, shift, dy, dp));
    }
    if (motion?.after) addScaled(dy, -shift, 0, motion.after);
    return shift;
  }

  /** The transpose of `push`. It carries the weights of δy back, and adds to those of δp. δτ has the weight `byTime`. */
  pull({ t, motion, effects }: Crossing, byState: Float64Array, byEntries: Float64Array, byTime = 0): void {
    if (motion?.after) byTime -= dot(byState, motion.after);
    for (const { program, y } of effects.toReversed()) {
      const all = valuesOf(pullProgram(program, this.#entries, "all"), t, y, this.#packed, byState);
      byTime += all[0];
      byState.set(all.subarray(1, 1 + y.length));
      if (byEntries.length > 0) addScaled(byEntries, 1, 0, all.subarray(1 + y.length));
    }
    if (!motion) return;
    byTime += dot(byState, motion.before);
    addScaled(byState, byTime, 0, motion.byState);
    addScaled(byEntries, byTime, 0, motion.byEntries);
  }

  /** Whether a value that changes at this rate is zero at t. */
  isNear(value: number, rate: number, t: number): boolean {
    return Math.abs(value / rate) <= this.#reach(t);
  }

  /** The motion of the zero of output k of a program, which changes at `rate`. It is absent if that zero stays. */
  ofZero(
    program: Program,
    k: number,
    rate: number,
    t: number,
    y: Float64Array,
    setting: Float64Array,
    before: Float64Array,
  ) {
    const weights = new Float64Array(program.outputs.length), n = program.inputs[1].length;
    weights[k] = -1 / rate;
    const all = valuesOf(pullProgram(program, this.#entries, "all"), t, y, setting, weights).subarray(1);
    if (!allFinite(all)) {
      throw new StepFailure("the solution only grazes an event or a switch, where it has no derivative");
    }
    const byState = new Float64Array(y.length);
    byState.set(all.subarray(0, n));
    return all.some(Boolean) ? { byState, byEntries: all.slice(n), before } as Motion : undefined;
  }

  /** The motion of an event. It is that of the zero of its condition, or of a switch at which that jumps across zero. */
  ofEvent(when: Program, t: number, y: Float64Array, before: Float64Array): { motion?: Motion } | undefined {
    const pieces = piecesOf(when), setting = settingAt(pieces, t, y, this.#packed), { switches } = pieces;
    for (const program of switches ? [pieces.frozen, pieces.margins!] : [pieces.frozen]) {
      const values = valuesOf(program, t, y, setting), rates = ratesOf(program, t, y, setting, before);
      const distance = (k: number) => Math.abs(values[k] / rates[k]);
      const [k] = [...values.keys()].filter((k) => this.isNear(values[k], rates[k], t)).sort((a, b) =>
        distance(a) - distance(b)
      );
      if (k !== undefined) return { motion: this.ofZero(program, k, rates[k], t, y, setting, before) };
    }
  }

  /** What a check of coinciding jumps needs at time t. */
  instant(t: number, velocityAt: Velocity): Instant {
    const entries = this.#entries, dp = generic(entries.length, 2), { margins } = this.#pieces;
    const velocity = ({ y, setting }: Trial) => velocityAt(t, y, setting);
    return {
      t,
      pieces: this.#pieces,
      packed: this.#packed,
      reach: this.#direction * this.#reach(t),
      velocity,
      pushEffect: (effect, { y, dy }, shift) =>
        dy.set(valuesOf(pushProgram(effect, entries), t, y, this.#packed, shift, dy, dp)),
      shiftOfMargin: (k, rate, trial) =>
        shiftOf(this.ofZero(margins!, k, rate, t, trial.y, trial.setting, velocity(trial)), trial.dy, dp),
      shiftOfCondition: (when, trial) => {
        const found = this.ofEvent(when, t, trial.y, velocity(trial));
        return found && shiftOf(found.motion, trial.dy, dp);
      },
    };
  }

  /** Zeros within this time of t count as being at t. */
  #reach(t: number): number {
    return NEAR * this.#length + 4 * PAST * timeSlack(t);
  }
}
