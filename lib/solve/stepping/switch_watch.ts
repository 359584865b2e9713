/**
 * Ends each step at the first switch in it. The step was taken with the modes frozen, so it is smooth across the switch,
 * and the method keeps its order. Where switches come too thick for that to pay, error control takes over for a while.
 */
import { copy } from "../../array/dense.ts";
import { StepFailure } from "../../core/context.ts";
import type { Problem } from "../../core/contracts.ts";
import { finiteSpan, timeSlack } from "../../core/schedule.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { Conditions } from "../zeros/conditions.ts";
import type { SearchedStep } from "../zeros/bracket.ts";
import { ZeroSearch } from "../zeros/search.ts";
import type { Member, Modes } from "./modes.ts";

/** A step that is cut to this share of itself has gained nothing. */
const NO_GAIN = 1e-7;
/** Steps that are cut again and again shrink to this many times what is left of them. */
const OVERREACH = 8;
/** A switch chatters if it is met this often in a row of such steps. */
const CHATTER = 8;
/** The steps over which the pace is measured, and those for which a better pace without switches is trusted. */
const WINDOW = 32, TRUSTED = 512;
/** Kinks are a crowd if there are this many, and they cut this share of the steps. */
const CROWD = 16, CROWDED_SHARE = 0.75;
/** Even a crowd is followed while the steps still to come, times the doubles in a state, are fewer than this. */
const MUCH_WORK = 2 ** 24;
/** Error control must be this much faster to be preferred, since it sees a kink less well. */
const ADVANTAGE = 2;
/** What did not pay is tried again after this many times as long. */
const BACK_OFF = 4;

export class SwitchWatch {
  readonly modes: Modes;
  /** The state at the switch that `find` found. The caller may exchange it for another array. */
  state: Float64Array;
  readonly #step: SearchedStep;
  readonly #problem: Problem;
  readonly #onlyKinks: boolean;
  #search?: { conditions: Conditions; zeros: ZeroSearch };
  /** The switch at which the latest step ended: its time, its conditions, and the length that the step had. */
  #cut?: { t: number; fired: number[]; length: number };
  /** How often each condition has fired since a step last gained something. */
  readonly #repeats = new Map<number, number>();
  /** The steps for which the formulas stay thawed, and how many they will be after the next chatter. */
  #rest = 0;
  #nextRest = WINDOW;
  #window = { t: NaN, tries: 0, steps: 0, cuts: 0 };
  #patience = WINDOW;
  /** During a trial of error control: the time that a try gained with frozen modes. */
  #frozenPace?: number;

  constructor(modes: Modes, problem: Problem, step: SearchedStep) {
    const list = modes.members.flatMap(({ formula }) => formula.switches.list);
    this.modes = modes;
    this.state = step.context.workspace.floats(step.y.length);
    this.#step = step;
    this.#problem = problem;
    this.#onlyKinks = list.length >= CROWD && list.every(({ jumps, timeOnly }) => !jumps || timeOnly);
  }

  /** Whether the next step must be the driver's, because the solution is at a switch or on one. */
  get busy(): boolean {
    return this.#cut !== undefined || this.modes.sliding;
  }

  /** If the latest step ended at a switch: whether another state has passed it. */
  get passed(): ((t: number, y: Float64Array) => boolean) | undefined {
    const first = this.#cut?.fired[0];
    return first === undefined ? undefined : (t, y) => this.#search!.conditions.at(t, y)[first] < 0;
  }

  /**
   * The longest step to try after one that a switch has cut. Where switches come thick, steps that reach far beyond
   * them would add up the errors of their interpolants.
   */
  get longestNext(): number {
    const { t, length } = this.#cut!, gain = Math.abs(t - this.#step.from);
    return gain > NO_GAIN * length ? Math.max(length / 2, OVERREACH * gain) : length;
  }

  /** An event has changed the state, so the switch that was found no longer matters. */
  forget(): void {
    this.#cut = undefined;
  }

  /** The scheme has taken steps from time `t` that follow the switches by themselves. */
  standAside(t: number): void {
    this.modes.thaw();
    this.modes.note(t);
  }

