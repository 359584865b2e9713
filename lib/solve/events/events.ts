/** What happens in a solve besides its steps: the user's events and the problem's own, which share one reset. */
import { copy, toView } from "../../array/dense.ts";
import type { NumericArray } from "../../array/types.ts";
import { StepFailure } from "../../core/context.ts";
import type { JumpRecord, Problem, Trigger } from "../../core/contracts.ts";
import { timeSlack } from "../../core/schedule.ts";
import type { Halt, Integrator } from "../stepping/integrator.ts";
import { Conditions } from "../zeros/conditions.ts";
import { Rhythm } from "./pile_up.ts";
import { bindRules, type BoundRule, type EventRules, stopForConditions } from "./rules.ts";
import { ZeroSearch } from "../zeros/search.ts";

/** An event that happened. */
export interface SolutionEvent<State extends NumericArray = NumericArray> {
  /** When it happened. */
  readonly t: number;
  /** The state at that time, before any effect. */
  readonly y: State;
  /** Its position in the option `events`. */
  readonly index: number;
}

/** Each event holds a state and its views. All states together may take 1 GiB. */
const MAX_EVENTS = 2 ** 20, MAX_DOUBLES = 2 ** 27;

/** A trigger, with what it has done so far. */
interface Entry {
  readonly trigger: Trigger;
  /** The same, if it is the user's. */
  readonly rule?: BoundRule;
  /** Its next time, if it has times. */
  due: number;
  count: number;
  /** Its conditions that fire at the present instant. */
  readonly parts: number[];
  /** At the latest call of `workToEnd`: the count, and the least size of its condition. */
  seen?: { count: number; closest: number };
}

export class Events {
  /** The user's events so far, in the order of the solve. */
  readonly found: SolutionEvent[] = [];
  /** Whether every step must be searched. */
  readonly searching: boolean;
  readonly #problem: Problem;
  readonly #integrator: Integrator;
  readonly #entries: Entry[];
  readonly #conditions: Conditions;
  /** The entry of each condition. */
  readonly #owners: Entry[];
  readonly #rhythms = new Map<number, Rhythm>();
  readonly #search?: ZeroSearch;
  readonly #before: Float64Array;
  readonly #after: Float64Array;
  /** The first time of any trigger that is yet to come. */
  #due = NaN;
  #halt?: Halt;

