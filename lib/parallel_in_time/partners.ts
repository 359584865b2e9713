/** Threads that share the nodes of one step: tasks N1 to N5 of Krull and Minion (2019). */
import { copy } from "../array/dense.ts";
import type { Division } from "../lie/nonlinear/collocation_step.ts";
import { sharedBuffer } from "../platform/threads.ts";
import { awaitChange } from "./board.ts";

/** What the threads of one step have in common, as plain data that a worker can receive. */
export interface PartnersMemory {
  /** The number of threads. */
  readonly count: number;
  /** The most doubles that one task gives. */
  readonly length: number;
  readonly buffer: SharedArrayBuffer;
}

/** A sweep has at most three samples, and at most four exponents. */
const MAX_TASKS = 4;
/** The places of the whole numbers: the threads that have arrived, the meetings so far, and each thread's faults. */
const ARRIVALS = 0, MEETINGS = 1, FAULTS = 2, HEADER_BYTES = 64;

/** Allocates the memory of `count` threads. */
export function partnersMemory(count: number, length: number): PartnersMemory {
  return { count, length, buffer: sharedBuffer(HEADER_BYTES + 8 * 2 * MAX_TASKS * length) };
}

/** One thread's view of its partners. Even and odd meetings have their own memory, so a quick thread spoils nothing. */
export class Partners implements Division {
  readonly place: number;
  readonly count: number;
  readonly #length: number;
  readonly #cells: Int32Array;
  readonly #slots: Float64Array;

  constructor({ count, length, buffer }: PartnersMemory, place: number) {
    this.place = place;
    this.count = count;
    this.#length = length;
    this.#cells = new Int32Array(buffer, 0, HEADER_BYTES / 4);
    this.#slots = new Float64Array(buffer, HEADER_BYTES);
  }

  gather(outputs: readonly (readonly Float64Array[])[], work: () => void): void {
    const cells = this.#cells, meeting = Atomics.load(cells, MEETINGS), side = meeting & 1;
    const faults = cells.subarray(FAULTS + side * MAX_TASKS, FAULTS + (side + 1) * MAX_TASKS);
    // A thread whose work throws must still come to the meeting, or the others would wait for ever.
    faults[this.place] = 1;
    try {
      work();
      this.#exchange(outputs, side, true);
      faults[this.place] = 0;
    } finally {
      this.#meet(meeting);
    }
    if (faults.includes(1)) throw new Error("Cannot finish the sweep: another thread of this step has failed");
    this.#exchange(outputs, side, false);
  }

  /** Writes the outputs of this thread's tasks, or reads those of the others. */
  #exchange(outputs: readonly (readonly Float64Array[])[], side: number, writing: boolean): void {
    outputs.forEach((arrays, task) => {
      if ((task % this.count === this.place) !== writing) return;
      let at = (side * MAX_TASKS + task) * this.#length;
      for (const array of arrays) {
        const slot = this.#slots.subarray(at, at += array.length);
        if (writing) copy(slot, array);
        else copy(array, slot);
      }
    });
  }

  #meet(meeting: number): void {
    const cells = this.#cells;
    if (Atomics.add(cells, ARRIVALS, 1) + 1 < this.count) return awaitChange(cells, MEETINGS, meeting);
    Atomics.store(cells, ARRIVALS, 0);
    Atomics.add(cells, MEETINGS, 1);
    Atomics.notify(cells, MEETINGS);
  }
}
