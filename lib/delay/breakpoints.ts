import { type DelayForm, delaySlack, isFollowed } from "./contracts.ts";

/** The times at which a derivative of the solution may jump. Each constant delay hands a jump on to the next derivative. */
export class Breakpoints {
  readonly #form: DelayForm;
  readonly #highest: number;
  /** The times to come, the latest first, each with the lowest derivative that jumps. */
  readonly #waiting: { t: number; derivative: number }[] = [];

  /** Follows jumps up to the `highest` derivative. Step control deals with those beyond. */
  constructor(form: DelayForm, first: number, highest: number) {
    this.#form = form;
    this.#highest = highest;
    for (const t of [...form.historyStops, first]) if (t <= first) this.#handOn(t, 0);
  }

  /** The next time after `t`, at which a step has just had to end. If that was for another cause, x' may jump at `t`. */
  after(t: number): number {
    const waiting = this.#waiting, slack = delaySlack(t, this.#form);
    let derivative = Infinity;
    while (waiting.length > 0 && waiting.at(-1)!.t <= t + slack) {
      derivative = Math.min(derivative, waiting.pop()!.derivative);
    }
    this.#handOn(t, derivative < Infinity ? derivative : 1);
    // A delay that is lost in the rounding of t ends no step.
    while (waiting.length > 0 && waiting.at(-1)!.t <= t + slack) waiting.pop();
    return waiting.at(-1)?.t ?? Infinity;
  }

  /** The solution itself jumps at `t`. */
  jump(t: number): void {
    this.#handOn(t, 0);
  }

  #handOn(from: number, jumping: number): void {
    const waiting = this.#waiting, derivative = jumping + 1;
    if (!isFollowed(derivative, this.#highest, waiting.length)) return;
    for (const delay of this.#form.delays) {
      const t = from + delay, slack = delaySlack(t, this.#form);
      const at = waiting.findIndex((other) => other.t <= t + slack);
      if (at >= 0 && waiting[at].t >= t - slack) waiting[at].derivative = Math.min(waiting[at].derivative, derivative);
      else waiting.splice(at < 0 ? waiting.length : at, 0, { t, derivative });
    }
  }
}
