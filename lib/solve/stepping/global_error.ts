import { Context } from "../../core/context.ts";
import type { Method, Problem, Scheme } from "../../core/contracts.ts";
import { prepareScheme } from "./doubling.ts";
import { Lag } from "./lag.ts";
import type { Halt, Integrator } from "./integrator.ts";
import type { Settings } from "./options.ts";
import { beside } from "../../core/schedule.ts";

/**
 * Where an adaptive step is cut. Two equal halves of an exponential would repeat its own scaling and squaring, with the
 * very same rounding errors. Fixed steps are halved, since schemes reuse work while the length stays the same.
 */
const ADAPTIVE_CUT = 0.48;
/** Krylov spaces and iterations inside the second solution's steps get a tolerance this much tighter, if doubles allow. */
const TIGHTENING = 100, TIGHTEST = 1e-15;

function tightened(settings: Settings): Settings {
  const { rtol, atol, errorNorm } = settings, factor = Math.max(1, Math.min(TIGHTENING, rtol / TIGHTEST));
  return {
    ...settings,
    rtol: rtol / factor,
    atol: atol / factor,
    atols: settings.atols?.map((x) => x / factor),
    errorNorm: (error, y, next) => factor * errorNorm(error, y, next),
  };
}

/**
 * Estimates the global error by Richardson extrapolation, as in Shampine and Watts (1976): a second solution follows
 * the first with every step cut in two. It sees the error of the steps and the size of their rounding errors, but not
 * the error of a grid.
 */
export class GlobalErrorEstimate {
  readonly #integrator: Integrator;
  readonly #context: Context;
  /** A scheme for each method that has taken steps, and the one for the latest step. */
  readonly #schemes = new Map<Method, Scheme>();
  #scheme!: Scheme;
  readonly #problem: Problem;
  readonly #fine: Float64Array;
  readonly #middle: Float64Array;
  readonly #cut: number;
  readonly #lag: Lag;
  readonly #share: number;

  constructor(problem: Problem, settings: Settings, integrator: Integrator) {
    if (problem.stochastic) {
      throw new TypeError("Cannot solve: `globalError` is for problems without noise. Use a convergence study");
    }
    const { workspace, stats } = integrator.context;
    this.#integrator = integrator;
    this.#context = new Context(workspace, tightened(settings), stats);
    this.#problem = problem;
    this.#matchMethod();
    this.#fine = workspace.copy(problem.start.data);
    this.#middle = workspace.floats(this.#fine.length);
    this.#lag = new Lag(integrator);
    const cut = this.#cut = settings.adaptive ? ADAPTIVE_CUT : 0.5, power = settings.method.order + 1;
    this.#share = 1 / (1 - cut ** power - (1 - cut) ** power);
  }

  /** Follows the integrator's latest step as far as time `end`. */
  follow(end: number): void {
    this.#matchMethod();
    const { from, direction } = this.#integrator, first = this.#cut * (end - from), scheme = this.#scheme;
    if (this.#lag.catchUp(this.#fine)) scheme.reset?.(from, this.#fine);
    this.#context.between(beside(from, direction), beside(end, -direction));
    scheme.restart?.();
    scheme.step(from, first, this.#fine, this.#middle, null);
    scheme.accept?.();
    scheme.step(from + first, end - from - first, this.#middle, this.#fine, null);
    scheme.accept?.();
  }

  #matchMethod(): void {
    const { method } = this.#integrator;
    this.#scheme = this.#schemes.get(method) ?? prepareScheme(method, this.#problem, this.#context);
    this.#schemes.set(method, this.#scheme);
  }

  /** Gives the second solution the effects that the first has just had. */
  jump(halt: Halt): void {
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
