/**
 * Jumps that fall on one instant. If they move differently, a change of either sign puts a different one first, so a
 * derivative exists only if their order does not matter. They are therefore tried in both orders.
 */
import { StepFailure } from "../core/context.ts";
import type { Program } from "../formula/graph/program.ts";
import { sameEntries } from "../linalg/flat/real_vectors.ts";
import { addScaled } from "../linalg/flat/vector.ts";
import type { ActingRule } from "./causes.ts";
import { type Pieces, ratesOf, settingAt, valuesOf } from "./pieces.ts";
import type { Entries } from "./programs.ts";

/** A state, the setting in which it moves, and a change of the state. */
export interface Trial {
  y: Float64Array;
  readonly setting: Float64Array;
  readonly dy: Float64Array;
}

/** The equation at one time. A shift is how far the time of a jump moves with a trial, and with generic parameters. */
export interface Instant {
  readonly t: number;
  readonly pieces: Pieces;
  readonly packed: Float64Array;
  /** What happens within this time belongs to the instant. It is negative if the solve runs backwards. */
  readonly reach: number;
  velocity(trial: Trial): Float64Array;
  pushEffect(effect: Program, trial: Trial, shift: number): void;
  shiftOfMargin(k: number, rate: number, trial: Trial): number;
  shiftOfCondition(when: Program, trial: Trial): number | undefined;
}

/** A switch or an event that is about to happen. */
interface Jump {
  readonly name: string;
  /** How far its time moves with the change of the trial. It is absent if the jump is not due there. */
  shift(trial: Trial): number | undefined;
  /** Takes the trial across, and tells whether the solve goes on. */
  pass(trial: Trial, shift: number): boolean;
}

/** Results that differ by less than this share are the same. */
const SAME = 1e-6;
/** A parameter is nudged by this share of itself, or from zero by this much, to see which side of a jump it takes. */
const NUDGE = 1e-12, LEAST_NUDGE = 1e-100;
const SWITCH = "a jump of the equation", ANOTHER_SWITCH = "another jump of the equation";

function refuse({ t }: Instant, one: string, other: string): never {
  throw new StepFailure(
    `${one} and ${other} coincide at t = ${t} but move differently, and their order matters, so there are ` +
      "only one-sided derivatives. Move one of them a little",
  );
}

/** Whether two numbers are the same, beside others of the size `scale`. */
function agree(a: number, b: number, scale = 0): boolean {
  return Math.abs(a - b) <= SAME * Math.max(Math.abs(a), Math.abs(b), scale);
}

/** A direction that is special in no way. */
export function generic(length: number, phase: number): Float64Array {
  return Float64Array.from({ length }, (_, i) => Math.sin(phase + i * i));
}

/** Whether a margin that falls at this rate is used up within the instant. */
function isDue({ reach }: Instant, margin: number, rate: number): boolean {
  return rate * reach < 0 && Math.abs(margin / rate) <= Math.abs(reach);
}

/** Whether rounding has put an event just after the instant. */
function isImminent(instant: Instant, start: Trial, { when, times, direction }: ActingRule): boolean {
  const { t, packed, reach } = instant;
  if (!when) return times!.some((at) => (at - t) / reach > 0 && (at - t) / reach <= 1);
  const [value] = valuesOf(when, t, start.y, packed);
  const [rate] = ratesOf(when, t, start.y, packed, instant.velocity(start));
  return direction * value <= 0 && isDue(instant, value, rate * Math.sign(value));
}

function eventJump(instant: Instant, name: string, { when, effect }: ActingRule, ends: boolean): Jump {
  const { t, pieces, packed, velocity } = instant;
  return {
    name,
    shift: (trial) => when ? instant.shiftOfCondition(when, trial) : 0,
    pass(trial, shift) {
      addScaled(trial.dy, shift, 0, velocity(trial));
      if (effect) {
        instant.pushEffect(effect, trial, shift);
        const old = settingAt(pieces, t, trial.y, packed);
        trial.y = valuesOf(effect, t, trial.y, packed);
        for (const [i, mode] of settingAt(pieces, t, trial.y, packed).entries()) {
          if (mode !== old[i]) trial.setting[i] = mode;
        }
      }
      if (!ends) addScaled(trial.dy, -shift, 0, velocity(trial));
      return !ends;
    },
  };
}

