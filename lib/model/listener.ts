/** Lets a step notice the sampled signals that the user's own functions read, so that their stops are not lost. */
import { onInterrupt } from "../platform/interrupt.ts";

/** The least and the greatest time at which a signal was read. */
type Reading = [earliest: number, latest: number];

let current: Listener | undefined;
onInterrupt(() => current = undefined);

/** Tells the step under way, if there is one, that the signal with these stops is read at time `t`. */
export function announce(stops: readonly number[], t: number): void {
  current?.hear(stops, t);
}

/** Makes `listener` the one that hears, and returns the one before, which a nested solve must put back. */
export function listenWith(listener: Listener | undefined): Listener | undefined {
  const before = current;
  current = listener;
  return before;
}

/** The signals of one solve. Each is judged once, in the first step that reads it. */
export class Listener {
  #judged?: Set<readonly number[]>;
  #fresh?: Map<readonly number[], Reading>;

  hear(stops: readonly number[], t: number): void {
    if (this.#judged?.has(stops)) return;
    const [earliest, latest] = this.#fresh?.get(stops) ?? [t, t];
    (this.#fresh ??= new Map()).set(stops, [Math.min(earliest, t), Math.max(latest, t)]);
  }

  /**
   * The stops of the signals that were new in the step from `t` to `t + h`. One that was read far from the step is a
   * function of something else than the time, such as a position, and is left out.
   */
  newStops(t: number, h: number): number[] | undefined {
    if (!this.#fresh) return undefined;
    const fresh = [...this.#fresh], near = (time: number) => Math.abs(time - t - h / 2) <= 1.5 * Math.abs(h);
    this.#fresh = undefined;
    for (const [stops] of fresh) (this.#judged ??= new Set()).add(stops);
    return fresh.flatMap(([stops, reading]) => reading.every(near) ? stops : []);
  }
}
