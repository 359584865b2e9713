/** The option `events`: its checks, and its rules as triggers. */
import {
  checkChoice,
  checkFunction,
  checkInteger,
  checkNumber,
  checkOptions,
  describeValue,
} from "../../array/checks.ts";
import { copy, toView, zeros } from "../../array/dense.ts";
import { toVector } from "../../array/input.ts";
import type { NumericArray, RealInput } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { Field, Problem, Trigger } from "../../core/contracts.ts";
import { timeSlack } from "../../core/schedule.ts";
import { bindCompiled } from "../../formula/emit/compile.ts";
import { Callback, type StateFunction } from "../../model/callback.ts";
import type { ParameterValues, StateFormula } from "../../model/formula.ts";
import { stopsAfter } from "../../model/formula_stops.ts";
import type { Itinerary } from "../stepping/itinerary.ts";
import { findMisuse, VIEW_ADVICE } from "../../model/misuse.ts";
import { placedOf } from "../../model/placed_formula.ts";
import { type Call, ofState, userFunction } from "../../model/user_function.ts";

/**
 * A condition to watch for during a solve.
 *
 * Events at one instant happen in the order of the list, and each sees the state that the one before has left. If an
 * effect carries another condition across zero, that event happens at the same instant. The effect of a terminal event
 * is applied before the solve ends. A condition that is on zero after its own effect does not fire again. One that was
 * flat at zero, such as `Math.max(0, x - 1)`, fires when it leaves zero. One that changes sign through a pole has an
 * event there.
 *
 * Each step is searched in panels, which are shortened until a polynomial follows every condition. A spike that is
 * narrower than the panels can be missed. With a method that interpolates, the samples are at most 1/500 of the span
 * apart. A flag, for which turning true is rising, is looked at wherever an entry of a small state turns, and at least
 * 500 times in the span. A step has at most 2²⁰ panels from one event to the next, which `maxStep` lifts. A solution
 * holds 2²⁰ events, or 1 GiB of their states.
 *
 * With noise, a terminal event allows for crossings between the steps by the law of the Brownian bridge, which leaves
 * an error of order h in place of √h. The time is drawn from that law, and the state lies on the boundary. These draws
 * are no part of the seed's `brownianPath`, so the passage time of one seed changes with the step size, though its law
 * does not. The bridge takes the boundary for flat, and the noise for constant, over one step. `fourierSde`,
 * `stochasticTransport` and a path through given values have none. In a compiled ensemble, a condition that the noise
 * does not move is seen only at the ends of the steps. Flags, and events that do not end the solve at their first zero,
 * are looked for at the end of each step, and near zero at six times in it, so they tend to be late. An effect must
 * move a noisy path away from the zero.
 *
 * `delayMagnus`, `characteristics` and `parallelSolve` refuse effects.
 */
export interface EventRule<State extends NumericArray = NumericArray> {
  /** The event happens where this reaches or crosses zero, or where a flag changes. A zero at the start does not count. */
  when: ((t: number, y: State) => number | boolean) | StateFormula<never, ParameterValues, number | boolean>;
  /** 1 takes only rising crossings and −1 only falling ones, in the order of the solve. Default 0, both. */
  direction?: number;
  /** The state from which the solve goes on, given the state at the event. */
  effect?: StateFunction<State> | StateFormula<never>;
  /** Whether the solve ends there. A number n ends it at the nth such event. */
  terminal?: boolean | number;
}

/** An event at given times. */
export interface TimedEventRule<State extends NumericArray = NumericArray>
  extends Pick<EventRule<State>, "effect" | "terminal"> {
  /** The times, in any order. The first time of the span counts, and those outside the span are ignored. */
  at: RealInput;
}

/** The option `events`. */
export type EventRules<State extends NumericArray = NumericArray> =
  readonly (EventRule<State> | TimedEventRule<State>)[];

/** A rule at work in one solve. */
export interface BoundRule extends Trigger {
  /** The position in the option `events`. */
  readonly index: number;
  /** The number of events after which it ends the solve, or Infinity. */
  readonly limit: number;
  /** The time of that event, if it is known. */
  readonly lastTime?: number;
}

