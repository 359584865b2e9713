import type { Progress } from "../../platform/progress.ts";
import type { Assignment, Deliver, Work } from "./job.ts";
import { blockAt } from "../paths/tally.ts";

/** In milliseconds: the time that a range should take, and may take if that fills the grain. */
const BRIEF = 40, PATIENT = 1000;

/** Shares an assignment among `workers`, in ranges that take long enough to be efficient but let progress show. */
export async function dispatch(
  workers: readonly Work[],
  { first, end, grain, deliver, signal }: Assignment,
): Promise<void> {
  let next = first;
  await Promise.all(workers.map(async (work) => {
    for (let size = 1; next < end && !signal?.aborted;) {
      // Ranges shrink towards the end, so that the workers finish together.
      const fair = Math.max(
        Math.min(grain, (end - first) / (4 * workers.length)),
        (end - next) / (2 * workers.length - 1),
      );
      const from = next, count = blockAt(0, Math.min(size, fair)), started = performance.now();
      // Ending on a multiple of the size keeps later ranges to whole blocks.
      const to = next = Math.min(end, from - from % count + count);
      const result = await work(from, to), time = (performance.now() - started) * count / (to - from);
      await deliver(from, to, result);
      const limit = count < grain ? PATIENT : BRIEF;
      size = time < limit / 4 ? 4 * count : time < limit / 2 ? 2 * count : time > 4 * PATIENT ? count / 2 : count;
    }
  }));
}

/** Passes results to `take` in the order of their units, from `start` on. `report` learns how many have arrived. */
export function inOrder<Result>(
  take: (result: Result) => void,
  report: (done: number) => Promise<void>,
  start = 0,
): Deliver {
  const waiting = new Map<number, { end: number; result: unknown }>();
  let next = start, done = 0;
  return (first, end, result) => {
    waiting.set(first, { end, result });
    for (let ready = waiting.get(next); ready; ready = waiting.get(next)) {
      waiting.delete(next);
      next = ready.end;
      take(ready.result as Result);
    }
    return report(done += end - first);
  };
}

/** Lets an executor's reports and its deliveries, which lag behind them, move one bar that never goes back. */
export function forwardOnly(bar: Progress): NonNullable<Assignment["report"]> {
  let most = 0;
  return (done, note) => bar.update(most = Math.max(most, done), note);
}
