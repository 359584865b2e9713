/** The memory through which threads that work on neighbouring time steps hand over their states. */
import { sharedBuffer } from "../platform/threads.ts";

/** The sizes of a board and its memory, as plain data that a worker can receive. */
export interface BoardMemory {
  /** The number of doubles in a state. */
  readonly length: number;
  /** The most steps in a batch. */
  readonly capacity: number;
  /** The number of steps that are iterated together. */
  readonly pipeline: number;
  readonly threads: number;
  readonly buffer: SharedArrayBuffer;
}

/** The places of the whole numbers: the steps in the batch, the threads' meetings and turns, and two verdicts. */
const COUNT = 0, ARRIVALS = 1, REACHED = 2, VERDICTS = 3, HEADER_BYTES = 64;
/** A step is its time, its length, and the earliest and latest time to show a callback. */
const STEP_DOUBLES = 4;
/** Falling asleep costs tens of microseconds, so a thread first looks this many times. */
const SPINS = 4000;
/** The value of a counter that ends every wait. */
const CALLED_OFF = 2 ** 30;

/** Waits until another thread has changed a cell that held `value`. */
export function awaitChange(cells: Int32Array, cell: number, value: number): void {
  for (let looks = 0; Atomics.load(cells, cell) === value; looks++) {
    if (looks >= SPINS) Atomics.wait(cells, cell, value);
  }
}

/** Allocates a board. */
export function boardMemory(sizes: Omit<BoardMemory, "buffer">): BoardMemory {
  const { length, capacity, pipeline } = sizes;
  const bytes = HEADER_BYTES + 8 * (STEP_DOUBLES * capacity + length * (capacity + 1 + 2 * pipeline));
  return { ...sizes, buffer: sharedBuffer(bytes) };
}

/** One thread's view of a batch of consecutive steps. */
export class Board {
  readonly memory: BoardMemory;
  /** For each step: t, h, and the two limits for `Context.between`. */
  readonly steps: Float64Array[];
  /** The final state at the start of each step, and at the end of the last. */
  readonly states: Float64Array[];
  /** For even and for odd rounds, the end of each step of a block as it then stood. */
  readonly drafts: Float64Array[][];
  readonly #cells: Int32Array;

  constructor(memory: BoardMemory) {
    const { length, capacity, pipeline, buffer } = this.memory = memory;
    let at = HEADER_BYTES;
    function cut(count: number, size: number): Float64Array[] {
      const rows = Array.from({ length: count }, (_, k) => new Float64Array(buffer, at + 8 * size * k, size));
      at += 8 * size * count;
      return rows;
    }
    this.#cells = new Int32Array(buffer, 0, HEADER_BYTES / 4);
    this.steps = cut(capacity, STEP_DOUBLES);
    this.states = cut(capacity + 1, length);
    this.drafts = [cut(pipeline, length), cut(pipeline, length)];
  }

  /** The number of steps in the batch. */
  get count(): number {
    return this.#cells[COUNT];
  }

  /** Opens a batch of `count` steps from the state `y`. No thread may be at work. */
  open(count: number, y: Float64Array): void {
    this.#cells.fill(0)[COUNT] = count;
    this.states[0].set(y);
  }

  /** Waits until all threads have finished this round, counted from 0, and returns the verdict that one of them gave. */
  meet(round: number, verdict: number | undefined): number {
    const cells = this.#cells, goal = (round + 1) * this.memory.threads;
    if (verdict !== undefined) cells[VERDICTS + round % 2] = verdict;
    if (Atomics.add(cells, ARRIVALS, 1) + 1 === goal) Atomics.notify(cells, ARRIVALS);
    else this.#await(ARRIVALS, goal);
    return cells[VERDICTS + round % 2];
  }

  /** Waits until `states[k]` is there. Returns false if it never will be. */
  awaitState(k: number): boolean {
    return this.#await(REACHED, k) < CALLED_OFF;
  }

  /** Announces that `states[k]` is there, or with no `k`, that no more will come. */
  announce(k = CALLED_OFF): void {
    Atomics.store(this.#cells, REACHED, k);
    Atomics.notify(this.#cells, REACHED);
  }

  #await(cell: number, goal: number): number {
    for (;;) {
      const value = Atomics.load(this.#cells, cell);
      if (value >= goal) return value;
      awaitChange(this.#cells, cell, value);
    }
  }
}
