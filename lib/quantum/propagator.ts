/** What a span of time does to every state at once. */
import { checkArguments } from "../array/arguments.ts";
import { checkOptions } from "../array/checks.ts";
import { denseIdentity, toView } from "../array/dense.ts";
import type { ComplexArray } from "../array/types.ts";
import type { LinearProblem } from "../lie/algebra/contracts.ts";
import { linearProblem } from "../lie/linear_ode.ts";
import { schrodinger } from "../lie/schrodinger.ts";
import type { MatrixCoefficient } from "../model/coefficient.ts";
import { openSpec, placeFormulas } from "../model/definition.ts";
import type { ParameterValues, Parametric } from "../model/formula.ts";
import { checkSpan, checkStateSize, problemBasics, type Span } from "../model/problem.ts";
import { rungeKutta } from "../ode/methods/runge_kutta.ts";
import { solve } from "../solve/solve.ts";
import type { SolveOptions } from "../solve/options.ts";
import { STEP_OPTIONS, type StepOptions } from "../solve/stepping/options.ts";
import { IS_CHANNEL } from "./gate_fidelity.ts";
import type { LindbladSpec } from "./lindblad.ts";
import { masterGenerator } from "./open/master_generator.ts";
import { levelsOf, readSystem } from "./open/system.ts";

/** Gates are judged by their last digits, so the tolerance is tighter than that of `solve`. */
const RTOL = 1e-10;

/** A closed or an open system, over a span of time. */
export interface PropagatorSpec<P = undefined> extends Parametric<P> {
  /** The Hamiltonian, in any form that `schrodinger` takes. */
  H: MatrixCoefficient<ComplexArray, P>;
  /** The jump operators, as in `lindblad`. With them the result is a channel, even if the list is empty. */
  jumps?: LindbladSpec<P>["jumps"];
  /** The first and the last time. */
  span: Span;
}

/** How the steps of a propagator are taken. The default `rtol` is 1e-10. */
export type PropagatorOptions =
  & StepOptions<LinearProblem<ComplexArray>>
  & Pick<SolveOptions, "progress" | "maxSeconds">;

/** The options with the default tolerance. */
export function tightened(action: string, options: PropagatorOptions): PropagatorOptions {
  checkOptions(action, options, [...STEP_OPTIONS, "progress", "maxSeconds"]);
  return options.steps === undefined && options.dt === undefined ? { ...options, rtol: options.rtol ?? RTOL } : options;
}

/** The master equation for the n²×n² matrix `y0`, each of whose columns holds the entries of a matrix. */
function channelProblem<P extends ParameterValues>(given: LindbladSpec<P>): LinearProblem<ComplexArray> {
  const spec = openSpec("propagator", channelProblem, given, ["H", "jumps", "y0", "span"]);
  const basics = problemBasics<ComplexArray>("propagator", spec, true);
  const system = readSystem("find the propagator", spec, basics.span);
  return linearProblem({ ...basics, ...system.listing }, masterGenerator(system), "left", {
    explicit: () => rungeKutta(),
  });
}

/** The problem whose state is the propagator. */
export function propagatorProblem<P extends ParameterValues>(
  action: string,
  spec: PropagatorSpec<P>,
): LinearProblem<ComplexArray> {
  const { H, jumps } = placeFormulas(action, spec, ["H", "jumps", "span"]);
  const span = checkSpan(action, spec.span), n = levelsOf(action, H, span[0]), size = jumps === undefined ? n : n * n;
  checkStateSize(action, [size, size], true);
  const common = { H: spec.H, parameters: spec.parameters, span, y0: toView(denseIdentity(size)) };
  return spec.jumps === undefined ? schrodinger(common) : channelProblem({ ...common, jumps: spec.jumps });
}

/**
 * The unitary U with ψ(last) = Uψ(first). With `jumps` it is the channel: the n²×n² matrix that acts on the entries of
 * ρ, taken row by row.
 *
 * A channel has at most 76 levels.
 *
 * @example
 * ```ts
 * import { propagator } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const channel = propagator({ H: [[0, 0], [0, 5]], jumps: [[[0, 1], [0, 0]]], span: [0, 2] });
 * assert(Math.abs(channel.re.get(3, 3) - Math.exp(-2)) < 1e-12);
 * ```
 */
export function propagator<P extends ParameterValues = ParameterValues>(
  spec: PropagatorSpec<P>,
  options: PropagatorOptions = {},
): ComplexArray {
  checkArguments("propagator", arguments, 2);
  const action = "find the propagator";
  const problem = propagatorProblem(action, spec);
  const { final } = solve(problem, { ...tightened(action, options), saveAt: [problem.span[1]] });
  IS_CHANNEL.set(final, spec.jumps !== undefined);
  return final;
}
