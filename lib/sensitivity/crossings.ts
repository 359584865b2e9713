/**
 * The instants at which derivatives jump: effects, terminal events, and jumps of the equation. If the time τ of one
 * moves by δτ, a change δy becomes E(δy + v⁻δτ) − v⁺δτ, where E is the linearised effect and v∓ is y' on each side
 * (Rozenvasser 1967; Galán, Feehery and Barton 1999).
 */
import { toDense } from "../array/input.ts";
import { StepFailure } from "../core/context.ts";
import type { Problem } from "../core/contracts.ts";
import { finiteSpan, timeSlack } from "../core/schedule.ts";
import type { Program } from "../formula/graph/program.ts";
import { allFinite, sameEntries } from "../linalg/flat/real_vectors.ts";
import { addScaled, dot } from "../linalg/flat/vector.ts";
import type { SolutionEvent } from "../solve/events/events.ts";
import type { Halt, Integrator } from "../solve/stepping/integrator.ts";
import type { ActingRule } from "./causes.ts";
import { checkCoincidence, checkStart, generic, type Instant, type Trial } from "./coincidence.ts";
import type { Equation } from "./equation.ts";
import { bindVelocity, type Pieces, piecesOf, ratesOf, settingAt, valuesOf, type Velocity } from "./pieces.ts";
import { type Entries, outputsThatMove, pullProgram, pushProgram } from "./programs.ts";
import { startProgram } from "./start.ts";

/** How the time of a crossing moves: δτ = byState·δy + byEntries·δp. */
interface Motion {
  readonly byState: Float64Array;
  readonly byEntries: Float64Array;
  /** y' before it, and after it unless the solve ends. */
  readonly before: Float64Array;
  after?: Float64Array;
}

export interface Crossing {
  readonly t: number;
  /** Absent if its time is fixed. */
  readonly motion?: Motion;
  /** The effects in their order, each with the state that it is given. */
  readonly effects: { readonly program: Program; readonly y: Float64Array }[];
}

/** A condition is met at this instant if its zero lies within this share of the span. */
const NEAR = 1e-8;
/** The modes of time are read this many roundings after an instant, so that a stop counts as passed. */
const PAST = 16;

