import { copy } from "../../array/dense.ts";
import { Context, StepFailure } from "../../core/context.ts";
import type { Interpolant, Leap, Method, Problem, Scheme } from "../../core/contracts.ts";
import { anotherMethod } from "../../core/methods.ts";
import { lateStart, StepGrid } from "../../core/schedule.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import type { Position } from "../lookout/position.ts";
import { AdaptiveSteps } from "./adaptive_steps.ts";
import { DenseOutput, type StepRecord } from "./dense_output.ts";
import { prepareScheme } from "./doubling.ts";
import { FixedSteps } from "./fixed_steps.ts";
import { Itinerary } from "./itinerary.ts";
import { Modes } from "./modes.ts";
import type { Settings } from "./options.ts";
import { SwitchWatch } from "./switch_watch.ts";
import { findCause, type Standpoint } from "./trial.ts";

/** Beyond this many doubles, looking for NaN in a state is a large part of the work of interpolating it. */
const LARGE = 1024;
/** A span with no end is given up at this time. */
const FARTHEST = 1e300;

/** A time in the latest step at which events change the state, or end the solve. */
export interface Halt {
  readonly t: number;
  /** The state before and after the effects. */
  readonly before: Float64Array;
  readonly after: Float64Array;
  /** Whether there were effects, and whether one of them was the user's. */
  readonly acted: boolean;
  readonly listed: boolean;
  /** Whether the solve ends here. */
  readonly ends: boolean;
  /** Applies the same effects to another state, which meets them later by `shift`. */
  repeat(y: Float64Array, shift: number): void;
  /** If the state decides the time: whether another state has passed the zero. */
  passed?(t: number, y: Float64Array): boolean;
}

/** Takes the steps of one solve, and holds the latest. It knows nothing of saving, or of the user's events. */
export class Integrator implements StepRecord, Standpoint {
  readonly context: Context;
  /** The fixed steps, or undefined if they are adaptive. */
  readonly grid?: StepGrid;
  /** 1 or −1. */
  readonly direction: number;
  from: number;
  t: number;
  previous: Float64Array;
  y: Float64Array;
  readonly itinerary: Itinerary;
  /** Ends steps at the switches of formulas, if there are any. */
  readonly switches?: SwitchWatch;

  readonly #problem: Problem;
  readonly #settings: Settings;
  readonly #scheme: Scheme;
  readonly #dense: DenseOutput;
  /** One of these two takes the steps. */
  readonly #fixed?: FixedSteps;
  readonly #adaptive?: AdaptiveSteps;
  /** The names of the methods that have taken steps, if the scheme has several. */
  readonly #ran = new Set<string>();
  /** Null once the scheme has declined to give one. */
  #interpolant?: Interpolant | null;
  /** Whether the interpolant has given a finite state. */
  #checked = false;
  /** Whether a switch has cut the latest step short, and the scheme is yet to hear of it. */
  #shortened = false;

  constructor(problem: Problem, settings: Settings, workspace: Workspace) {
    const [first, last] = problem.span, { data } = problem.start, context = new Context(workspace, settings);
    this.context = context;
    this.direction = last < first ? -1 : 1;
    this.from = this.t = first;
    this.#problem = problem;
    this.#settings = settings;
    this.grid = settings.adaptive ? undefined : new StepGrid(problem.span, settings);
    [this.previous, this.y] = workspace.several(2, data.length);
    const modes = Modes.of(problem, context);
    this.switches = modes && new SwitchWatch(modes, problem, this);
    const scheme = this.#scheme = prepareScheme(settings.method, problem, context);
    // A scheme that is too large has been refused by now, before any of its memory was written.
    this.y.set(data);
    this.constrain(first, this.y);
    this.previous.set(this.y);
    this.itinerary = new Itinerary(problem, settings.stops, scheme, context);
    this.#dense = new DenseOutput(settings.method, problem, context);
    if (this.grid) this.#fixed = new FixedSteps(this.grid, scheme, this.itinerary, this);
    else this.#adaptive = new AdaptiveSteps(problem, settings, scheme, this.itinerary, this);
  }

  /** The error estimate of the latest adaptive step, in units of the tolerance. */
  get errorSize(): number {
    return this.#adaptive?.errorSize ?? NaN;
  }

  /** The method that took the latest step. */
  get method(): Method {
    return this.#scheme.inUse as Method | undefined ?? this.#settings.method;
  }

