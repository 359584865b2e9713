/** Visits the steps of a recurrence backwards while holding only a fixed number of its states (Griewank 1992). */

/** A recurrence whose states lie in numbered slots. */
export interface Reversible {
  /** Takes the state before `step` from the slot `from`, and puts the one after it in `to`, which may be the same. */
  advance(step: number, from: number, to: number): void;
  /** Undoes `step`, given the slot of the state before it. */
  retreat(step: number, slot: number): void;
}

/** How many of `count` steps to take before the next checkpoint, if `spare` slots are free. */
function stride(count: number, spare: number): number {
  // With s free slots, C(s + r, s) steps can be reversed by taking none more than r times.
  let reached = 1;
  for (let repeats = 1, next = spare + 1; next < count; next = next * (spare + ++repeats) / repeats) reached = next;
  return Math.max(1, Math.min(Math.round(reached), count - 1));
}

/**
 * Calls `retreat` for the steps from `count − 1` down to 0. Slot 0 holds the first state. Before the first of these calls,
 * each step but the last is advanced just once and in order; with as many slots as steps, that is all.
 */
export function reverse(recurrence: Reversible, count: number, slots: number): void {
  const held = [0];
  for (let step = count - 1; step >= 0; step--) {
    while (held[held.length - 1] < step) {
      const slot = held.length, first = held[slot - 1], spare = slots - slot;
      const end = spare === 1 ? step : first + stride(step + 1 - first, spare);
      for (let k = first; k < end; k++) recurrence.advance(k, k === first ? slot - 1 : slot, slot);
      held.push(end);
    }
    recurrence.retreat(step, held.length - 1);
    held.pop();
  }
}