/** Refuses anything but a list of well-formed events. */
export function checkEvents(events: EventRules<never>): void {
  if (!Array.isArray(events)) {
    throw new TypeError(`Cannot solve: events is ${describeValue(events)}, but must be a list [{ when: (t, y) => … }]`);
  }
  events.forEach((event, index) => {
    const name = `events[${index}]`;
    checkOptions(`read ${name}`, event, ["when", "at", "direction", "effect", "terminal"]);
    const { when, at, direction, effect, terminal = false } = event;
    if (at === undefined) checkFunction("solve", `${name}.when`, when);
    else if ((when ?? direction) === undefined) toVector(at, `${name}.at`, { action: "solve" });
    else throw new TypeError(`Cannot solve: ${name} has \`at\`, so it takes no \`when\` or \`direction\``);
    checkChoice("solve", `${name}.direction`, direction ?? 0, [-1, 0, 1]);
    if (effect !== undefined) checkFunction("solve", `${name}.effect`, effect);
    if (typeof terminal === "number") checkInteger("solve", `${name}.terminal`, terminal);
    else if (typeof terminal !== "boolean") {
      throw new TypeError(
        `Cannot solve: ${name}.terminal is ${describeValue(terminal)}, but must be true, false or a number of events`,
      );
    }
  });
}

/** Refuses a function that takes the view of the state for a plain array, which gives NaN or a flag that never rises. */
function checkReading(name: string, call: (y: NumericArray) => unknown, view: NumericArray): void {
  if (findMisuse(call, [view]) !== "indexed") return;
  throw new RangeError(`Cannot solve: ${name} takes y for a plain array or a number, but y is a view. ${VIEW_ADVICE}`);
}

function bindCondition(name: string, when: EventRule["when"], problem: Problem): Trigger["when"] {
  const general = bindAnyCondition(name, when, problem), placed = placedOf(when);
  const reading = placed?.examine([problem.span[0], problem.start]).reading;
  if (reading?.shape.length !== 0 || reading.complex) return general;
  const run = bindCompiled(reading, placed!.scope.packed);
  return (out, t, y) => {
    run(out, t, y);
    if (!Number.isFinite(out[0])) general(out, t, y);
  };
}

function bindAnyCondition(name: string, when: EventRule["when"], { start }: Problem): Field {
  const { call } = userFunction(name, when as Call, ofState(start)), state = zeros(start.shape, start.complex);
  const view = toView(state);
  let checked = false;
  return (out, t, y) => {
    copy(state.data, y);
    if (!checked) checkReading(`${name}(${t}, y)`, (spy) => call(t, spy), view);
    checked = true;
    const value = call(t, view);
    if (typeof value === "boolean") out[0] = value ? 1 : -1;
    else out[0] = Number.isFinite(value) ? value as number : checkNumber("solve", `${name}(${t}, y)`, value);
  };
}

function bindEffect(
  name: string,
  { effect }: EventRules[number],
  { start }: Problem,
  context: Context,
): Trigger["effect"] {
  if (!effect) return undefined;
  const callback = new Callback(context, userFunction(name, effect as Call, ofState(start)), start);
  return (y, t) => {
    // Effects are rare, so each is checked as a failed step would be.
    context.diagnosing = true;
    try {
      copy(y, callback.atState(t, y));
    } finally {
      context.diagnosing = false;
    }
  };
}

/** The times of `at` that lie in the span, within rounding, in the order of the solve. */
function timesInSpan(at: RealInput, name: string, [first, last]: Problem["span"]): Float64Array {
  const low = Math.min(first, last), high = Math.max(first, last);
  const times = toVector(at, name, { action: "solve" })
    .filter((t) => t >= low - timeSlack(low) && t <= high + timeSlack(high)).sort();
  return last < first ? times.reverse() : times;
}

/** Whether an event may end the solve. */
export function mayEnd(rules: EventRules<never> | undefined): boolean {
  return rules?.some(({ terminal }) => terminal) ?? false;
}

/** Makes steps end where a condition that is a formula jumps with the time, so that no short window is missed. */
export function stopForConditions(rules: EventRules, { span: [, end], start }: Problem, itinerary: Itinerary): void {
  for (const rule of rules) {
    const formula = "when" in rule ? placedOf(rule.when) : undefined;
    if (!formula) continue;
    const search = (t: number) => formula.examine([t, start], 0, [t, end]).stops;
    itinerary.addSource((t, direction) => stopsAfter([search], t, direction));
  }
}

/** Sets checked rules to work. */
export function bindRules(rules: EventRules, problem: Problem, context: Context): BoundRule[] {
  return rules.map((rule, index) => {
    const name = `events[${index}]`, limit = Number(rule.terminal) || Infinity;
    const common = {
      name,
      index,
      limit,
      ends: limit === 1,
      effect: bindEffect(`${name}.effect`, rule, problem, context),
    };
    const { when, direction, at } = rule as EventRule & Partial<TimedEventRule>;
    if (at === undefined) return { ...common, direction, when: bindCondition(`${name}.when`, when, problem) };
    const times = timesInSpan(at, `${name}.at`, problem.span);
    let k = 0;
    return { ...common, next: () => times[k++], lastTime: times[limit - 1] };
  });
}