  /** Sets the modes for a step of the driver's. They are taken `afresh` after a stop, an effect or a switch. */
  prepare(afresh: boolean): void {
    const { modes } = this, { t, y, context } = this.#step, shown = context.inside(t);
    if (this.#rest > 0) modes.thaw();
    else if (afresh || !modes.frozen) {
      const slid = modes.sliding;
      modes.freeze(shown, y);
      if (this.#cut) this.#meet(this.#cut.fired, shown, slid);
      if (modes.frozen) (this.#search ??= this.#startSearch()).zeros.restart(t, y);
    }
    this.#cut = undefined;
    modes.note(t);
  }

  /** Searches the latest step, and returns the time of the first switch in it, just past which `state` lies. */
  find(): number | undefined {
    try {
      if (this.modes.frozen) this.#search!.zeros.scan();
    } catch (failure) {
      if (!(failure instanceof StepFailure)) throw failure;
      this.#backOff(); // A margin is rounding noise, so its switch does not matter.
    }
    const { from, t } = this.#step, cut = this.#cut;
    if (!cut || Math.abs(cut.t - from) > NO_GAIN * cut.length + 16 * timeSlack(t)) this.#repeats.clear();
    if (this.#rest > 0 && --this.#rest === 0) this.#endRest(t);
    else if (this.#onlyKinks && this.#rest === 0) this.#countCrowd(cut?.t ?? t);
    return cut?.t;
  }

  #startSearch(): { conditions: Conditions; zeros: ZeroSearch } {
    const step = this.#step, { context } = step;
    const triggers = this.modes.members.map(({ name, formula }) => ({
      name,
      size: formula.size,
      when: (out: Float64Array, t: number, y: Float64Array) => formula.conditions(out, context.inside(t), y),
    }));
    const conditions = new Conditions(triggers, context.workspace.floats(step.y.length), true);
    const zeros = new ZeroSearch(conditions, this.#problem, step, (t, y, fired) => {
      copy(this.state, y);
      this.#cut = { t, fired, length: Math.abs(step.t - step.from) };
      return true;
    });
    return { conditions, zeros };
  }

  /** Decides how to go on from a switch, whose new modes are frozen. */
  #meet(fired: number[], t: number, slid: boolean): void {
    const { modes } = this, { y } = this.#step, { owners } = this.#search!.conditions, { field } = modes;
    const memberOf = (i: number) => modes.members.find(({ name }) => name === owners[i].trigger.name)!;
    if (field && !slid) {
      const { list, owners: switches } = field.switches;
      const margins = fired.map((i) => owners[i].part).filter((k) => !list[switches[k]].timeOnly);
      const jumps = margins.some((k) => list[switches[k]].jumps) && this.#matters(field.jumpAt(t, y));
      if (jumps) field.trySliding(t, y, margins);
    }
    for (const i of fired) {
      this.#repeats.set(i, (this.#repeats.get(i) ?? 0) + 1);
      if (this.#repeats.get(i)! >= CHATTER) return this.#chatter(memberOf(i), t, slid);
    }
  }

  /** Whether a jump of this size in a formula changes the solution, over the span, by more than the tolerance. */
  #matters(jump: number): boolean {
    const { t, y, context: { settings: { rtol, atol } } } = this.#step;
    const [first, last] = finiteSpan(this.#problem.span);
    const length = Math.max(Math.abs(last - first), Math.abs(t - first));
    return jump * length > atol + rtol * largestMagnitude(y);
  }

  /** Fixed steps may chatter at their own pace, and so may any steps across a switch that changes nothing. */
  #chatter({ name, formula }: Member, t: number, slid: boolean): void {
    const { y, context } = this.#step;
    if (!context.settings.adaptive || !(slid || this.#matters(formula.jumpAt(t, y)))) return this.#backOff();
    throw new StepFailure(
      `the formula ${name} switches back and forth without end, as the solution slides along a jump of it. Only an ` +
        "ode() can slide, along one switch at a time. Smooth the jump, as Math.tanh(x / 1e-6) does for Math.sign(x)",
    );
  }

  #backOff(): void {
    this.modes.thaw();
    this.#repeats.clear();
    this.#rest = this.#nextRest;
    this.#nextRest *= BACK_OFF;
  }

  /** The time that a try has gained since the last call. */
  #pace(t: number): number {
    const { steps, rejected } = this.#step.context.stats, since = this.#window;
    this.#window = { t, tries: steps + rejected, steps: 0, cuts: 0 };
    return Math.abs(t - since.t) / (steps + rejected - since.tries);
  }

  #countCrowd(t: number): void {
    const window = this.#window;
    if (this.#cut) window.cuts++;
    if (++window.steps < this.#patience) return;
    const pace = this.#pace(t);
    const work = this.state.length * Math.abs(this.#problem.span[1] - t) / pace;
    if (!(window.cuts >= CROWDED_SHARE * window.steps && work > MUCH_WORK)) return;
    this.#frozenPace = pace;
    this.#rest = WINDOW;
  }

  #endRest(t: number): void {
    const pace = this.#pace(t), frozenPace = this.#frozenPace;
    this.#frozenPace = undefined;
    if (frozenPace === undefined) return;
    if (pace > ADVANTAGE * frozenPace) this.#rest = TRUSTED;
    else this.#patience *= BACK_OFF;
  }
}