  /** `poll` is called now and then inside a long step. */
  constructor(rules: EventRules, problem: Problem, integrator: Integrator, poll: (t: number) => void = () => {}) {
    const { context } = integrator, [before, after, spare] = context.workspace.several(3, integrator.y.length);
    this.#problem = problem;
    this.#integrator = integrator;
    const entry = (trigger: Trigger, rule?: BoundRule) => ({
      trigger,
      rule,
      due: this.#next(trigger),
      count: 0,
      parts: [],
    });
    this.#before = before;
    this.#after = after;
    this.#entries = [
      ...(problem.triggers?.(context) ?? []).map((trigger) => entry(trigger)),
      ...bindRules(rules, problem, context).map((rule) => entry(rule, rule)),
    ];
    const conditions = this.#conditions = new Conditions(this.#entries.map(({ trigger }) => trigger), spare);
    this.#owners = conditions.owners.map((owner) => this.#entries.find(({ trigger }) => trigger === owner.trigger)!);
    conditions.onLeave = (i, side) => this.#rhythms.get(i)?.leave(side);
    this.searching = conditions.count > 0;
    if (this.searching) this.#search = new ZeroSearch(conditions, problem, integrator, this.#onZero.bind(this), poll);
    stopForConditions(rules, problem, integrator.itinerary);
    this.#schedule();
  }

  /** The jumps that the problem has listed so far. */
  get jumps(): readonly JumpRecord[] {
    return this.#entries.flatMap(({ trigger }) => trigger.log ?? []);
  }

  /**
   * Goes through the integrator's latest step, or its first time if it has taken none. Where something changes or ends
   * the solve, it stops and says so. The result is valid until the next call. Unless it ends the solve, the integrator must be
   * reset to it.
   */
  review(): Halt | undefined {
    const { from, t, y } = this.#integrator;
    this.#halt = undefined;
    if (from === t) this.#search?.restart(t, y);
    const halted = from !== t && this.#search?.scan();
    if (!halted && this.#isDue(this.#due, t)) this.#happen(t, y, []);
    const halt = this.#halt as Halt | undefined;
    if (halt?.acted) this.#integrator.constrain(halt.t, halt.after);
    return halt;
  }

  /**
   * How many more times the work since the last call is needed to reach a terminal event, as far as one is seen to
   * come nearer. `gain` is the time that this work covered.
   */
  workToEnd(gain: number): number {
    const closest = this.#search?.closest;
    let least = Infinity;
    for (const entry of this.#entries) {
      const { rule, count, seen } = entry, now = { count, closest: closest?.[this.#owners.indexOf(entry)] ?? NaN };
      if (!rule || rule.limit === Infinity) continue;
      if (rule.lastTime !== undefined) least = Math.min(least, Math.abs(rule.lastTime - this.#integrator.t) / gain);
      else if (seen && count > seen.count) least = Math.min(least, (rule.limit - count) / (count - seen.count));
      else if (seen && now.closest < seen.closest) least = Math.min(least, now.closest / (seen.closest - now.closest));
      entry.seen = now;
    }
    closest?.fill(Infinity);
    return least;
  }

  #next(trigger: Trigger): number {
    return trigger.next?.() ?? this.#integrator.direction * Infinity;
  }

  #schedule(): void {
    const { direction } = this.#integrator;
    this.#due = direction * this.#entries.reduce((first, { due }) => Math.min(first, direction * due), Infinity);
    this.#integrator.stopAt(this.#due);
  }

  /** The integrator moves a stop onto a node, or onto the end, that is within rounding of it. */
  #isDue(due: number, t: number): boolean {
    const { grid, direction } = this.#integrator;
    return (due - t) * direction <= 4 * (grid?.slack ?? timeSlack(t));
  }

  #onZero(t: number, y: Float64Array, fired: number[]): boolean {
    const { passages } = this.#search!, cause = fired.find((i) => this.#owners[i].trigger.effect);
    for (const i of fired) {
      const { rule } = this.#owners[i];
      if (!rule?.effect) continue;
      if (!this.#rhythms.has(i)) this.#rhythms.set(i, new Rhythm(rule.name));
      this.#rhythms.get(i)!.fire(t, -passages[i]);
    }
    const halt = this.#happen(t, y, fired);
    if (halt && cause !== undefined) {
      // A flag that falls has passed when it is zero, and one that rises when it is not.
      const passage = passages[cause], beyond = passage * this.#search!.valueAfter(cause) > 0;
      halt.passed = (time, state) => {
        const value = passage * this.#conditions.at(time, state)[cause];
        return beyond ? value > 0 : value >= 0;
      };
    }
    return halt !== undefined;
  }

  /** Does all that happens at one instant. An effect may carry other conditions across zero, each of them once. */
  #happen(t: number, y: Float64Array, fired: number[]): Halt | undefined {
    const before = this.#before, after = this.#after, effects: ((y: Float64Array, shift: number) => void)[] = [];
    let ends = false, listed = false;
    copy(before, y);
    copy(after, y);
    const fire = (entry: Entry, time: number, parts: number[]) => {
      const { trigger: { effect }, rule } = entry;
      if (rule) this.#list(time, after, rule.index);
      if (rule && ++entry.count >= rule.limit) ends = true;
      if (!effect) return;
      effect(after, time, parts);
      effects.push((state, shift) => effect(state, time + shift, parts));
      listed ||= rule !== undefined || entry.trigger.log !== undefined;
    };
    for (let done = -1; done < effects.length;) {
      done = effects.length;
      for (const i of fired) this.#owners[i].parts.push(this.#conditions.owners[i].part);
      for (const entry of this.#entries) {
        if (entry.parts.length > 0) fire(entry, t, entry.parts.splice(0));
        for (; this.#isDue(entry.due, t); entry.due = this.#next(entry.trigger)) fire(entry, entry.due, []);
      }
      fired = effects.length > done ? this.#search?.restart(t, after) ?? [] : [];
    }
    if (this.#isDue(this.#due, t)) this.#schedule();
    if (effects.length === 0 && !ends) return undefined;
    const repeat = (state: Float64Array, shift: number) => effects.forEach((effect) => effect(state, shift));
    return this.#halt = { t, before, after, acted: effects.length > 0, listed, ends, repeat };
  }

  #list(t: number, y: Float64Array, index: number): void {
    const count = this.found.length, { shape, complex } = this.#problem.start;
    if (count >= MAX_EVENTS || count * y.length > MAX_DOUBLES) {
      throw new StepFailure(`the ${count} events so far are all that a solution can hold. Shorten the span`);
    }
    this.found.push({ t, y: toView({ shape, complex, data: y.slice() }), index });
  }
}
