/** A look at a linear problem at a few times, from which its default method is chosen. */
import { Context, type MethodRequest } from "../core/context.ts";
import type { Method } from "../core/contracts.ts";
import { abscissa, radiusOf } from "../linalg/operator/enclosure.ts";
import { withWorkspace } from "../wasm/workspace.ts";
import type { LinearForm, LinearProblem } from "./algebra/contracts.ts";
import { generatorSize } from "./algebra/group_action.ts";
import { bindOperator } from "../model/coefficient.ts";

/** Where in the span the damping and the drive are looked at. */
const SHARES = [0.07, 0.47, 0.93];
/** Adaptive steps that follow waves this many times faster than the decay are stable anyway. */
const WAVE_RATIO = 4;

/** The fastest decay of an operator at time t that waves do not outpace. It is infinite if that is unknown. */
function operatorDecay({ operator, start }: LinearForm, context: Context, direction: number): (t: number) => number {
  const { at } = bindOperator(operator!.M, start.complex, context);
  return (t) => {
    const { enclosure } = at(t);
    const decay = abscissa(enclosure, -direction, 0);
    return context.settings.adaptive && enclosure.top - enclosure.bottom > 2 * WAVE_RATIO * decay ? 0 : decay;
  };
}

/** The same for a matrix, from its diagonal, which does not depend on the units of the state. */
function matrixDecay({ A, action, start }: LinearForm, context: Context, direction: number): (t: number) => number {
  const n = generatorSize("solve", action, start), sample = A.bind(context);
  const a = context.workspace.floats((start.complex ? 2 : 1) * n * n);
  return (t) => {
    sample(a, t);
    let fastest = 0, total = 0;
    for (let i = 0; i < n * n; i += n + 1) {
      fastest = Math.max(fastest, -direction * a[i]);
      total -= direction * a[i];
    }
    return Math.min(fastest, total);
  };
}

/** The measurements on one problem. They give undefined if the generator throws; see `charge`. */
export class Probe {
  #evaluations = 0;
  #fault?: { t: number; error: unknown };

  constructor(readonly form: LinearForm, readonly span: readonly number[], readonly request: MethodRequest) {}

  /** Whether the fastest mode, at the pace of some time, decays over the span through `limit` powers of e. */
  decaysBeyond(limit: number, asOperator: boolean): boolean | undefined {
    const length = this.span[1] - this.span[0];
    return this.#look((context, times) => {
      const decayAt = (asOperator ? operatorDecay : matrixDecay)(this.form, context, Math.sign(length));
      return times.some((t) => decayAt(t) * Math.abs(length) > limit);
    });
  }

  /** The spectral radii of the mean of an operator, and of its largest change. */
  radii(): { mean: number; drive: number } | undefined {
    return this.#look((context, times) => {
      const samples = this.form.operator!.M.samples(context, true, SHARES.length), value = samples.combination(false);
      times.forEach((t, k) => samples.take(k, t));
      function radius(...weights: number[]): number {
        value.set(Float64Array.from(weights));
        return radiusOf(value.enclosure);
      }
      const drive = Math.max(radius(1, -1, 0), radius(0, 1, -1), radius(1, 0, -1));
      return { mean: radius(1 / 3, 1 / 3, 1 / 3), drive };
    });
  }

  /**
   * The method, whose first solve counts the probe's evaluations. What the generator threw is thrown when a step
   * reaches that time, and not before: the solution so far is then kept, and an event may end the solve earlier.
   */
  charge(method: Method<LinearProblem>): Method<LinearProblem> {
    const prepare: typeof method.prepare = (problem, context) => {
      context.stats.evaluations += this.#evaluations;
      this.#evaluations = 0;
      const scheme = method.prepare(problem, context), fault = this.#fault;
      if (!fault) return scheme;
      const step = scheme.step.bind(scheme);
      scheme.advance = undefined;
      scheme.step = (t, h, y, out, error) => {
        step(t, h, y, out, error);
        if ((t + h - fault.t) * h > 0) throw fault.error;
      };
      return scheme;
    };
    return { ...method, prepare };
  }

  #look<T>(measure: (context: Context, times: IteratorObject<number>) => T): T | undefined {
    const [first, last] = this.span;
    let t = first;
    const times = SHARES.values().map((share) => (this.#evaluations++, t = first + share * (last - first)));
    try {
      return withWorkspace((memory) => measure(new Context(memory, { ...this.request, errorNorm: () => 0 }), times));
    } catch (error) {
      this.#fault = { t, error };
    }
  }
}
