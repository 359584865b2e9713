/** Turns a delay equation into an ordinary one for the values of its recent past at Chebyshev points. */
import { checkArguments } from "../array/arguments.ts";
import { checkFlag, checkInteger, checkOptions, describeValue } from "../array/checks.ts";
import { copy, type Dense, denseIdentity, realView, zeros } from "../array/dense.ts";
import type { RealArray } from "../array/types.ts";
import { withWorkspace } from "../wasm/workspace.ts";
import type { LieProblem, LinearProblem } from "../lie/algebra/contracts.ts";
import { bindAction } from "../lie/algebra/group_action.ts";
import { lieProblem } from "../lie/lie_ode.ts";
import { linearProblem } from "../lie/linear_ode.ts";
import { barycentricBasis, chebyshevPoints, differentiationMatrix } from "../numeric/chebyshev_points.ts";
import { blendRows } from "../numeric/piecewise.ts";
import { type Context, plainContext } from "../core/context.ts";
import { checkProblem } from "../solve/stepping/options.ts";
import { listing, problemBasics } from "../model/problem.ts";
import {
  type DelayProblem,
  isDelayProblem,
  isReducible,
  type LinearDelayProblem,
  type MatrixForm,
  type ReducibleProblem,
} from "./contracts.ts";

/** The most rows of the reduced generator. A Magnus step holds some thirty matrices of that size. */
const MAX_SIZE = 2048;

/** The options of `chebyshevReduction`. */
export interface ReductionOptions {
  /** The degree N of the polynomial that stands for the past. Default 20. */
  nodes?: number;
  /** For a linear equation: start from the identity and not from the history. Default false. */
  propagator?: boolean;
}

/** A delay equation as an ordinary one. */
export interface ChebyshevReduction<P> {
  /** The ordinary problem. Its state is x(t + θ₀), …, x(t + θ_N), one after the other. */
  readonly problem: P;
  /** The θⱼ, which fall from 0 to minus the longest delay. */
  readonly offsets: RealArray;
}

/** Where a reduced state holds remembered entry r at point j. It has the whole present, but no past that goes unread. */
export function position({ size, remembered }: MatrixForm, j: number, r: number): number {
  return j === 0 ? remembered[r] : size + (j - 1) * remembered.length + r;
}

/** The number of rows of the reduced generator, if that can be held. */
export function reducedSize({ size, remembered }: MatrixForm, nodes: number): number {
  const rows = size + nodes * remembered.length;
  if (rows <= MAX_SIZE) return rows;
  throw new RangeError(
    `Cannot reduce the delay equation: ${nodes} nodes need ${rows} unknowns, which passes the limit of ${MAX_SIZE}. ` +
      "Take fewer nodes, or use methodOfSteps()",
  );
}

/**
 * Samples the matrix (15) or (32) of Arnal, Casas and Chiralt. The first block row is the equation, and the others say
 * that the past slides along. Several delays share one polynomial over the longest of them.
 */
function bindGenerator(form: MatrixForm, nodes: number, context: Context) {
  const { size: n, delays, reach, remembered } = form, all = reducedSize(form, nodes), { workspace } = context;
  const transport = workspace.floats(all * all), slopes = differentiationMatrix(nodes);
  for (let i = 1; i <= nodes; i++) {
    for (let r = 0; r < remembered.length; r++) {
      slopes[i].forEach((slope, j) => transport[position(form, i, r) * all + position(form, j, r)] = -slope / reach);
    }
  }
  const bases = delays.map((delay) =>
    barycentricBasis(workspace.floats(nodes + 1), chebyshevPoints(nodes), delay / reach)
  );
  const sample = form.coefficients(context), matrices = workspace.several(form.matrices, n * n);
  const delayed = workspace.several(delays.length, n);
  return (out: Float64Array, t: number, state?: Float64Array): void => {
    if (state) { for (let k = 0; k < delays.length; k++) blendRows(delayed[k], bases[k], state); }
    sample(matrices, t, delayed);
    copy(out, transport);
    for (let row = 0; row < n; row++) {
      for (let column = 0; column < n; column++) out[row * all + column] = matrices[0][row * n + column];
      for (let k = 1; k < matrices.length; k++) {
        for (let r = 0; r < remembered.length; r++) {
          const entry = matrices[k][row * n + remembered[r]];
          for (let j = 0; j <= nodes; j++) out[row * all + position(form, j, r)] += bases[k - 1][j] * entry;
        }
      }
    }
  };
}

