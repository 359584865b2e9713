/** A method that hands the steps to a stiff one for as long as stiffness holds them back. */
import type { Context } from "../../core/context.ts";
import type { FieldProblem, Interpolant, Leap, Method, Scheme } from "../../core/contracts.ts";
import type { Work } from "../../implicit/pencil.ts";
import { LARGE, type StiffSystem } from "../../implicit/system.ts";
import { prepareScheme } from "../../solve/stepping/doubling.ts";
import { bdf, radau, stiffSystem } from "./methods.ts";
import { BdfScheme } from "./bdf_scheme.ts";
import { stiffPrice, usualWork } from "./price.ts";
import { RadauScheme, radauStages } from "./radau_scheme.ts";
import { StiffnessGauge } from "./stiffness.ts";

/** The steps between two looks: this many, or this share of those since the last switch. */
const INTERVAL = 16, INTERVAL_SHARE = 0.25;
/** A straight step is confirmed by another, this many steps later. */
const CONFIRMATION = 5;
/** Steps are held back by stiffness only if the fastest mode decays or turns this much in each. */
const LEAST_REACH = 0.5;
/** A stiff method's steps bend by about this share. So those that bend less, by a factor, could be that much longer. */
const BEND = 0.1;
/** A switch pays only if steps have been taken, and are left, that are worth this many stiff ones. */
const SPENT = 4, LEFT = 25, LEFT_IF_LARGE = 400;
/** After so many rejections in a row, a step that is still this many times the fastest decay is handed over. */
const MANY_REJECTIONS = 8, HOPELESS_REACH = 100;
/** After a switch that did not pay, the next look comes this many times later. */
const BACK_OFF = 4;

/** A method at work. */
interface Runner {
  readonly method: Method<never>;
  readonly scheme: Scheme;
}

class SwitchingScheme implements Scheme {
  readonly leap?: Scheme["leap"];
  readonly foresees?: boolean;
  readonly #problem: FieldProblem;
  readonly #context: Context;
  readonly #usual: Runner;
  readonly #returns: boolean;
  /** Who took the latest step, and who takes the next. */
  #current: Runner;
  #next: Runner;
  #system?: StiffSystem;
  #gauge?: StiffnessGauge;
  readonly #stiff: { radau?: Runner; bdf?: Runner } = {};
  /** The latest step. */
  #t = 0;
  #h = 0;
  #y!: Float64Array;
  #out!: Float64Array;
  #rejections = 0;
  /** The steps since the last switch, their number at the next look, and at the first after a stiff stretch. */
  #steps = 0;
  #look: number;
  #patience: number;
  /** The work of a stiff step in usual ones, as far as it is known. */
  #price: number;
  /** At the last switch to the stiff method: the time, the step, and that times the fastest rate. */
  #handover = { t: 0, h: 0, reach: 0 };
  /** The step at the last look, and whether it was straight. */
  #seen = 0;
  #straight = false;

  constructor(method: Method<never>, problem: FieldProblem, context: Context, returns: boolean) {
    const scheme = prepareScheme(method as Method, problem, context);
    this.#returns = returns;
    this.#problem = problem;
    this.#context = context;
    this.#usual = this.#current = this.#next = { method, scheme };
    if (scheme.leap) this.leap = this.#leap;
    this.foresees = scheme.foresees;
    this.#price = this.#priceOf(usualWork(problem.start.data.length), problem.start.data.length > LARGE);
    this.#look = this.#patience = Math.max(INTERVAL, Math.ceil(SPENT * this.#price));
  }

  get inUse(): Method<never> {
    return this.#current.method;
  }

  get errorPower(): number | undefined {
    return this.#next.scheme.errorPower;
  }

  get divisible(): boolean | undefined {
    return this.#current.scheme.divisible;
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    this.#t = t, this.#h = h, this.#y = y, this.#out = out;
    this.#takeOver().step(t, h, y, out, error);
  }

