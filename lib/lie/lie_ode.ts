import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkFunction } from "../array/checks.ts";
import { toVector } from "../array/input.ts";
import type { ArrayInput, ArrayOf, NumericArray, RealArray, RealInput } from "../array/types.ts";
import { dotNodes } from "../formula/graph/arithmetic.ts";
import type { StateFunction } from "../model/callback.ts";
import type { Context } from "../core/context.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import { fieldOf, type Generator, type LieProblem } from "./algebra/contracts.ts";
import { tangentNodes } from "./algebra/action_graph.ts";
import { type ActionName, bindAction, generatorSize } from "./algebra/group_action.ts";
import { matrixGraphSource } from "./algebra/matrix_graph.ts";
import { muntheKaas } from "./nonlinear/munthe_kaas.ts";
import { bindCounted, readCoefficient } from "../model/coefficient.ts";
import { ofState } from "../model/user_function.ts";
import type { ParameterValues, Parametric, Start, StateFormula } from "../model/formula.ts";
import { openSpec } from "../model/definition.ts";
import { fieldProgram, type Nodes } from "../model/graphs.ts";

/** The equation y' = A(t, y)y, or the same generator with another action. */
export interface LieOdeSpec<Y extends ArrayInput, State extends NumericArray = ArrayOf<Y>, P = undefined>
  extends Parametric<P> {
  /** The generator. */
  A: StateFunction<State> | StateFormula<Y, P>;
  /** The initial vector or matrix. The problem is complex if this is. */
  y0: Start<Y, P>;
  /** The first and the last time. */
  span: Span;
  /** How A moves the state. Default "left". */
  action?: ActionName;
}

/** A problem with a generator that depends on the state, from its checked parts. */
export function lieProblem<State extends NumericArray>(
  basics: ReturnType<typeof problemBasics<State>> & ReturnType<typeof listing>,
  generator: (context: Context) => Generator,
  nodes?: Nodes,
): LieProblem<State> {
  return {
    ...basics,
    defaultMethod: () => muntheKaas(),
    generator,
    program: fieldProgram(basics, nodes),
    field: (context) => fieldOf(generator(context)),
  };
}

/**
 * The problem y' = A(t, y)y, or with `action: "conjugate"` the isospectral flow Y' = [A(t, Y), Y]. Its default method
 * moves the state by exponentials alone, so a skew A keeps the norm, and conjugation keeps the eigenvalues.
 *
 * @example
 * ```ts
 * import { lieOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = lieOde({ A: (_, y) => [[0, -y.get(0)], [y.get(0), 0]], y0: [1, 0], span: [0, 2] });
 * const { final } = solve(problem);
 * assert.ok(Math.abs(final.get(1) - Math.tanh(2)) < 1e-8);
 * assert.ok(Math.abs(Math.hypot(final.get(0), final.get(1)) - 1) < 1e-14);
 * ```
 */
export function lieOde<Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  spec: LieOdeSpec<Y, ArrayOf<Y>, P>,
): LieProblem<ArrayOf<Y>> {
  checkArguments("lieOde", arguments, 1);
  const doing = "build lieOde";
  const opened = openSpec("lieOde", lieOde, spec, ["A", "y0", "span", "action"]);
  const basics = problemBasics<ArrayOf<Y>>("lieOde", opened), { start } = basics;
  checkFunction(doing, "A", opened.A);
  const action = checkChoice<ActionName>(doing, "action", opened.action ?? "left", ["left", "conjugate", "mobius"]);
  const n = generatorSize(doing, action, start);
  const A = readCoefficient(opened.A, "A", { shape: [n, n], complex: start.complex }, ofState(start));
  const problem = lieProblem({ ...basics, ...listing(A) }, (context) => ({
    sample: bindCounted(A, context),
    action: bindAction(action, start, context),
  }), tangentNodes(action, start, A));
  return { ...problem, graphSource: matrixGraphSource(A, action, start) };
}

/** The equation x' = f(t, x) for a real vector x that never vanishes. */
export interface LorentzOdeSpec<P = undefined> extends Parametric<P> {
  /** The right-hand side, a function of x alone, without the added entry. */
  f: StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** The initial x, which must not be zero. */
  y0: Start<RealInput, P>;
  /** The first and the last time. */
  span: Span;
}

/**
 * Any x' = f(t, x) as a flow on the Lorentz group, by Liu's augmentation, (5) of Hajiketabi and Casas (2020). The state
 * is y = (x, ‖x‖), one entry longer than x, and exponential methods keep it on the cone x·x = y²ₖ₊₁.
 *
 * @example
 * ```ts
 * import { lorentzOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const { final } = solve(lorentzOde({ f: (_, x) => [-x.get(0), 0], y0: [3, 4], span: [0, 1] }));
 * assert.ok(Math.abs(final.get(2) - Math.hypot(3 / Math.E, 4)) < 1e-8);
 * ```
 */
export function lorentzOde<P extends ParameterValues = ParameterValues>(
  spec: LorentzOdeSpec<P>,
): LieProblem<RealArray> {
  checkArguments("lorentzOde", arguments, 1);
  const doing = "build lorentzOde";
  const opened = openSpec("lorentzOde", lorentzOde, spec, ["f", "y0", "span"]);
  const x0 = toVector(opened.y0, "y0", { action: doing }), k = x0.length, n = k + 1;
  checkFunction(doing, "f", opened.f);
  const length = x0.reduce((total, x) => Math.hypot(total, x), 0);
  if (length === 0) {
    throw new RangeError(`Cannot ${doing}: y0 is zero, but the generator divides by its length. Shift x, or use ode()`);
  }
  const basics = problemBasics<RealArray>("lorentzOde", { ...opened, y0: [...x0, length] });
  const layout = { shape: [k], complex: false, data: x0 }, f = readCoefficient(opened.f, "f", layout, ofState(layout));
  const nodes: Nodes | undefined = f.nodes && ((graph, t, y, parameters) => {
    const slope = f.nodes!(graph, t, y, parameters);
    return [...slope, graph.div(dotNodes(graph, slope, y), y[k])];
  });
  return lieProblem({ ...basics, ...listing(f) }, (context) => {
    const field = bindCounted(f, context), slope = context.workspace.floats(k);
    return {
      action: bindAction("left", basics.start, context),
      sample(out, t, y) {
        field(slope, t, y);
        out.fill(0);
        // On the cone the last entry is ‖x‖.
        for (let i = 0; i < k; i++) out[i * n + k] = out[k * n + i] = slope[i] / y[k];
      },
    };
  }, nodes);
}
