/** For a constant operator every scheme is y ↦ exp(hA)y. Steps are then long, and most saved times lie inside them. */
import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import type { Scheme } from "../../core/contracts.ts";
import { type ExponentialOptions, FULL_ACCURACY } from "../../linalg/expmv/exponential_action.ts";
import { Krylov } from "../../linalg/expmv/krylov.ts";
import { sameEntries } from "../../linalg/flat/real_vectors.ts";
import type { BoundOperator } from "../../linalg/operator/bound_operator.ts";
import { radiusOf } from "../../linalg/operator/enclosure.ts";
import type { LinearProblem } from "../algebra/contracts.ts";
import { type Expansion, mayExpand, Stretches } from "../algebra/stretches.ts";
import { NodeList } from "./plan.ts";
import { productScheme } from "./product_scheme.ts";
import { bindOperator } from "../../model/coefficient.ts";

/** The vectors in a Krylov space that serves many times, and the radians of the spectrum that it is first thought to serve. */
const BASIS = 20, RADIANS = 4;
/** Its error in a step, as a share of `rtol`. */
const SHARE = 1e-4;

/** Times that lie close together share one Krylov space. Others are reached by the scheme's own exponential. */
class KrylovExpansion implements Expansion {
  /** The end of the step. */
  end = NaN;
  readonly #scheme: Scheme;
  readonly #space?: { krylov: Krylov; action: BoundOperator; quantum: boolean; tolerance: number };
  /** About how long a stretch one space serves. */
  #reach = 0;
  #wanted = NaN;
  #from = NaN;
  /** The state at the start of the stretch, unless the space serves it. */
  #start?: Float64Array;

  constructor({ form, span }: LinearProblem, scheme: Scheme, options: ExponentialOptions, context: Context) {
    const { M, forcing } = form.operator!, { shape, complex, data } = form.start, { adaptive, rtol } = context.settings;
    this.#scheme = scheme;
    if (forcing || (shape[1] ?? 1) > 1 || !mayExpand(data.length) || (options.iterations ?? options.maxBasis)) return;
    const action = bindOperator(M, complex, context).at(span[0]);
    const settings = { capacity: BASIS, fixed: false, arnoldi: options.method === "arnoldi" };
    const krylov = new Krylov(context.workspace, complex, settings, context.stats);
    const tolerance = options.rtol ?? Math.max(FULL_ACCURACY, adaptive ? SHARE * rtol : 0);
    this.#space = { krylov, action, quantum: M.quantum ?? false, tolerance };
    this.#reach = RADIANS / radiusOf(action.enclosure) || Infinity;
  }

  expand(from: number, y: Float64Array, wanted: number): number {
    const close = Math.abs(wanted - from) < this.#reach && Math.abs(wanted - this.#wanted) < this.#reach / 2;
    this.#wanted = wanted;
    this.#from = from;
    this.#start = y;
    if (!this.#space || !close || !y.some(Boolean)) return wanted;
    const { krylov, action, quantum, tolerance } = this.#space, length = this.end - from;
    const part = krylov.build(y, action, quantum ? 0 : length, quantum ? -length : 0, tolerance);
    if (from + part * length === from) return wanted;
    if (part < 1) this.#reach = part * Math.abs(length);
    this.#start = undefined;
    return part < 1 ? from + part * length : this.end;
  }

  evaluate(out: Float64Array, t: number): void {
    const length = t - this.#from;
    if (this.#start) return this.#scheme.step(this.#from, length, this.#start, out, null);
    const { krylov, quantum } = this.#space!;
    krylov.evaluate(out, quantum ? 0 : length, quantum ? -length : 0);
    this.#wanted = t;
  }
}

/** The steps. One that starts as the last did, and is longer, goes on from its end, which serves `solution.at`. */
export function constantOperatorScheme(
  problem: LinearProblem,
  exponential: ExponentialOptions,
  context: Context,
): Scheme {
  const list = new NodeList(), groups = [[{ re: list.at(1 / 2) }]];
  const scheme = productScheme({ nodes: list.nodes, groups, firstShare: 1 }, problem, exponential, context);
  const [origin, reached] = context.workspace.several(2, problem.start.data.length);
  let from = NaN, covered = NaN, expansion: KrylovExpansion | undefined, stretches: Stretches | undefined;
  return {
    errorPower: 2,
    step(t, h, y, out, error) {
      const resumes = t === from && h / covered > 1 && sameEntries(y, origin);
      from = NaN;
      if (resumes) scheme.step(t + covered, h - covered, reached, out, null);
      else scheme.step(t, h, y, out, null), copy(origin, y);
      copy(reached, out);
      from = t;
      covered = h;
      error?.fill(0);
    },
    interpolant(t, h, y, _, end) {
      expansion ??= new KrylovExpansion(problem, scheme, exponential, context);
      expansion.end = end;
      return (stretches ??= new Stretches(expansion, context.workspace)).of(t, h, y);
    },
  };
}