/** The history at the Chebyshev points. */
export function reducedStart({ delayForm: form, span: [first], start }: ReducibleProblem, nodes: number): Dense {
  const state = zeros([reducedSize(form, nodes)]), { size, reach, remembered } = form;
  withWorkspace((workspace) => {
    const history = form.history(plainContext(workspace));
    const value = workspace.floats(size);
    chebyshevPoints(nodes).forEach((x, j) => {
      history(value, first - x * reach);
      remembered.forEach((entry, r) => state.data[position(form, j, r)] = value[entry]);
    });
  });
  state.data.set(start.data);
  return state;
}

/** The ordinary problem from a given start, which may be a matrix if the equation is linear. */
export function reducedProblem(
  { delayForm: form, coefficients = [], span }: Pick<ReducibleProblem, "delayForm" | "coefficients" | "span">,
  nodes: number,
  start: Dense,
): LieProblem<RealArray> {
  const y0 = realView(start.data, start.shape);
  const listed = listing(...coefficients.filter(({ name }) => name !== "history"));
  const basics = { ...problemBasics<RealArray>("chebyshevReduction", { y0, span }), ...listed };
  const bind = (context: Context) => {
    const sample = bindGenerator(form, nodes, context);
    return (out: Float64Array, t: number) => {
      sample(out, t);
      // The ordinary problem counts the evaluations of a linear equation itself.
      context.stats.evaluations--;
    };
  };
  if (form.matrices > 1) return linearProblem(basics, { constant: form.constant, bind }, "left");
  return lieProblem({ ...basics, autonomous: false }, (context) => ({
    action: bindAction("left", basics.start, context),
    sample: bindGenerator(form, nodes, context),
  }));
}

/** Returns the paper's N if it is a fitting number. */
export function checkNodes(action: string, nodes: unknown = 20): number {
  return checkInteger(action, "nodes", nodes, 1, MAX_SIZE - 1);
}

/**
 * The ordinary equation that `delayMagnus` solves, for use with any method. Its state holds the solution at `nodes` + 1
 * Chebyshev points of the last delay interval; each complex x appears as its real parts and then its imaginary parts.
 *
 * @example
 * ```ts
 * import { chebyshevReduction, delayOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const sine = delayOde({ A: 0, B: -1, delay: Math.PI / 2, history: Math.sin, span: [0, 5] });
 * const { problem, offsets } = chebyshevReduction(sine, { nodes: 16 });
 * assert.ok(Math.abs(solve(problem).final.get(7) - Math.sin(5 + offsets.get(7))) < 1e-11);
 * ```
 */
export function chebyshevReduction(
  problem: LinearDelayProblem,
  options?: ReductionOptions,
): ChebyshevReduction<LinearProblem<RealArray>>;
/** The same for a quasilinear equation, whose reduction is a `lieOde`. */
export function chebyshevReduction(
  problem: DelayProblem,
  options?: Pick<ReductionOptions, "nodes">,
): ChebyshevReduction<LieProblem<RealArray>>;
export function chebyshevReduction(
  problem: DelayProblem,
  options: ReductionOptions = {},
): ChebyshevReduction<LieProblem<RealArray>> {
  checkArguments("chebyshevReduction", arguments, 2);
  const action = "reduce the delay equation";
  checkProblem(action, problem);
  const { kind } = problem;
  if (!isDelayProblem(problem)) {
    throw new TypeError(
      `Cannot ${action}: its kind is ${describeValue(kind)}. Use delayOde() or quasilinearDelayOde()`,
    );
  }
  if (!isReducible(problem)) {
    throw new TypeError(`Cannot ${action}: that needs constant delays, and matrices in place of f. Solve it as it is`);
  }
  checkOptions(action, options, "linear" in problem ? ["nodes", "propagator"] : ["nodes"]);
  const nodes = checkNodes(action, options.nodes);
  const delayForm = { ...problem.delayForm, remembered: [...problem.start.data.keys()] };
  const whole = { ...problem, delayForm };
  const start = checkFlag(action, "propagator", options.propagator ?? false)
    ? denseIdentity(reducedSize(delayForm, nodes))
    : reducedStart(whole, nodes);
  return {
    problem: reducedProblem(whole, nodes, start),
    offsets: realView(Float64Array.from(chebyshevPoints(nodes), (x) => 0 - x * problem.delayForm.reach)),
  };
}
