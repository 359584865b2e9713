import { StepFailure } from "../../core/context.ts";
import type { Scheme } from "../../core/contracts.ts";
import type { StepGrid } from "../../core/schedule.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import type { Itinerary } from "./itinerary.ts";
import { diagnose, MAX_RUN, type Standpoint } from "./trial.ts";

/** A run of a large state holds about this many doubles in all, so that progress is still seen, or else this many steps. */
const RUN_DOUBLES = 2 ** 22, LEAST_RUN = 32;

/** Steps from node to node of a grid, and to the stops between them. */
export class FixedSteps {
  readonly #grid: StepGrid;
  readonly #scheme: Scheme;
  readonly #itinerary: Itinerary;
  readonly #here: Standpoint;
  /** The grid nodes passed, and whether the solve stands on the last of them. */
  #node = 0;
  #onNode = true;
  /** The most steps in one `Scheme.advance`. It is halved after each failure, which so finds the step at fault. */
  #longestRun: number;
  /** What a run of steps threw, and the node at which that run would have ended. */
  #thrown?: { error: unknown; node: number };

  constructor(grid: StepGrid, scheme: Scheme, itinerary: Itinerary, here: Standpoint) {
    this.#grid = grid;
    this.#scheme = scheme;
    this.#itinerary = itinerary;
    this.#here = here;
    this.#longestRun = Math.max(LEAST_RUN, Math.min(MAX_RUN, Math.floor(RUN_DOUBLES / here.y.length)));
  }

  /** Takes one step, or up to `allowed` at once if nothing is needed before `unobservedUntil`. */
  step(unobservedUntil: number, allowed: number): void {
    const grid = this.#grid, { t } = this.#here, { stop, direction } = this.#itinerary;
    let count = 1;
    if (this.#scheme.advance && this.#onNode && unobservedUntil !== t) {
      const room = Math.min(grid.stepsUpTo(stop), grid.stepsUpTo(unobservedUntil)) - this.#node;
      count = Math.max(1, Math.min(room, this.#longestRun, allowed));
    }
    const node = grid.node(this.#node + count), beyond = (node - stop) * direction;
    const reachesNode = beyond <= grid.slack, target = beyond < -grid.slack ? node : stop;
    const h = this.#onNode && reachesNode && this.#node < grid.fullCount ? grid.h : target - t;
    if (count === 1) this.#single(h, target);
    else if (!this.#run(h, count)) return this.step(unobservedUntil, allowed);
    // A callback that threw once, and not when the steps were repeated, is still heard.
    if (this.#thrown && this.#node + count >= this.#thrown.node) throw this.#thrown.error;
    if (reachesNode && this.#node < grid.count) this.#node += count;
    this.#onNode = reachesNode;
    this.#here.commit(target, count);
  }

  /** The latest step has been cut short. */
  stepBack(): void {
    if (this.#onNode) this.#node--;
    this.#onNode = false;
  }

  /** Tries one step, and throws the cause if it fails. */
  #single(h: number, target: number): void {
    const scheme = this.#scheme, here = this.#here;
    try {
      scheme.step(here.t, h, here.y, here.previous, null);
    } catch (failure) {
      if (!(failure instanceof StepFailure)) throw failure;
      // An iteration also fails to converge when a callback gives NaN.
      const cause = diagnose(scheme, here, h, null) ?? failure.message;
      throw cause === failure.message ? failure : new StepFailure(`${cause}, and ${failure.message}`);
    }
    if (allFinite(here.previous)) return;
    const cause = diagnose(scheme, here, h, null) ?? `the state is not finite at t = ${target}`;
    throw new StepFailure(`${cause}. The solution blows up, or the steps are too long for this method`);
  }

  /** Tries `count` steps at once, and says whether that went well. */
  #run(h: number, count: number): boolean {
    const { t, y, previous } = this.#here;
    try {
      this.#scheme.advance!(t, h, count, y, previous);
      if (allFinite(previous)) return true;
    } catch (error) {
      this.#thrown = { error, node: this.#node + count };
    }
    this.#longestRun = count >> 1;
    this.#scheme.restart?.();
    return false;
  }
}
