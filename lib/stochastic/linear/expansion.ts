/** The stochastic Magnus expansion over a whole interval. Kamm, Pagliarani and Pascucci. */
import { checkArguments } from "../../array/arguments.ts";
import { checkInteger, checkOptions } from "../../array/checks.ts";
import { type Dense, toView, zeros } from "../../array/dense.ts";
import type { NumericArray, RealArray, RealInput } from "../../array/types.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import { withWorkspace } from "../../wasm/workspace.ts";
import { bindAction } from "../../lie/algebra/group_action.ts";
import { type Context, plainContext } from "../../core/context.ts";
import type { Method, Scheme } from "../../core/contracts.ts";
import { checkProblem, type StepOptions } from "../../solve/stepping/options.ts";
import { solve } from "../../solve/solve.ts";
import { derivedProblem } from "../noise/derived.ts";
import { isLinearSde, type LinearSde } from "./form.ts";
import { type ExpansionRule, matrixRule, signatureRule } from "./expansion_rules.ts";

/** The noise, and the mesh on which its integrals are taken. Without `steps` or `dt` the mesh has 1024 steps. */
export interface ExpansionOptions extends Pick<StepOptions<LinearSde>, "path" | "seed" | "steps" | "dt" | "stops"> {
  /** The times of the results, as their first axis. By default the end of the span, without that axis. */
  readonly saveAt?: RealInput;
  /** The number of terms, from 1 to 16. Default 3. */
  readonly order?: number;
}

/** The first terms Y₁, Y₂, … of the logarithm of a linear SDE's flow, along one path. */
export interface MagnusExpansion<State extends NumericArray = NumericArray> {
  /** The times of `saveAt`, or else the last time. */
  readonly t: RealArray;
  /** The sum of the first `order` terms, by default all. It takes no exponential. */
  logarithm(order?: number): State;
  /** The exponential of that sum, applied to y0. It throws a `RangeError` if the result overflows. */
  state(order?: number): State;
}

const ACTION = "expand";
const DEFAULT_STEPS = 1024, DEFAULT_TERMS = 3, MAX_TERMS = 16;

/** Writes `value`, planar, as entry `k` along the first axis of `out`. */
function file({ data, complex }: Dense, k: number, value: Float64Array): void {
  const size = complex ? value.length / 2 : value.length;
  for (let i = 0; i < size; i++) data[k * size + i] = value[i];
  for (let i = size; i < value.length; i++) data[data.length / 2 + (k - 1) * size + i] = value[i];
}

/**
 * Expands the logarithm of the flow of a `linearSde` in powers of its drift and noise matrices, as they are stated. One
 * expansion covers the whole span, so it is accurate only while the flow stays near the identity. For Itô problems the
 * orders 1, 2 and 3 are m1, m2 and m3 of Kamm, Pagliarani and Pascucci, and the option `order` adds further terms.
 *
 * The series can diverge, and only an overflow is reported as an error.
 *
 * @example
 * ```ts
 * import { brownianPath, linearSde, magnusExpansion } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = linearSde({ drift: [[0]], noise: [[[2]]], calculus: "ito", y0: [1], span: [0, 1] });
 * const path = brownianPath({ seed: 7, span: [0, 1] }), W = path.at(1).get(0);
 * const expansion = magnusExpansion(problem, { path });
 * assert(Math.abs(expansion.logarithm(1).get(0, 0) - 2 * W) < 1e-12);
 * assert(Math.abs(expansion.state(2).get(0) / Math.exp(2 * W - 2) - 1) < 1e-12);
 * ```
 */
export function magnusExpansion<State extends NumericArray>(
  problem: LinearSde<State>,
  options: ExpansionOptions = {},
): MagnusExpansion<State> {
  checkArguments("magnusExpansion", arguments, 2);
  checkProblem(ACTION, problem);
  const { kind } = problem;
  if (!isLinearSde(problem)) throw new TypeError(`Cannot ${ACTION}: got a ${kind}, but need a linearSde`);
  checkOptions(ACTION, options, ["path", "seed", "steps", "dt", "stops", "saveAt", "order"]);
  const { order: asked = DEFAULT_TERMS, ...stepping } = options;
  const terms = checkInteger(ACTION, "order", asked, 1, MAX_TERMS);
  const form = problem.sdeForm, { size, start: { complex } } = form;
  const rule: ExpansionRule = form.constant && terms <= 3 ? signatureRule(problem) : matrixRule(problem, terms);
  const method = { name: "the Magnus expansion", order: 0.5 } as Method;
  const integrals = derivedProblem(problem, method, zeros([rule.length]), (context): Scheme => rule.prepare(context));
  const steps = options.steps ?? (options.dt === undefined ? DEFAULT_STEPS : undefined);
  const { t, y } = solve(integrals, { ...stepping, steps, saveAt: options.saveAt ?? [problem.span[1]] });
  const axis = options.saveAt === undefined ? [] : [t.size];

  /** Gathers, for each time, what `finish` makes of the logarithm. */
  function gather(
    order: number,
    shape: readonly number[],
    finish: (context: Context) => (logarithm: Float64Array, time: number) => Float64Array,
  ): State {
    if (checkInteger(ACTION, "order", order) > terms) {
      throw new RangeError(
        `Cannot ${ACTION}: order is ${order}, but the expansion has ${terms} terms. Give magnusExpansion() that \`order\``,
      );
    }
    const result = zeros([...axis, ...shape], complex);
    withWorkspace((workspace) => {
      const context = plainContext(workspace), make = finish(context);
      const logarithm = workspace.floats(size * size * (complex ? 2 : 1)), sum = rule.logarithm(order, context);
      for (let k = 0; k < t.size; k++) {
        sum(logarithm, y.data, k * rule.length);
        file(result, k, make(logarithm, t.data[k]));
      }
    });
    return toView<State>(result);
  }

  return {
    t,
    logarithm: (order = terms) => gather(order, [size, size], () => (logarithm) => logarithm),
    state: (order = terms) =>
      gather(order, problem.start.shape, (context) => {
        const action = bindAction(form.action, form.start, context);
        const start = context.workspace.copy(form.start.data), out = context.workspace.floats(start.length);
        return (logarithm, time) => {
          action.exponentiate(logarithm);
          action.move(out, start);
          if (allFinite(out)) return out;
          throw new RangeError(
            `Cannot ${ACTION}: the exponential of order ${order} overflows at t = ${time}, where the expansion no ` +
              "longer converges. Take steps with stochasticMagnus()",
          );
        };
      }),
  };
}
