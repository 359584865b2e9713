/** The functions whose zeros are events, and the side of zero on which each is. */
import type { Trigger } from "../../core/contracts.ts";
import { timeSlack } from "../../core/schedule.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";

/** The state is folded into at most this many sums, which show how it moves where a condition does not. */
const MAX_MARKS = 12;
/** A condition is on zero if a change of the state by this share changes it by more than its value. */
const ROUNDING = 64 * Number.EPSILON;
/** A condition rests on zero, as a flag does, if a change by this share leaves it there. */
const NUDGE = 1e-7;

/** The conditions, and then the marks of the state, at one time. */
export interface Sample {
  t: number;
  readonly values: Float64Array;
}

/** Makes `to` equal to `from`. */
export function assign(to: Sample, from: Sample): void {
  const { values } = from;
  to.t = from.t;
  for (let i = 0; i < values.length; i++) to.values[i] = values[i];
}

/** Factors of either sign and no pattern, so that changes of several entries do not cancel. */
function scatter(i: number): number {
  const share = (0.618033988749895 * (i + 1)) % 1;
  return (share < 0.5 ? -1 : 0) + share + Math.sign(share - 0.5) / 2;
}

/** The conditions of all triggers of a solve, in one list. */
export class Conditions {
  readonly count: number;
  /** Whether they are those of switches: smooth, above zero at every start, and wanted just after they have turned negative. */
  readonly margins: boolean;
  /** The number of entries in a sample. */
  readonly width: number;
  /** The trigger of each condition, and the condition's place in it. */
  readonly owners: { readonly trigger: Trigger; readonly part: number }[] = [];
  /** 1 or −1, or 0 while a condition is on zero. Leaving zero is no event, unless the condition rested there. */
  readonly sides: Int8Array;
  /** The largest size of each so far. */
  readonly largest: Float64Array;
  /** Hears the side that a condition takes as it leaves zero. */
  onLeave?: (i: number, side: number) => void;
  readonly #resting: Uint8Array;
  readonly #directions: Int8Array;
  readonly #parts: { readonly when: NonNullable<Trigger["when"]>; readonly out: Float64Array }[] = [];
  readonly #latest: Float64Array;
  readonly #moves: Float64Array;
  readonly #nudged: Float64Array;

  /** `nudged` is room for a state. */
  constructor(triggers: readonly Trigger[], nudged: Float64Array, margins = false) {
    this.margins = margins;
    for (const trigger of triggers) {
      for (let part = 0; trigger.when && part < (trigger.size ?? 1); part++) this.owners.push({ trigger, part });
    }
    const count = this.count = this.owners.length;
    this.width = count + (margins ? 0 : Math.min(MAX_MARKS, nudged.length));
    this.sides = new Int8Array(count);
    this.largest = new Float64Array(count);
    this.#resting = new Uint8Array(count);
    this.#directions = Int8Array.from(this.owners, ({ trigger }) => trigger.direction ?? 0);
    this.#latest = new Float64Array(count);
    this.#moves = new Float64Array(count);
    this.#nudged = nudged;
    this.owners.forEach(({ trigger: { when, size = 1 }, part }, i) => {
      if (part === 0) this.#parts.push({ when: when!, out: this.#latest.subarray(i, i + size) });
    });
  }

  /** Room for a sample. */
  blank(): Sample {
    return { t: NaN, values: new Float64Array(this.width) };
  }

  /** All conditions at (t, y), valid until the next call. */
  at(t: number, y: Float64Array): Float64Array {
    for (const { when, out } of this.#parts) when(out, t, y);
    return this.#latest;
  }

  /** Fills a sample. */
  take(sample: Sample, t: number, y: Float64Array): void {
    const { count, width } = this, { values } = sample, latest = this.at(t, y);
    sample.t = t;
    for (let i = 0; i < count; i++) values[i] = latest[i];
    for (let i = count; i < width; i++) values[i] = y[i - count];
    for (let k = width - count, i = count; k < y.length; k++, i = i + 1 < width ? i + 1 : count) values[i] += y[k];
  }

  /** The direction in which condition `i` has passed a zero on its way to `value`, or 0 if it has not. */
  passage(i: number, value: number): number {
    const side = this.sides[i];
    if (side === 0) return this.#resting[i] ? Math.sign(value) : 0;
    return value * side > 0 ? 0 : -side;
  }

  /** Whether that passage is an event. */
  fires(i: number, value: number): boolean {
    const passage = this.passage(i, value);
    return passage !== 0 && passage !== -this.#directions[i];
  }

  /** Moves on to a sample. Returns whether some condition is on zero, and might be decided. */
  follow({ values }: Sample): boolean {
    const { sides, largest } = this;
    let open = false;
    for (let i = 0; i < this.count; i++) {
      const value = values[i];
      if (Math.abs(value) > largest[i]) largest[i] = Math.abs(value);
      if (this.passage(i, value) !== 0) this.put(i, Math.sign(value));
      if (sides[i] === 0 && !this.#resting[i]) open = true;
    }
    return open;
  }

  /** Sets the side of a condition. */
  put(i: number, side: number): void {
    this.sides[i] = side;
    this.#resting[i] = 0;
  }

  /**
   * Gives a side to the conditions on zero that are clearly off it at this sample, whose state is `y`, and notes those
   * that rest there. `room` is how far the time may be moved to both sides.
   */
  decide({ t, values }: Sample, y: Float64Array, room: number): void {
    const open: number[] = [];
    for (let i = 0; i < this.count; i++) if (this.sides[i] === 0 && !this.#resting[i]) open.push(i);
    const rounding = open.some((i) => values[i] !== 0) ? this.rounding({ t, values }, y, room) : undefined;
    for (const i of open) {
      if (!(values[i] !== 0 && Math.abs(values[i]) > rounding![i])) continue;
      this.put(i, Math.sign(values[i]));
      this.onLeave?.(i, this.sides[i]);
    }
    if (!(room > 0) || open.every((i) => values[i] !== 0)) return;
    const changes = this.#changes({ t, values }, y, room / 2, NUDGE, largestMagnitude(y) || 1);
    for (const i of open) if (values[i] === 0 && changes[i] === 0) this.#resting[i] = 1;
  }

  /** How much each condition changes at a sample with the rounding of its state `y` and time. Valid until the next call. */
  rounding(sample: Sample, y: Float64Array, room: number): Float64Array {
    const changes = this.#changes(sample, y, Math.min(room, timeSlack(sample.t)), ROUNDING, 0);
    // What changes with nothing moved is not rounding, and the search must find it out.
    const first = this.at(sample.t, y).slice(), second = this.at(sample.t, y);
    for (let i = 0; i < this.count; i++) if (first[i] !== second[i]) changes[i] = 0;
    return changes;
  }

  /** The same if the time moves by ±`shift`, and each entry by a `share` of itself and of `size`. */
  #changes({ t, values }: Sample, y: Float64Array, shift: number, share: number, size: number): Float64Array {
    const nudged = this.#nudged, changes = this.#moves.fill(0);
    for (let sign = -1; sign <= 1; sign += 2) {
      for (let k = 0; k < y.length; k++) nudged[k] = y[k] + sign * share * scatter(k) * (Math.abs(y[k]) + size);
      try {
        const moved = this.at(t + sign * shift, nudged);
        for (let i = 0; i < this.count; i++) changes[i] = Math.max(changes[i], Math.abs(moved[i] - values[i]));
      } catch {
        // The nudged state is ours, and may lie outside the domain of the user's function. The other side then decides.
      }
    }
    return changes;
  }
}
