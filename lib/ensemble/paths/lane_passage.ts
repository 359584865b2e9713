/** Finds where a path that has crossed in a step of the lanes stops, by the very search that `solve` makes in that step. */
import { copy } from "../../array/dense.ts";
import { Context } from "../../core/context.ts";
import type { Scheme } from "../../core/contracts.ts";
import { bindRules } from "../../solve/events/rules.ts";
import { Conditions } from "../../solve/zeros/conditions.ts";
import type { SearchedStep } from "../../solve/zeros/bracket.ts";
import { ZeroSearch } from "../../solve/zeros/search.ts";
import { BrownianTree } from "../../stochastic/noise/brownian_tree.ts";
import type { NoiseSource } from "../../stochastic/noise/contracts.ts";
import { noiseSpan } from "../../stochastic/noise/noise.ts";
import { passageKey } from "../../stochastic/noise/roughness.ts";
import type { LanePlan } from "./lane_plan.ts";

/** One step of one path. Its owner fills `from`, `t`, `previous` and `y`. */
export class LanePassage implements SearchedStep {
  readonly context: Context;
  readonly direction: number;
  readonly interpolant = undefined;
  from = NaN;
  t = NaN;
  readonly previous: Float64Array;
  readonly y: Float64Array;
  /** The state at the event, after `find`. */
  readonly found: Float64Array;
  readonly #search: ZeroSearch;
  readonly #conditions: Conditions;
  readonly #scheme: Scheme;
  #tree?: BrownianTree;
  /** The seed of a path whose noise is yet to be set up. Most searches do not read it. */
  #waiting?: number;
  #time = NaN;

  /** `outer` is the context of the lanes, whose view of the stops it shares. */
  constructor({ problem, settings, events, cells }: LanePlan, outer: Context) {
    const { workspace } = outer, { noiseDimension: dimension, span: [first, last] } = problem;
    const span = noiseSpan(problem.span, outer).sort((a, b) => a - b);
    const path: NoiseSource = {
      dimension,
      // It stands for the problem's whole span, which may have no end.
      span: [Math.min(first, last), Math.max(first, last)],
      seed: 0,
      increments: (_, timeIntegrals) =>
        this.#tree ??= new BrownianTree(dimension, span, workspace, timeIntegrals, cells),
    };
    const context = this.context = new Context(workspace, { ...settings, path });
    context.inside = (t) => outer.inside(t);
    this.direction = last < first ? -1 : 1;
    const [previous, y, found, spare] = workspace.several(4, problem.start.data.length);
    this.previous = previous, this.y = y, this.found = found;
    this.#scheme = settings.method.prepare(problem, context);
    const conditions = this.#conditions = new Conditions(bindRules(events, problem, context), spare);
    this.#search = new ZeroSearch(conditions, problem, this, (t, state) => (this.#time = t, copy(found, state), true));
  }

  stateAt(out: Float64Array, t: number): void {
    if (t === this.t || t === this.from) return copy(out, t === this.t ? this.y : this.previous);
    if (this.#waiting !== undefined) this.#tree!.plant([this.#waiting]);
    this.#waiting = undefined;
    this.#scheme.step(this.from, t - this.from, this.previous, out, null);
  }

  /** The time of the event on the path of `seed`, given the conditions that cross. It is NaN if there is none after all. */
  find(seed: number, crossing: (condition: number) => boolean): number {
    const search = this.#search, conditions = this.#conditions;
    this.#waiting = seed;
    search.bridge!.assume(passageKey(seed), crossing);
    conditions.largest.fill(0);
    search.restart(this.from, this.previous);
    conditions.at(this.from, this.previous).forEach((value, i) => conditions.put(i, Math.sign(value)));
    return search.scan() ? this.#time : NaN;
  }
}
