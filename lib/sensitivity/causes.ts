/** What can make derivatives jump, as far as that is known before the solve. */
import { toDense } from "../array/input.ts";
import type { Problem } from "../core/contracts.ts";
import { remembered } from "../core/remembered.ts";
import type { Program } from "../formula/graph/program.ts";
import type { Reading } from "../formula/reader/trace.ts";
import { fitted } from "../model/placed_formula.ts";
import { checkEvents, type EventRule, type EventRules } from "../solve/events/rules.ts";
import { piecesOf } from "./pieces.ts";
import { type Entries, outputsThatMove, readOfState } from "./programs.ts";

/** An event's formulas, as far as it changes the state or ends the solve. */
export interface ActingRule {
  readonly when?: Reading;
  readonly effect?: Program;
  readonly readings: Reading[];
  /** The times of an event without a condition. */
  readonly times?: Float64Array;
  /** The direction in which the condition must cross zero, or 0 for either. */
  readonly direction: number;
  /** Whether it can end the solve, and whether its first occurrence does. */
  readonly terminal: boolean;
  readonly endsAtOnce: boolean;
}

/** Reads the events that act, and leaves a gap for each that only watches. */
export function actingRules(rules: EventRules = [], problem: Problem): (ActingRule | undefined)[] {
  checkEvents(rules);
  return rules.map((rule, k) => {
    if (!rule.effect && !rule.terminal) return undefined;
    const read = (key: "when" | "effect") => {
      const given = (rule as EventRule)[key];
      return given && readOfState(given, `events[${k}].${key}`, problem, "derivatives must pass through this event");
    };
    const when = read("when"), effect = read("effect"), readings = [when, effect].filter((one) => one !== undefined);
    return {
      when,
      effect: effect && fitted(effect, `events[${k}].effect`, problem.start),
      readings,
      times: "at" in rule && !when ? toDense(rule.at, `events[${k}].at`).data : undefined,
      direction: (rule as EventRule).direction ?? 0,
      terminal: Boolean(rule.terminal),
      endsAtOnce: Number(rule.terminal) === 1,
    };
  });
}

/** Whether a program has a jump whose time may move with these entries, or with the state. */
export function hasMovingJumps(program: Program, entries: Entries): boolean {
  const { switches, margins } = piecesOf(program);
  return switches !== undefined &&
    remembered(
      program,
      `moves ${entries}`,
      () =>
        outputsThatMove(margins!, entries, true).some((moves, k) => moves && switches.list[switches.owners[k]].jumps),
    );
}