  #leap(leap: Leap, y: Float64Array, previous: Float64Array, out: Float64Array): number {
    if (this.#next !== this.#usual) return 0;
    leap.most = Math.min(leap.most, this.#look - this.#steps);
    const count = this.#takeOver().leap!(leap, y, previous, out);
    this.#t = leap.from, this.#h = leap.t - leap.from, this.#y = previous, this.#out = out;
    if ((this.#steps += count) >= this.#look) this.#review();
    return count;
  }

  amend(factor: number, accepted: boolean): number {
    const { scheme } = this.#current, amended = scheme.amend ? scheme.amend(factor, accepted) : factor;
    this.#rejections = accepted ? 0 : this.#rejections + 1;
    if (accepted && ++this.#steps >= this.#look) this.#review();
    else if (this.#rejections === MANY_REJECTIONS && this.#current === this.#usual) {
      if (this.#reach(this.#t, this.#y) > HOPELESS_REACH) this.#toStiff(LEAST_REACH);
    }
    return amended;
  }

  accept(): void {
    this.#current.scheme.accept?.();
  }

  restart(): void {
    this.#current.scheme.restart?.();
  }

  reset(t: number, y: Float64Array): void {
    this.#current.scheme.reset?.(t, y);
  }

  settle(t: number, y: Float64Array): void {
    if ((this.#problem as { implicit?: { sparsity?: unknown } }).implicit?.sparsity) this.#stiffSystem().settle(t, y);
  }

  timeScale(): number {
    return this.#next.scheme.timeScale?.() ?? Infinity;
  }

  nextStop(t: number): number {
    return this.#usual.scheme.nextStop?.(t) ?? NaN;
  }

  interpolant(t: number, h: number, y: Float64Array, out: Float64Array, end: number): Interpolant | undefined {
    return this.#current.scheme.interpolant?.(t, h, y, out, end);
  }

  #takeOver(): Scheme {
    if (this.#current !== this.#next) (this.#current = this.#next).scheme.restart?.();
    return this.#current.scheme;
  }

  #stiffSystem(): StiffSystem {
    return this.#system ??= stiffSystem(this.#problem, this.#context);
  }

  #measure(): StiffnessGauge {
    return this.#gauge ??= new StiffnessGauge(this.#context, this.#problem.field(this.#context), this.#y.length);
  }

  /** The latest step times the fastest rate at (t, y). */
  #reach(t: number, y: Float64Array): number {
    return Math.abs(this.#h) * this.#measure().fastestRate(t, y, Math.sign(this.#h));
  }

  #review(): void {
    const t = this.#t, h = this.#h, left = (this.#problem.span[1] - t) / h, seen = this.#seen;
    this.#look = this.#steps + Math.max(INTERVAL, Math.ceil(INTERVAL_SHARE * this.#steps));
    const wasStraight = this.#straight;
    this.#seen = h, this.#straight = false;
    if (this.#current !== this.#usual) {
      this.#price = this.#priceOf(this.#stiffSystem().pencil.work, this.#current === this.#stiff.bdf);
      const growing = h / seen > 2;
      if (!growing && this.#reach(t + h, this.#out) < this.#price * this.#handover.reach) this.#toUsual();
    } else if (left > this.#price * (this.#y.length > LARGE ? LEFT_IF_LARGE : LEFT)) {
      this.#straight = this.#measure().isStraight(t, h, this.#y, this.#out, BEND / Math.max(2, this.#price));
      if (!this.#straight) return;
      // A single step may be straight by chance, at an inflection.
      if (!wasStraight) return void (this.#look = this.#steps + CONFIRMATION);
      this.#straight = false;
      const reach = this.#reach(t + h, this.#out);
      if (reach > LEAST_REACH) this.#toStiff(reach);
    }
  }

  /** BDF is cheaper on a large system, but unstable on waves. */
  #toStiff(reach: number): void {
    const context = this.#context, system = this.#stiffSystem();
    this.#next = system.isLarge && this.#measure().decays
      ? this.#stiff.bdf ??= { method: bdf(), scheme: new BdfScheme(context, system, 5) }
      : this.#stiff.radau ??= {
        method: radau(),
        scheme: new RadauScheme(context, system, radauStages(context, system.size)),
      };
    this.#handover = { t: this.#t, h: this.#h, reach };
    this.#steps = 0;
    this.#look = !this.#returns ? Infinity : this.#next === this.#stiff.bdf ? 2 * INTERVAL : INTERVAL;
  }

  #toUsual(): void {
    const { t, h } = this.#handover, price = this.#price, paid = (this.#t - t) / h > price * this.#steps;
    const wait = paid ? SPENT * price : BACK_OFF * Math.max(this.#patience, price * this.#steps);
    this.#next = this.#usual;
    this.#steps = 0;
    this.#look = this.#patience = Math.max(INTERVAL, Math.ceil(wait));
  }

  #priceOf(work: Work, byBdf: boolean): number {
    const size = this.#problem.start.data.length;
    // A method that is itself stiff costs as much.
    if (!this.#returns) return 1;
    return stiffPrice(size, work, byBdf ? 1 : radauStages(this.#context, size), this.leap !== undefined);
  }
}

/**
 * `usual`, except that adaptive steps pass to `radau` or `bdf` where the equation is stiff. If it `returns`, they pass
 * back where it is not.
 */
export function switching<P extends FieldProblem>(usual: Method<P>, returns = true): Method<P> {
  return {
    ...usual,
    prepare: (problem, context) =>
      context.settings.adaptive
        ? new SwitchingScheme(usual, problem, context, returns)
        : usual.prepare(problem, context),
  };
}
