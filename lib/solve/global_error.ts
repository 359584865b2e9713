import { Context } from "./context.ts";
import type { Problem, Scheme } from "./contracts.ts";
import { prepareScheme } from "./doubling.ts";
import type { Integrator } from "./integrator.ts";
import type { Settings } from "./options.ts";
import { beside } from "./schedule.ts";

/**
 * Estimates the global error by Richardson extrapolation, as in Shampine and Watts (1976): a second solution follows
 * the first with every step halved. It sees the error of the steps, but not that of a grid or of rounding.
 */
export class GlobalErrorEstimate {
  readonly #integrator: Integrator;
  readonly #context: Context;
  readonly #scheme: Scheme;
  readonly #fine: Float64Array;
  readonly #middle: Float64Array;
  readonly #share: number;

  constructor(problem: Problem, settings: Settings, integrator: Integrator) {
    if (problem.stochastic) {
      throw new TypeError("Cannot solve: `globalError` is for problems without noise. Use a convergence study");
    }
    const { workspace, stats } = integrator.context;
    this.#integrator = integrator;
    this.#context = new Context(workspace, settings, stats);
    this.#scheme = prepareScheme(settings.method, problem, this.#context);
    this.#fine = workspace.copy(problem.start.data);
    this.#middle = workspace.floats(this.#fine.length);
    this.#share = 1 / (1 - 2 ** -settings.method.order);
  }

  /** Follows the integrator's latest step as far as time `end`. */
  follow(end: number): void {
    const { from, direction } = this.#integrator, half = (end - from) / 2, scheme = this.#scheme;
    this.#context.between(beside(from, direction), beside(end, -direction));
    scheme.restart?.();
    scheme.step(from, half, this.#fine, this.#middle, null);
    scheme.accept?.();
    scheme.step(from + half, half, this.#middle, this.#fine, null);
    scheme.accept?.();
  }

  /** The estimated error of `final`, the state at the last `end`. */
  errorOf(final: Float64Array): Float64Array {
    return final.map((x, i) => this.#share * (x - this.#fine[i]));
  }
}
