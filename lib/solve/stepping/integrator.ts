import { copy } from "../../array/dense.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { Context, StepFailure } from "../../core/context.ts";
import type { Definition, Interpolant, Leap, Method, Problem, Scheme } from "../../core/contracts.ts";
import { Lookout } from "../lookout/lookout.ts";
import type { Position } from "../lookout/position.ts";
import type { StepJudge } from "./controller.ts";
import { DenseOutput, type StepRecord } from "./dense_output.ts";
import { prepareScheme } from "./doubling.ts";
import { Listener, listenWith } from "../../model/listener.ts";
import { Modes } from "./modes.ts";
import { SwitchWatch } from "./switch_watch.ts";
import type { Settings } from "./options.ts";
import { beside, lateStart, StepGrid, Stops, timeSlack } from "../../core/schedule.ts";
import { anotherMethod } from "../../core/methods.ts";

/** The first adaptive step, as a share of the span. The controller corrects it within a few tries. */
const FIRST_SHARE = 1e-3;
/** Without `maxStep`, a step is held to the scheme's time scale, but to no less and no more than these shares. */
const LEAST_LIMIT = 1 / 1024, GREATEST_LIMIT = 1 / 16;
/** Steps that grow by less than this are held back by their error, and need no time scale. */
const EAGER_GROWTH = 1.5;
/** A step may be stretched by this factor to reach a stop, which avoids a sliver of a step after it. */
const STRETCH = 1.001;
/** What is left of a step after it gave values that are not finite. */
const RETREAT = 0.2;
/** Rejections in a row. At `RETREAT` each, fewer than this cross the whole range of doubles. */
const MAX_REJECTIONS = 1000;
/** The most steps in one `Scheme.advance`, which bounds the work that a failure wastes. */
const MAX_RUN = 4096;
/** A run of a large state holds about this many doubles in all, so that progress is still seen, or else this many steps. */
const RUN_DOUBLES = 2 ** 22, LEAST_RUN = 32;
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
export class Integrator implements StepRecord {
  readonly context: Context;
  /** The fixed steps, or undefined if they are adaptive. */
  readonly grid?: StepGrid;
  /** 1 or −1. */
  readonly direction: number;
  from: number;
  t: number;
  previous: Float64Array;
  y: Float64Array;
  /** The error estimate of the latest adaptive step, in units of the tolerance. */
  errorSize = NaN;
  /** The error estimate of the latest adaptive step. */
  readonly error: Float64Array | null;
  /** Ends steps at the switches of formulas, if there are any. */
  readonly switches?: SwitchWatch;

  readonly #settings: Settings;
  readonly #scheme: Scheme;
  readonly #dense: DenseOutput;
  readonly #stops: Stops;
  /** On an endless span, the source of further stops, and the time up to which it has been asked. */
  readonly #endless?: Definition;
  #searched: number;
  readonly #listener = new Listener();
  readonly #end: number;
  readonly #autonomous: boolean;
  readonly #problem: Problem;
  /** The names of the methods that have taken steps, if the scheme has several. */
  readonly #ran = new Set<string>();
  #judge?: StepJudge;
  /** The power of h that the judge was started for. */
  #power?: number;
  readonly #lookout?: Lookout;
  /** The time that the coming steps may not cross. */
  #stop: number;
  /** The time of the next event that has one. */
  #eventTime: number;
  /** The length of the next adaptive step. */
  #proposal = 0;
  /** The grid nodes passed, and whether `t` is the last of them. */
  #node = 0;
  #onNode = true;
  /** The most steps in one `Scheme.advance`. It is halved after each failure, which so finds the step at fault. */
  #longestRun: number;
  /** What a run of steps threw, and the node at which that run would have ended. */
  #thrown?: { error: unknown; node: number };
  /** Null once the scheme has declined to give one. */
  #interpolant?: Interpolant | null;
  /** Whether the interpolant has given a finite state. */
  #checked = false;
  readonly #leap?: Leap;
  /** Whether a switch has cut the latest step short, and the scheme is yet to hear of it. */
  #shortened = false;

