/** Finds the instants at which derivatives jump: effects, terminal events, and jumps of the equation. */
import { toDense } from "../array/input.ts";
import { StepFailure } from "../core/context.ts";
import type { Problem } from "../core/contracts.ts";
import { finiteSpan, timeSlack } from "../core/schedule.ts";
import type { Program } from "../formula/graph/program.ts";
import { allFinite, sameEntries } from "../linalg/flat/real_vectors.ts";
import type { SolutionEvent } from "../solve/events/events.ts";
import type { Halt, Integrator } from "../solve/stepping/integrator.ts";
import type { ActingRule } from "./causes.ts";
import { checkCoincidence, checkStart, generic } from "./coincidence.ts";
import type { Equation } from "./equation.ts";
import { bindVelocity, type Pieces, piecesOf, ratesOf, settingAt, valuesOf, type Velocity } from "./pieces.ts";
import { type Entries, outputsThatMove } from "./programs.ts";
import { startProgram } from "./start.ts";
import { type Crossing, Motions, NEAR, PAST } from "./motions.ts";

/** Finds the crossings of one solve, whose state begins with that of the equation. */
export class Crossings {
  /** Whether the latest review found that the state has passed a switch, which may be a mere kink. */
  switched = false;
  /** Whether a one-sided derivative will do where jumps coincide, as it does for a step of a search. */
  oneSided = false;
  readonly motions: Motions;
  readonly #equation: Equation;
  readonly #pieces: Pieces;
  readonly #rules: readonly (ActingRule | undefined)[];
  readonly #entries: Entries;
  readonly #packed: Float64Array;
  readonly #start?: Program;
  readonly #length: number;
  readonly #direction: number;
  #velocity?: Velocity;
  /** The setting in which the latest step was taken, and the time at which it was read. */
  #setting?: Float64Array;
  #shown: number;
  #heard = 0;