/** The jumps of the equation that are due. Each takes along the later switches that depend on it. */
function switchJumps(instant: Instant, start: Trial): Jump[] {
  const { t, pieces, packed, reach, velocity } = instant, { switches, margins } = pieces;
  if (!switches || !margins) return [];
  const marginsAt = (trial: Trial) => ({
    values: valuesOf(margins, t, trial.y, trial.setting),
    rates: ratesOf(margins, t, trial.y, trial.setting, velocity(trial)),
  });
  const { list, owners } = switches, { values, rates } = marginsAt(start), before = velocity(start);
  const due = [...owners.keys()].filter((k) => list[owners[k]].jumps && isDue(instant, values[k], rates[k]));
  const next = settingAt(pieces, t + 2 * reach, start.y.map((x, i) => x + 2 * reach * before[i]), packed);
  // A switch of time that only comes into play here, on its own edge, bounds a piece of length zero.
  const later = { ...start, setting: next }, after = marginsAt(later);
  for (const [k, owner] of due.length > 0 ? owners.entries() : []) {
    if (!list[owner].timeOnly || !list[owner].jumps || due.some((one) => owners[one] === owner)) continue;
    if (!isDue(instant, after.values[k], -after.rates[k])) continue;
    const shift = instant.shiftOfMargin(k, after.rates[k], later);
    if (!due.some((one) => agree(shift, instant.shiftOfMargin(one, rates[one], start)))) {
      refuse(instant, SWITCH, ANOTHER_SWITCH);
    }
  }
  return due.map((k, place) => ({
    name: place === 0 ? SWITCH : ANOTHER_SWITCH,
    shift(trial) {
      const { values, rates } = marginsAt(trial);
      return isDue(instant, values[k], rates[k]) ? instant.shiftOfMargin(k, rates[k], trial) : undefined;
    },
    pass(trial, shift) {
      addScaled(trial.dy, shift, 0, velocity(trial));
      for (let i = packed.length + owners[k]; i < packed.length + (owners[due[place + 1]] ?? list.length); i++) {
        if (next[i] !== start.setting[i]) trial.setting[i] = next[i];
      }
      addScaled(trial.dy, -shift, 0, velocity(trial));
      return true;
    },
  }));
}

function outcome(jumps: readonly Jump[], { y, setting, dy }: Trial): Trial {
  const trial = { y, setting: setting.slice(), dy: dy.slice() };
  for (const jump of jumps) {
    const shift = jump.shift(trial);
    if (shift !== undefined && !jump.pass(trial, shift)) break;
  }
  return trial;
}

/**
 * Refuses the jumps of an instant if their order decides how the change of `start` goes on. The events `fired` have
 * been found there, and one of them may have `ended` the solve.
 */
export function checkCoincidence(
  instant: Instant,
  start: Trial,
  rules: readonly (ActingRule | undefined)[],
  fired: readonly number[],
  ended: boolean,
): void {
  if (rules.filter(Boolean).length + (instant.pieces.switches?.list.length ?? 0) < 2) return;
  const events = rules.flatMap((rule, k) => {
    if (!rule || !(fired.includes(k) || isImminent(instant, start, rule))) return [];
    return eventJump(instant, `events[${k}]`, rule, rule.endsAtOnce || (ended && rule.terminal && fired.includes(k)));
  }).filter((jump) => jump.shift(start) !== undefined);
  const switches = switchJumps(instant, start);
  if (events.length + switches.length < 2) return;
  // A switch on the very condition of an event is a part of that event.
  const taken = events.map((event) => event.shift(start)!).filter(Boolean);
  const jumps = [...events, ...switches.filter((jump) => !taken.some((shift) => agree(shift, jump.shift(start)!)))];
  const shifts = jumps.map((jump) => jump.shift(start)!), other = shifts.findIndex((one) => !agree(one, shifts[0]));
  if (other < 0) return;
  const [a, b] = [jumps, jumps.toReversed()].map((order) => outcome(order, start));
  const same = (key: "y" | "dy") => a[key].every((x, i) => agree(x, b[key][i], Math.abs(start[key][i])));
  if (!same("y") || !same("dy")) refuse(instant, jumps[0].name, jumps[other].name);
}

/**
 * Refuses a start that lies on a jump, where a change of one sign passes the jump and a change of the other does not.
 * `passed` tells that a moving jump of time lies there, and `start` is the formula of the first state, if there is one.
 */
export function checkStart(
  { t, pieces, packed, velocity }: Instant,
  y: Float64Array,
  start: Program | undefined,
  entries: Entries,
  passed: boolean,
): void {
  const list = pieces.switches?.list ?? [], onState = (i: number) => list[i]?.jumps && !list[i].timeOnly;
  function velocityBeside(sign: number): Float64Array {
    const nudged = packed.slice(), moved = y.slice(), dp = generic(entries.length, 2);
    entries.forEach((at, k) => nudged[at] += sign * dp[k] * (NUDGE * packed[at] || LEAST_NUDGE));
    if (start) {
      const [from, to] = [packed, nudged].map((parameters) => valuesOf(start, t, y, parameters));
      to.forEach((x, i) => moved[i] += x - from[i]);
    }
    const beside = settingAt(pieces, t, moved, nudged);
    const setting = settingAt(pieces, t, y, packed).map((own, i) => onState(i - packed.length) ? beside[i] : own);
    return velocity({ y, setting, dy: y });
  }
  if (!passed && (!list.some((_, i) => onState(i)) || sameEntries(velocityBeside(1), velocityBeside(-1)))) return;
  throw new StepFailure(
    "a jump of the equation lies at the very start of the span and moves with the parameters, so there are only " +
      "one-sided derivatives. Move it a little, or leave its parameter out of `derivatives`",
  );
}