/** Finds the crossings of one solve, whose state begins with that of the equation. */
export class Crossings {
  /** Whether the latest review found that the state has passed a switch, which may be a mere kink. */
  switched = false;
  /** Whether a one-sided derivative will do where jumps coincide, as it does for a step of a search. */
  oneSided = false;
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
      checkStart(this.#instant(t), this.#own(y), this.#start, this.#entries, crossings.length > 0);
    }
    if (halt) crossings.push(...this.#passEvents(halt, events));
    if (!this.oneSided && (events.length > 0 || (!edge && !sameEntries(old, this.#setting)))) {
      const start = { y: this.#own(y), setting: old, dy: generic(this.#equation.size, 1) };
      checkCoincidence(this.#instant(t), start, this.#rules, events.map(({ index }) => index), halt?.ends ?? false);
    }
    return crossings;
  }

  /** Carries the change `dy` of the state across, in place, where the entries change by `dp`. It returns δτ. */
  push({ t, motion, effects }: Crossing, dy: Float64Array, dp: Float64Array): number {
    const shift = motion ? dot(motion.byState, dy) + dot(motion.byEntries, dp) : 0;
    if (motion) addScaled(dy, shift, 0, motion.before);
    for (const { program, y } of effects) {
      dy.set(valuesOf(pushProgram(program, this.#entries), t, y, this.#packed, shift, dy, dp));
    }
    if (motion?.after) addScaled(dy, -shift, 0, motion.after);
    return shift;
  }

  /** The transpose of `push`. It carries the weights of δy back, and adds to those of δp. δτ has the weight `byTime`. */
  pull({ t, motion, effects }: Crossing, byState: Float64Array, byEntries: Float64Array, byTime = 0): void {
    if (motion?.after) byTime -= dot(byState, motion.after);
    for (const { program, y } of effects.toReversed()) {
      const all = valuesOf(pullProgram(program, this.#entries, "all"), t, y, this.#packed, byState);
      byTime += all[0];
      byState.set(all.subarray(1, 1 + y.length));
      if (byEntries.length > 0) addScaled(byEntries, 1, 0, all.subarray(1 + y.length));
    }
    if (!motion) return;
    byTime += dot(byState, motion.before);
    addScaled(byState, byTime, 0, motion.byState);
    addScaled(byEntries, byTime, 0, motion.byEntries);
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

  /** Zeros within this time of t count as being at t. */
  #reach(t: number): number {
    return NEAR * this.#length + 4 * PAST * timeSlack(t);
  }

  #isNear(value: number, rate: number, t: number): boolean {
    return Math.abs(value / rate) <= this.#reach(t);
  }

  /** The motion of the zero of output k of a program, which changes at `rate`. It is absent if that zero stays. */
  #motion(
    program: Program,
    k: number,
    rate: number,
    t: number,
    y: Float64Array,
    setting: Float64Array,
    before: Float64Array,
  ) {
    const weights = new Float64Array(program.outputs.length), n = program.inputs[1].length;
    weights[k] = -1 / rate;
    const all = valuesOf(pullProgram(program, this.#entries, "all"), t, y, setting, weights).subarray(1);
    if (!allFinite(all)) {
      throw new StepFailure("the solution only grazes an event or a switch, where it has no derivative");
    }
    const byState = new Float64Array(y.length);
    byState.set(all.subarray(0, n));
    return all.some(Boolean) ? { byState, byEntries: all.slice(n), before } as Motion : undefined;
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
    const causes = [...owners.keys()].filter((k) => changed.includes(owners[k]) && this.#isNear(values[k], rates[k], t))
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
      const motion = this.#motion(margins!, k, ratesOf(margins!, t, y, old, before)[k], t, y, old, before);
      for (const i of changed) if (i < (owners[causes[place + 1]] ?? Infinity)) setting[at + i] = next[at + i];
      before = place + 1 < causes.length ? this.#velocity!(t, y, setting) : last;
      if (motion) crossings.push({ t, motion: { ...motion, after: before }, effects: [] });
    });
    if (crossings.length > 0) this.#checkAlgebraic(t, y, old, next);
    return crossings;
  }

  #instant(t: number): Instant {
    const entries = this.#entries, dp = generic(entries.length, 2), { margins } = this.#pieces;
    const velocity = ({ y, setting }: Trial) => this.#velocity!(t, y, setting);
    const shiftOf = (motion: Motion | undefined, { dy }: Trial) =>
      motion ? dot(motion.byState, dy) + dot(motion.byEntries, dp) : 0;
    return {
      t,
      pieces: this.#pieces,
      packed: this.#packed,
      reach: this.#direction * this.#reach(t),
      velocity,
      pushEffect: (effect, { y, dy }, shift) =>
        dy.set(valuesOf(pushProgram(effect, entries), t, y, this.#packed, shift, dy, dp)),
      shiftOfMargin: (k, rate, trial) =>
        shiftOf(this.#motion(margins!, k, rate, t, trial.y, trial.setting, velocity(trial)), trial),
      shiftOfCondition: (when, trial) => {
        const found = this.#locate(when, t, trial.y, velocity(trial));
        return found && shiftOf(found.motion, trial);
      },
    };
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

  /** The motion of an event. It is that of the zero of its condition, or of a switch at which that jumps across zero. */
  #locate(when: Program, t: number, y: Float64Array, before: Float64Array): { motion?: Motion } | undefined {
    const pieces = piecesOf(when), setting = settingAt(pieces, t, y, this.#packed), { switches } = pieces;
    for (const program of switches ? [pieces.frozen, pieces.margins!] : [pieces.frozen]) {
      const values = valuesOf(program, t, y, setting), rates = ratesOf(program, t, y, setting, before);
      const distance = (k: number) => Math.abs(values[k] / rates[k]);
      const [k] = [...values.keys()].filter((k) => this.#isNear(values[k], rates[k], t)).sort((a, b) =>
        distance(a) - distance(b)
      );
      if (k !== undefined) return { motion: this.#motion(program, k, rates[k], t, y, setting, before) };
    }
  }

  /** An event whose own condition is not zero was set off by the effect before it, and shares its time. */
  #passEvents(halt: Halt, events: readonly SolutionEvent[]): Crossing[] {
    const { t } = halt, crossings: Crossing[] = [];
    const states = [...events.map(({ y }) => toDense(y, "y").data), halt.after].map((y) => this.#own(y));
    events.forEach(({ index }, k) => {
      const { when, effect } = this.#rules[index]!, y = states[k];
      const own = when ? this.#locate(when, t, y, this.#velocity!(t, y, this.#setting!)) : {};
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