  constructor(problem: Problem, equation: Equation, rules: readonly (ActingRule | undefined)[], entries: Entries) {
    const [first, last] = finiteSpan(problem.span);
    this.#equation = equation;
    this.#pieces = piecesOf(equation.program);
    this.motions = new Motions(problem, this.#pieces, entries);
    this.#rules = rules;
    this.#entries = entries;
    this.#packed = problem.definition!.packed;
    this.#start = startProgram(problem);
    this.#length = Math.abs(last - first);
    this.#direction = last < first ? -1 : 1;
    this.#shown = first;
  }

  /** The crossings at the end of the integrator's latest step, or at the halt in it. It takes what a `Follower` gets. */
  review(integrator: Integrator, halt: Halt | undefined, found: readonly SolutionEvent[]): Crossing[] {
    const t = halt?.t ?? integrator.t, y = halt?.before ?? integrator.y;
    const events = found.slice(this.#heard).filter(({ index }) =>
      this.#rules[index]?.effect || (this.#rules[index] && halt?.ends)
    );
    this.#heard = found.length;
    this.#velocity ??= bindVelocity(this.#equation, integrator.context);
    const starts = !this.#setting, edge = starts || integrator.done;
    this.#setting ??= this.#settingBefore(t, y);
    this.switched = false;
    // An event with a condition takes a switch at the same instant along.
    const alone = events.length === 0 || !this.#rules[events[0].index]!.when;
    const old = this.#setting, crossings = alone ? this.#passSwitches(t, y, edge) : [];
    if (starts && !this.oneSided) {
      checkStart(
        this.motions.instant(t, this.#velocity),
        this.#own(y),
        this.#start,
        this.#entries,
        crossings.length > 0,
      );
    }
    if (halt) crossings.push(...this.#passEvents(halt, events));
    if (!this.oneSided && (events.length > 0 || (!edge && !sameEntries(old, this.#setting)))) {
      const start = { y: this.#own(y), setting: old, dy: generic(this.#equation.size, 1) };
      checkCoincidence(
        this.motions.instant(t, this.#velocity),
        start,
        this.#rules,
        events.map(({ index }) => index),
        halt?.ends ?? false,
      );
    }
    return crossings;
  }

  #own(y: Float64Array): Float64Array {
    return y.slice(0, this.#equation.size);
  }

  /** The setting just after an instant. Only a switch of time moves the time at which it is read, and never back. */
  #settingAt(t: number, y: Float64Array): Float64Array {
    const pieces = this.#pieces, packed = this.#packed, old = this.#setting, { length } = packed;
    if (!pieces.switches) return packed;
    const later = t + this.#direction * Math.max(PAST * timeSlack(t), NEAR ** 3 * this.#length);
    const setting = settingAt(pieces, later, y, packed), { list } = pieces.switches;
    if (!old || list.some(({ timeOnly }, i) => timeOnly && setting[length + i] !== old[length + i])) {
      this.#shown = later;
      return setting;
    }
    if (list.every(({ timeOnly }) => timeOnly)) return setting;
    return settingAt(pieces, (t - this.#shown) * this.#direction > 0 ? t : this.#shown, y, packed);
  }

  /** The setting at the start, with the switches of time as they were just before it. */
  #settingBefore(t: number, y: Float64Array): Float64Array {
    const setting = this.#settingAt(t, y), at = this.#packed.length;
    const earlier = settingAt(this.#pieces, 2 * t - this.#shown, y, this.#packed);
    return setting.map((mode, i) => this.#pieces.switches?.list[i - at]?.timeOnly ? earlier[i] : mode);
  }

  /**
   * Changes the modes one after another. One whose own margin is not zero has changed because another did. At an `edge`
   * of the span only a moving switch of time counts, and the equation need not be defined beyond it.
   */
  #passSwitches(t: number, whole: Float64Array, edge: boolean): Crossing[] {
    const { switches, margins } = this.#pieces, old = this.#setting!, next = this.#setting = this.#settingAt(t, whole);
    if (!switches || sameEntries(old, next)) return [];
    const { list, owners } = switches, at = this.#packed.length, y = this.#own(whole), crossings: Crossing[] = [];
    const changed = [...list.keys()].filter((i) => old[at + i] !== next[at + i]), setting = old.slice();
    this.switched = changed.some((i) => !list[i].timeOnly);
    if (!changed.some((i) => list[i].jumps)) return [];
    const movesInTime = (moves: boolean, k: number) => moves && list[owners[k]].timeOnly && changed.includes(owners[k]);
    if (edge && !outputsThatMove(margins!, this.#entries).some(movesInTime)) return [];
    const first = this.#velocity!(t, y, old), last = this.#velocity!(t, y, next);
    if (sameEntries(first, last) || (edge && !(allFinite(first) && allFinite(last)))) return [];
    const values = valuesOf(margins!, t, y, old), rates = ratesOf(margins!, t, y, old, first);
    const causes = [...owners.keys()].filter((k) =>
      changed.includes(owners[k]) && this.motions.isNear(values[k], rates[k], t)
    )
      .filter((k, place, all) => owners[k] !== owners[all[place - 1]]);
    if (causes.length === 0 && values.some((value, k) => value < 0 && list[owners[k]].jumps)) {
      throw new StepFailure("a formula jumps too often for its derivatives to be followed. Smooth the jump");
    }
    const back = ratesOf(margins!, t, y, old, last);
    let before = first;
    causes.forEach((k, place) => {
      if (rates[k] * this.#direction < 0 && back[k] * this.#direction > 0) {
        throw new StepFailure(
          "the solution begins to slide along a jump of its formula, and derivatives are not followed there. Smooth " +
            "the jump, as Math.tanh(x / 1e-6) does for Math.sign(x)",
        );
      }
      const motion = this.motions.ofZero(margins!, k, ratesOf(margins!, t, y, old, before)[k], t, y, old, before);
      for (const i of changed) if (i < (owners[causes[place + 1]] ?? Infinity)) setting[at + i] = next[at + i];
      before = place + 1 < causes.length ? this.#velocity!(t, y, setting) : last;
      if (motion) crossings.push({ t, motion: { ...motion, after: before }, effects: [] });
    });
    if (crossings.length > 0) this.#checkAlgebraic(t, y, old, next);
    return crossings;
  }

  #checkAlgebraic(t: number, y: Float64Array, ...settings: Float64Array[]): void {
    const constraints = [...this.#equation.mass?.constraints.values() ?? []];
    if (constraints.length === 0) return;
    const [before, after] = settings.map((setting) => valuesOf(this.#pieces.frozen, t, y, setting));
    for (const weights of constraints) {
      const jumps = Array.from(weights, ([i, weight]) => weight * (after[i] - before[i]));
      if (Math.abs(jumps.reduce((a, b) => a + b)) <= NEAR * Math.hypot(...jumps)) continue;
      throw new StepFailure("an algebraic equation jumps at a time that moves. Make that jump the effect of an event");
    }
  }

  /** An event whose own condition is not zero was set off by the effect before it, and shares its time. */
  #passEvents(halt: Halt, events: readonly SolutionEvent[]): Crossing[] {
    const { t } = halt, crossings: Crossing[] = [];
    const states = [...events.map(({ y }) => toDense(y, "y").data), halt.after].map((y) => this.#own(y));
    events.forEach(({ index }, k) => {
      const { when, effect } = this.#rules[index]!, y = states[k];
      const own = when ? this.motions.ofEvent(when, t, y, this.#velocity!(t, y, this.#setting!)) : {};
      if (own) crossings.push({ t, ...own, effects: [] });
      const crossing = crossings.at(-1);
      if (!crossing) {
        throw new StepFailure(`events[${index}].when does not cross zero with a slope, so its time has no derivative`);
      }
      if (effect) crossing.effects.push({ program: effect, y });
      this.#setting = this.#settingAt(t, states[k + 1]);
      if (!crossing.motion) return;
      crossing.motion.after = halt.ends && k + 1 === events.length
        ? undefined
        : this.#velocity!(t, states[k + 1], this.#setting);
    });
    return crossings;
  }
}

/** A halt at the end of the latest step, at which only the derivatives change. */
export function haltAt({ t, y }: Integrator): Halt {
  return { t, before: y, after: y.slice(), acted: false, listed: false, ends: false, repeat() {} };
}
