/** The progress and the time limit of a solve, at next to no cost for a short one. */
import { checkNumber } from "../array/checks.ts";
import { StepFailure } from "../core/context.ts";
import type { Problem } from "../core/contracts.ts";
import { shortNumber } from "../array/print.ts";
import { PATIENCE, Progress } from "../platform/progress.ts";
import { checkWanted } from "../platform/threads.ts";
import type { SolveOptions } from "./options.ts";

/** The clock is read about this often, in milliseconds, and at least once in this many steps. */
const INTERVAL = 2, LONGEST_STRIDE = 64;
/** Milliseconds between two reports to the user's function. */
const REPORT_INTERVAL = 50;

export class Clock {
  readonly #span: Problem["span"];
  readonly #options: SolveOptions;
  readonly #limit: number;
  readonly #start = performance.now();
  #read = this.#start;
  #reported = -Infinity;
  #stride = 1;
  #left = 1;
  #bar?: Progress;

  constructor({ span }: Problem, options: SolveOptions) {
    const { progress, maxSeconds = Infinity } = options;
    this.#span = span;
    this.#options = options;
    this.#limit = 1000 * checkNumber("solve", "maxSeconds", maxSeconds, "a number of seconds above 0", (x) => x > 0);
    if (progress !== undefined && progress !== false && typeof progress !== "function") this.#bar = this.#newBar();
  }

  /** Call this after each step, which has reached time `t`. */
  tick(t: number): void {
    if (--this.#left > 0) return;
    checkWanted();
    const now = performance.now(), { progress } = this.#options, elapsed = now - this.#start;
    this.#left = this.#stride = now - this.#read < INTERVAL ? Math.min(2 * this.#stride, LONGEST_STRIDE) : 1;
    this.#read = now;
    if (elapsed > this.#limit) {
      throw new StepFailure(`maxSeconds (${this.#limit / 1000} s) is used up. Raise it, or loosen the tolerance`);
    }
    if (typeof progress === "function" && now >= this.#reported + REPORT_INTERVAL) this.#report(progress, t, now);
    if (progress === undefined && elapsed > PATIENCE) this.#bar ??= this.#newBar();
    const [first, last] = this.#span;
    this.#bar?.draw(Math.floor(100 * (t - first) / (last - first)), `t = ${shortNumber(t)}`);
  }

  /** Gives the last report of a solve that ended at time `t`. */
  arrive(t: number): void {
    const { progress } = this.#options;
    if (typeof progress === "function") this.#report(progress, t, performance.now());
  }

  /** Removes the bar, however the solve has ended. */
  close(): void {
    this.#bar?.close();
  }

  #newBar(): Progress {
    return new Progress("solve", "solve", 100, { progress: this.#options.progress }, this.#start);
  }

  #report(report: Exclude<SolveOptions["progress"], boolean | undefined>, t: number, now: number): void {
    const [first, last] = this.#span;
    this.#reported = now;
    report({ done: Math.abs(t - first), total: Math.abs(last - first), seconds: (now - this.#start) / 1000 });
  }
}