  constructor(problem: Problem, settings: Settings, workspace: Workspace) {
    const [first, last] = problem.span, { data } = problem.start;
    this.context = new Context(workspace, settings);
    this.direction = last < first ? -1 : 1;
    this.from = this.t = this.#stop = first;
    this.#end = last;
    this.#eventTime = this.direction * Infinity;
    this.#longestRun = Math.max(LEAST_RUN, Math.min(MAX_RUN, Math.floor(RUN_DOUBLES / data.length)));
    this.#autonomous = problem.autonomous ?? false;
    this.#problem = problem;
    this.#settings = settings;
    this.grid = settings.adaptive ? undefined : new StepGrid(problem.span, settings);
    [this.previous, this.y] = workspace.several(2, data.length);
    this.error = settings.adaptive ? workspace.floats(data.length) : null;
    this.#stops = new Stops(settings.stops, this.direction);
    this.#endless = Number.isFinite(last) ? undefined : problem.definition;
    this.#searched = first;
    const modes = Modes.of(problem, this.context);
    this.switches = modes && new SwitchWatch(modes, problem, this);
    this.#scheme = prepareScheme(settings.method, problem, this.context);
    // A scheme that is too large has been refused by now, before any of its memory was written.
    this.y.set(data);
    this.constrain(first, this.y);
    this.previous.set(this.y);
    this.#dense = new DenseOutput(settings.method, problem, this.context);
    if (settings.adaptive) {
      const lookout = new Lookout(problem, settings, this.context, this.#scheme, (jumps) => this.#meetStops(jumps));
      if (!lookout.idle) this.#lookout = lookout;
      const guess = Math.max(FIRST_SHARE * this.#length(), 64 * timeSlack(first));
      this.#proposal = Math.min(settings.firstStep ?? guess, settings.maxStep ?? Infinity);
    }
    if (settings.mayLeap && this.#scheme.leap) {
      this.#leap = { t: first, from: first, stop: last, until: last, most: 1, maxStep: Infinity, keep: undefined };
    }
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
    return this.t === this.#end;
  }

  /** Where the solve stands. */
  get position(): Position {
    return { t: this.t, y: this.y, direction: this.direction, stop: this.#stop, length: this.#length() };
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
   * before the last then go to `keep`. If it throws, `t` and `y` are as they were.
   */
  advance(unobservedUntil: number = this.t, keep?: Leap["keep"]): void {
    const { steps } = this.context.stats, { maxSteps } = this.#settings;
    if (steps >= maxSteps) {
      const remedy = this.grid ? "" : ` or loosen the tolerance${anotherMethod(this.#problem, this.#settings.method)}`;
      throw new StepFailure(
        `maxSteps (${maxSteps}) is used up. ${this.grid ? "" : lateStart(this.#problem.span, this.t)}Raise it${remedy}`,
      );
    }
    if (Math.abs(this.t) > FARTHEST && !Number.isFinite(this.#end)) {
      throw new StepFailure("the span has no end, and no terminal event has come");
    }
    this.#checked = false;
    if (this.#shortened) this.#scheme.reset?.(this.t, this.y), this.#lookout?.reset();
    this.#shortened = false;
    const { t, switches } = this, atStop = t === this.#stop;
    if (atStop) this.#passStop();
    if (this.#leap && !switches?.busy && this.#leapOn(this.#leap, unobservedUntil, maxSteps - steps, keep)) {
      switches?.standAside(t);
    } else {
      switches?.prepare(atStop);
      if (this.grid) this.#fixedStep(this.grid, switches ? t : unobservedUntil, maxSteps - steps);
      else this.#adaptiveStep(this.error!);
      if (switches) this.#endAtSwitch(switches);
    }
    if (this.#scheme.inUse) this.#ran.add(this.method.name);
  }

  /** Adds stops, before the first step. */
  addStops(times: readonly number[]): void {
    this.#stops.add(times);
  }

  /** Ends a step at `time` too, in place of the last time that was given here. */
  stopAt(time: number): void {
    this.#eventTime = time;
    this.#stop = this.t;
  }

  /** Goes on from the state `y` at time `t`, which lies in the latest step. The rest of that step is dropped. */
  reset(t: number, y: Float64Array): void {
    this.#endAt(t);
    this.from = t;
    this.#shortened = false;
    this.switches?.forget();
    copy(this.y, y);
    this.#scheme.reset?.(t, this.y);
    this.#lookout?.reset();
  }

  /** Corrects a state that the solve starts or goes on from, if the equation constrains it. */
  constrain(t: number, y: Float64Array): void {
    try {
      this.#scheme.settle?.(t, y);
    } catch (failure) {
      throw failure instanceof StepFailure ? new RangeError(`Cannot solve: at t = ${t} ${failure.message}`) : failure;
    }
  }

  /** Moves the end of the latest step back to `t`, which becomes a stop. */
  #endAt(t: number): void {
    if (t !== this.t) {
      if (this.#onNode) this.#node--;
      this.#onNode = false;
    }
    this.t = this.#stop = t;
  }

  #endAtSwitch(switches: SwitchWatch): void {
    const t = switches.find();
    if (t === undefined) return;
    // The interpolant of the whole step stays in use, and may read the state at its end.
    [this.y, switches.state] = [switches.state, this.y];
    this.#endAt(t);
    this.#shortened = true;
    this.#proposal = Math.min(this.#proposal, switches.longestNext);
  }

  /** Lets the scheme take steps of its own choice, and says whether it took any. */
  #leapOn(leap: Leap, until: number, allowed: number, keep: Leap["keep"]): boolean {
    leap.t = this.t;
    leap.until = until;
    leap.most = until === this.t ? 1 : Math.min(allowed, MAX_RUN);
    leap.maxStep = this.#limit(1);
    leap.keep = keep;
    if (!this.#lookout || this.#scheme.foresees) leap.stop = this.#stop;
    else this.#lookout.bound(leap, this);
    const next = this.error!, count = this.#scheme.leap!(leap, this.y, this.previous, next);
    if (count === 0) return false;
    copy(this.y, next);
    this.from = leap.from;
    this.t = leap.t;
    this.#proposal = Math.abs(leap.t - leap.from);
    this.#interpolant = undefined;
    this.context.stats.steps += count;
    return true;
  }

  #passStop(): void {
    const { t, direction } = this, end = this.#end;
    if (this.#endless && (this.#searched - t) * direction <= timeSlack(t)) {
      const further = this.#endless.stopsAfter(t, direction);
      this.#stops.add(further);
      this.#searched = further.at(-1) ?? end;
    }
    const listed = this.#stops.after(t), own = this.#scheme.nextStop?.(t) ?? listed;
    const sooner = (stop: number, other: number) =>
      (other - t) * direction > 0 && (other - stop) * direction < 0 ? other : stop;
    const stop = sooner(sooner(listed, own), this.#eventTime);
    const margin = (end - stop) * direction, slack = timeSlack(end);
    this.#stop = margin > slack ? stop : end;
    this.context.between(
      this.context.stats.steps > 0 || this.#stops.includes(t) ? beside(t, direction) : t,
      margin < -slack || Math.abs(this.#stop) === Infinity ? end : beside(this.#stop, -direction),
    );
    this.#scheme.restart?.();
  }

  #fixedStep(grid: StepGrid, unobservedUntil: number, allowed: number): void {
    const { t, direction } = this, stop = this.#stop;
    let count = 1;
    if (this.#scheme.advance && this.#onNode && unobservedUntil !== t) {
      const room = Math.min(grid.stepsUpTo(stop), grid.stepsUpTo(unobservedUntil)) - this.#node;
      count = Math.max(1, Math.min(room, this.#longestRun, allowed));
    }
    const node = grid.node(this.#node + count), beyond = (node - stop) * direction;
    const reachesNode = beyond <= grid.slack, target = beyond < -grid.slack ? node : stop;
    const h = this.#onNode && reachesNode && this.#node < grid.fullCount ? grid.h : target - t;
    if (count === 1) this.#singleStep(h, target);
    else if (!this.#run(h, count)) return this.#fixedStep(grid, unobservedUntil, allowed);
    // A callback that threw once, and not when the steps were repeated, is still heard.
    if (this.#thrown && this.#node + count >= this.#thrown.node) throw this.#thrown.error;
    if (reachesNode && this.#node < grid.count) this.#node += count;
    this.#onNode = reachesNode;
    this.#commit(target, count);
  }

  /** Takes one fixed step into `previous`, or throws the cause of its failure. */
  #singleStep(h: number, target: number): void {
    try {
      this.#scheme.step(this.t, h, this.y, this.previous, null);
    } catch (failure) {
      if (!(failure instanceof StepFailure)) throw failure;
      // An iteration also fails to converge when a callback gives NaN.
      const cause = this.#diagnose(h) ?? failure.message;
      throw cause === failure.message ? failure : new StepFailure(`${cause}, and ${failure.message}`);
    }
    if (allFinite(this.previous)) return;
    const cause = this.#diagnose(h) ?? `the state is not finite at t = ${target}`;
    throw new StepFailure(`${cause}. The solution blows up, or the steps are too long for this method`);
  }

  /** Takes `count` fixed steps at once into `previous`, and says whether that went well. */
  #run(h: number, count: number): boolean {
    try {
      this.#scheme.advance!(this.t, h, count, this.y, this.previous);
      if (allFinite(this.previous)) return true;
    } catch (error) {
      this.#thrown = { error, node: this.#node + count };
    }
    this.#longestRun = count >> 1;
    this.#scheme.restart?.();
    return false;
  }

  #adaptiveStep(error: Float64Array): void {
    const { t, direction, position } = this, lookout = this.#lookout;
    if (lookout) this.#proposal = lookout.clear(position, this.#proposal);
    const room = Math.abs(this.#stop - t);
    for (let rejections = 0;; rejections++) {
      const scheme = this.#scheme;
      if (scheme.errorPower !== this.#power) {
        this.#judge = this.#settings.controller.start(this.#power = scheme.errorPower!);
      }
      const judge = this.#judge!, wanted = this.#proposal, cut = wanted * (rejections > 0 ? 1 : STRETCH) >= room;
      // Where `maxStep` forbids the stretch, two halves reach the stop.
      const fits = room <= (this.#settings.maxStep ?? room) + timeSlack(t);
      const target = cut && fits ? this.#stop : t + direction * (cut ? room / 2 : wanted);
      const h = target - t, length = Math.abs(h);
      const estimate = this.#attemptListening(h, error), finite = estimate < Infinity;
      if (estimate < 0) return this.#adaptiveStep(error);
      const size = finite && lookout ? lookout.judge(position, h, this.previous, error, estimate) : estimate;
      const accepted = finite && judge.accepts(size, length);
      const factor = finite ? judge.factor(size, accepted, length) : RETREAT;
      const next = length * (this.#scheme.amend?.(factor, accepted) ?? factor);
      if (accepted && h !== 0) {
        // A step that a stop cut short says little about how long steps may be.
        this.#proposal = Math.min(cut && next >= length ? Math.max(next, wanted) : next, this.#limit(next / length));
        this.errorSize = estimate;
        lookout?.review(position, h, estimate);
        return this.#commit(target, 1);
      }
      this.context.stats.rejected++;
      if (!(next > timeSlack(t)) || h === 0 || rejections >= MAX_REJECTIONS) throw this.#stalled(h, finite);
      this.#proposal = Math.min(next, this.#settings.maxStep ?? Infinity);
    }
  }

  /** `#attempt`, which also takes up the stops of the signals that it reads. It gives −1 if they call for a new try. */
  #attemptListening(h: number, error: Float64Array): number {
    const outer = listenWith(this.#listener);
    let size: number;
    try {
      size = this.#attempt(h, error);
    } finally {
      listenWith(outer);
    }
    const stops = this.#listener.newStops(this.t, h);
    return stops && this.#meetStops(stops) ? -1 : size;
  }

  /** Takes up stops that were found on the way, and says whether one comes before the present stop. */
  #meetStops(times: readonly number[]): boolean {
    this.#stops.add(times);
    const sooner = (this.#stop - this.#stops.after(this.t)) * this.direction > timeSlack(this.#stop);
    if (sooner) this.#passStop();
    return sooner;
  }

  /** Tries a step into `previous`, and returns its error in units of the tolerance; NaN if it failed. */
  #attempt(h: number, error: Float64Array): number {
    try {
      this.#scheme.step(this.t, h, this.y, this.previous, error);
    } catch (failure) {
      if (failure instanceof StepFailure) return NaN;
      throw failure;
    }
    return allFinite(this.previous) ? this.#settings.errorNorm(error, this.y, this.previous) : NaN;
  }

  /** The length of the span. If it has no end, it counts as long as it has been so far. */
  #length(): number {
    const first = this.#problem.span[0], length = Math.abs(this.#end - first);
    return length < Infinity ? length : Math.max(1, Math.abs(this.t - first));
  }

  #limit(growth: number): number {
    if (this.#settings.maxStep !== undefined) return this.#settings.maxStep;
    if (this.#autonomous) return Infinity;
    const scale = growth > EAGER_GROWTH ? this.#scheme.timeScale?.() ?? Infinity : Infinity, length = this.#length();
    const limit = scale < GREATEST_LIMIT * length ? Math.max(scale, LEAST_LIMIT * length) : GREATEST_LIMIT * length;
    return Math.max(limit, 64 * timeSlack(this.t));
  }

  #commit(target: number, count: number): void {
    const next = this.previous;
    this.previous = this.y;
    this.y = next;
    this.from = this.t;
    this.t = target;
    this.#interpolant = undefined;
    this.context.stats.steps += count;
    if (count === 1) this.#scheme.accept?.();
  }

  /** Repeats a failed step with all checks on, and returns what they found. */
  #diagnose(h: number): string | undefined {
    this.#scheme.restart?.();
    return this.#findCause(() => this.#scheme.step(this.t, h, this.y, this.previous, this.error));
  }

  #findCause(repeat: () => void): string | undefined {
    this.context.diagnosing = true;
    try {
      repeat();
    } catch (failure) {
      if (failure instanceof StepFailure) return failure.message;
      throw failure;
    } finally {
      this.context.diagnosing = false;
    }
  }

  #unreadable(out: Float64Array, t: number): StepFailure {
    this.#interpolant = undefined;
    const cause = this.#findCause(() => this.#dense.read(out, t, this)) ?? `the state is not finite at t = ${t}`;
    return new StepFailure(`${cause}, inside a step whose end is finite. Take shorter steps`);
  }

  #stalled(h: number, finite: boolean): StepFailure {
    if (!finite) return new StepFailure(`${this.#diagnose(h) ?? "the state overflows"}, however short the step`);
    return new StepFailure(
      `no step meets the tolerance, and the last one tried was ${Math.abs(h).toPrecision(2)} long. ` +
        `${lateStart(this.#problem.span, this.t)}The solution may ` +
        "blow up here. If a coefficient jumps here, list the time in `stops`; otherwise loosen `rtol` and `atol`",
    );
  }
}