  /** What ran. */
  get methodNames(): string {
    return [...this.#ran].join(" and ") || this.method.name;
  }

  /** Whether the end of the span is reached. */
  get done(): boolean {
    return this.t === this.itinerary.end;
  }

  /** Where the solve stands. */
  get position(): Position {
    return this.itinerary.position(this);
  }

  /** The scheme's own interpolant on the latest step, if it has one. */
  get interpolant(): Interpolant | undefined {
    if (this.#interpolant === undefined) {
      this.#interpolant = this.#scheme.interpolant?.(this.from, this.t - this.from, this.previous, this.y, this.t) ??
        null;
    }
    return this.#interpolant ?? undefined;
  }

  /** Writes the state at a time inside the latest step to `out`. `inOrder` promises times in the order of the solve. */
  stateAt(out: Float64Array, t: number, inOrder = false): void {
    if (inOrder && this.#scheme.divisible && t !== this.t && !this.interpolant) this.#dense.readOn(out, t, this);
    else this.#dense.read(out, t, this);
    // An interpolant mixes the same vectors at every time, so one look at a large state is enough.
    if (t === this.t || t === this.from || (this.#checked && out.length > LARGE)) return;
    if (!allFinite(out)) throw this.#unreadable(out, t);
    this.#checked = Boolean(this.#interpolant);
  }

  /**
   * Takes one step. It may take several, if nothing inside them is needed before `unobservedUntil`; adaptive ones
   * before the last then go to `keep`. If it throws, `t` and `y` are the end of the last step that was taken.
   */
  advance(unobservedUntil: number = this.t, keep?: Leap["keep"]): void {
    const { t, itinerary, switches } = this, allowed = this.#allowedSteps(), atStop = t === itinerary.stop;
    if (this.#shortened) this.#resetScheme();
    if (atStop) itinerary.pass(t);
    this.#checked = false;
    const leap = switches?.busy ? undefined : this.#adaptive?.leap(unobservedUntil, allowed, keep);
    if (leap) {
      this.from = leap.from;
      this.t = leap.t;
      this.#interpolant = undefined;
      switches?.standAside(t);
    } else {
      switches?.prepare(atStop);
      if (this.#fixed) this.#fixed.step(switches ? t : unobservedUntil, allowed);
      else this.#adaptive!.step();
      if (switches) this.#endAtSwitch(switches);
      else this.#adaptive?.runOn(unobservedUntil, allowed - 1, keep);
    }
    if (this.#scheme.inUse) this.#ran.add(this.method.name);
  }

  commit(target: number, count: number): void {
    const next = this.previous;
    this.previous = this.y;
    this.y = next;
    this.from = this.t;
    this.t = target;
    this.#interpolant = undefined;
    this.context.stats.steps += count;
    if (count === 1) this.#scheme.accept?.();
  }

  /** Ends a step at `time` too, in place of the last time that was given here. */
  stopAt(time: number): void {
    this.itinerary.eventTime = time;
    this.itinerary.stop = this.t;
  }

  /** Goes on from the state `y` at time `t`, which lies in the latest step. The rest of that step is dropped. */
  reset(t: number, y: Float64Array): void {
    this.#endAt(t);
    this.from = t;
    copy(this.y, y);
    this.switches?.forget();
    this.#resetScheme();
  }

  /** Corrects a state that the solve starts or goes on from, if the equation constrains it. */
  constrain(t: number, y: Float64Array): void {
    try {
      this.#scheme.settle?.(t, y);
    } catch (failure) {
      throw failure instanceof StepFailure ? new RangeError(`Cannot solve: at t = ${t} ${failure.message}`) : failure;
    }
  }

  /** The steps that may still be taken. It throws if there are none. */
  #allowedSteps(): number {
    const { maxSteps, method } = this.#settings, allowed = maxSteps - this.context.stats.steps, problem = this.#problem;
    if (Math.abs(this.t) > FARTHEST && !Number.isFinite(this.itinerary.end)) {
      throw new StepFailure("the span has no end, and no terminal event has come");
    }
    if (allowed > 0) return allowed;
    const advice = this.grid
      ? "Raise it"
      : `${lateStart(problem.span, this.t)}Raise it or loosen the tolerance${anotherMethod(problem, method)}`;
    throw new StepFailure(`maxSteps (${maxSteps}) is used up. ${advice}`);
  }

  /** Moves the end of the latest step back to `t`, which becomes a stop. */
  #endAt(t: number): void {
    if (t !== this.t) this.#fixed?.stepBack();
    this.t = this.itinerary.stop = t;
  }

  #endAtSwitch(switches: SwitchWatch): void {
    const t = switches.find();
    if (t === undefined) return;
    // The interpolant of the whole step stays in use, and may read the state at its end.
    [this.y, switches.state] = [switches.state, this.y];
    this.#endAt(t);
    this.#shortened = true;
    this.#adaptive?.shorten(switches.longestNext);
  }

  #resetScheme(): void {
    this.#shortened = false;
    this.#scheme.reset?.(this.t, this.y);
    this.#adaptive?.reset();
  }

  #unreadable(out: Float64Array, t: number): StepFailure {
    this.#interpolant = undefined;
    const cause = findCause(this.context, () => this.#dense.read(out, t, this)) ??
      `the state is not finite at t = ${t}`;
    return new StepFailure(`${cause}, inside a step whose end is finite. Take shorter steps`);
  }
}
