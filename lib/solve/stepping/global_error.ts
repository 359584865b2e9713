import { copy } from "../../array/dense.ts";
import { Context } from "../../core/context.ts";
import type { Method, Problem, Scheme } from "../../core/contracts.ts";
import { Lookout } from "../lookout/lookout.ts";
import { prepareScheme } from "./doubling.ts";
import { type Jump, Lag } from "./lag.ts";
import type { Integrator } from "./integrator.ts";
import type { Settings } from "./options.ts";
import { beside, Stops, timeSlack } from "../../core/schedule.ts";

/**
 * Where an adaptive step is cut. Two equal halves of an exponential would repeat its own scaling and squaring, with the
 * very same rounding errors. Fixed steps are halved, since schemes reuse work while the length stays the same.
 */
const ADAPTIVE_CUT = 0.48;
/** Krylov spaces and iterations inside the second solution's steps get a tolerance this much tighter, if doubles allow. */
const TIGHTENING = 100, TIGHTEST = 1e-15;
/** Its search for pulses is this many times finer than a solve's, and is made even if the solve had none. */
const SCRUTINY = 2.7;

function tightened(settings: Settings): Settings {
  const { rtol, atol, errorNorm } = settings, factor = Math.max(1, Math.min(TIGHTENING, rtol / TIGHTEST));
  return {
    ...settings,
    rtol: rtol / factor,
    atol: atol / factor,
    atols: settings.atols?.map((x) => x / factor),
    errorNorm: (error, y, next) => factor * errorNorm(error, y, next),
    scrutiny: settings.method.fixedBecause ? 0 : SCRUTINY,
    follows: true,
    keepsSmallEntries: settings.adaptive,
  };
}

/**
 * Estimates the global error by Richardson extrapolation, as in Shampine and Watts (1976): a second solution follows
 * the first with every step cut in two. A lookout of its own cuts further where both would miss a pulse, a carrier or a
 * trough. It sees the error of the steps and the size of their rounding errors, but not the error of a grid.
 */
export class GlobalErrorEstimate {
  readonly #integrator: Integrator;
  readonly #context: Context;
  /** A scheme for each method that has taken steps, and the one for the latest step. */
  readonly #schemes = new Map<Method, Scheme>();
  #scheme!: Scheme;
  readonly #problem: Problem;
  readonly #fine: Float64Array;
  readonly #next: Float64Array;
  readonly #error: Float64Array | null;
  readonly #lookout: Lookout;
  /** The jumps that only this solution has found. */
  readonly #jumps: Stops;
  readonly #cut: number;
  readonly #lag: Lag;
  readonly #share: number;

  constructor(problem: Problem, settings: Settings, integrator: Integrator) {
    if (problem.stochastic) {
      throw new TypeError("Cannot solve: `globalError` is for problems without noise. Use a convergence study");
    }
    const { workspace, stats } = integrator.context;
    this.#integrator = integrator;
    const tight = tightened(settings);
    this.#context = new Context(workspace, tight, stats);
    this.#context.frozen = integrator.context.frozen;
    this.#problem = problem;
    this.#matchMethod();
    this.#fine = workspace.copy(problem.start.data);
    this.#next = workspace.floats(this.#fine.length);
    this.#error = settings.adaptive ? workspace.floats(this.#fine.length) : null;
    this.#jumps = new Stops([], integrator.direction);
    this.#lookout = new Lookout(problem, tight, this.#context, this.#scheme, (times) => this.#jumps.add(times));
    this.#lag = new Lag(integrator);
    const cut = this.#cut = settings.adaptive ? ADAPTIVE_CUT : 0.5, power = settings.method.order + 1;
    this.#share = 1 / (1 - cut ** power - (1 - cut) ** power);
  }

  /** Follows the integrator's latest step as far as time `end`. */
  follow(end: number): void {
    this.#matchMethod();
    const { from, direction } = this.#integrator, first = this.#cut * (end - from);
    if (this.#lag.catchUp(this.#fine)) {
      this.#scheme.reset?.(from, this.#fine);
      this.#lookout.reset();
    }
    this.#restart(from, end, direction);
    this.#cross(from, first, end);
    this.#cross(from + first, end - from - first, end);
    // A scheme with memory learns in this way where the solution may have a kink.
    if (end === this.#integrator.position.stop) this.#scheme.nextStop?.(end);
  }

  #restart(from: number, to: number, direction: number): void {
    this.#context.between(beside(from, direction), beside(to, -direction));
    this.#scheme.restart?.();
  }

  /** Goes from t to t + h, in one step unless the lookout objects. */
  #cross(t: number, h: number, end: number): void {
    const { direction } = this.#integrator, y = this.#fine, next = this.#next, slack = 2 * timeSlack(t + h);
    for (let left = Math.abs(h), longest = left; left > 0;) {
      const position = { ...this.#integrator.position, t, y };
      const clear = this.#lookout.clear(position, Math.min(left, longest));
      const jump = this.#jumps.after(t);
      const toJump = Math.abs(jump - t);
      const lands = toJump <= Math.min(clear + slack, left - slack);
      const length = lands ? toJump : clear < left - slack ? Math.max(clear, slack) : left;
      if (lands || this.#jumps.includes(t)) this.#restart(t, lands ? jump : end, direction);
      const error = this.#lookout.watches(y) ? this.#error : null;
      this.#scheme.step(t, direction * length, y, next, error);
      if (error && this.#lookout.judge(position, direction * length, next, error, 0) > 1) {
        longest = length / 2;
        continue;
      }
      this.#scheme.accept?.();
      // Each step counts as one that used up the tolerance, since most have no estimate.
      this.#lookout.review(position, direction * length, 1);
      copy(y, next);
      t = lands ? jump : t + direction * length;
      left -= length;
    }
  }

  #matchMethod(): void {
    const { method } = this.#integrator;
    this.#scheme = this.#schemes.get(method) ?? prepareScheme(method, this.#problem, this.#context);
    this.#schemes.set(method, this.#scheme);
  }

  /** Gives the second solution the effects that the first has just had. */
  jump(halt: Jump): void {
    this.#lag.pass(this.#fine, halt);
  }

  /** The estimated error of `final`, the state at the last `end`. No entry is below what its rounding adds up to. */
  errorOf(final: Float64Array): Float64Array {
    const floor = Number.EPSILON / 2 * Math.sqrt(this.#context.stats.steps);
    return final.map((x, i) => {
      const error = this.#share * (x - this.#fine[i]), rounding = floor * Math.abs(x);
      return Math.abs(error) < rounding ? rounding : error;
    });
  }
}
