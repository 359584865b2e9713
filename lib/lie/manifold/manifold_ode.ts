import { checkArguments } from "../../array/arguments.ts";
import type { RealArray, RealInput } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { StateFunction } from "../../model/callback.ts";
import { bindCounted, readCoefficient } from "../../model/coefficient.ts";
import { openSpec } from "../../model/definition.ts";
import type { ParameterValues, Parametric, Start, StateFormula } from "../../model/formula.ts";
import { fieldProgram } from "../../model/graphs.ts";
import { listing, problemBasics, type Span } from "../../model/problem.ts";
import { ofState } from "../../model/user_function.ts";
import { checkFunction } from "../../array/checks.ts";
import { fieldOf, type ManifoldProblem } from "../algebra/contracts.ts";
import { defaultManifoldMethod } from "./defaults.ts";
import { Space } from "./space.ts";
import { spaceGraphSource } from "./space_graph.ts";

/** A motion on a product of spheres, rotations, poses and flat spaces. */
export interface ManifoldOdeSpec<P = undefined> extends Parametric<P> {
  /** The factors: "S2", "SO3", "quaternion", "SE3", or "R" and a dimension, as in "R3". */
  space: readonly string[];
  /** The rates of all factors, in one flat list. */
  f: StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** The entries of all factors, in one flat list. It must lie on the manifold within 1e-8. */
  y0: Start<RealInput, P>;
  /** The first and the last time. */
  span: Span;
}

/**
 * An equation on a product of manifolds. `muntheKaas`, `nonlinearMagnus` and the default method stay on each of them
 * to rounding.
 *
 * | Factor         | Entries                  | Rates                             |
 * | -------------- | ------------------------ | --------------------------------- |
 * | `"Rn"`         | n                        | the derivative                    |
 * | `"S2"`         | 3                        | ω, with S' = ω × S                |
 * | `"SO3"`        | 9, row by row            | the body's ω, with R' = R·hat(ω)  |
 * | `"quaternion"` | 4, the scalar first      | the body's ω                      |
 * | `"SE3"`        | 12: R, then the position | the body's ω, then its velocity   |
 *
 * A quaternion moves by q' = q·(0, ω)/2, and the position of a pose by x' = R·v. The default is `muntheKaas()`, which
 * follows constant rates exactly. If `f` is a small formula that reads the state and has no switch on it, adaptive
 * steps at tolerances up to 1e-3 are Taylor steps that are projected onto the manifold. `rungeKutta()` and
 * `taylorSeries()` take the problem too, but drift off the manifold. The start, and the result of an effect, are moved
 * onto it if they lie within 1e-8, and are refused otherwise.
 *
 * @example
 * ```ts
 * import { formula, manifoldOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // A spin precesses in a field that grows with a second variable.
 * const f = formula((_, y) => [0, 0, y[3], 1]);
 * const { final } = solve(manifoldOde({ space: ["S2", "R1"], f, y0: [1, 0, 0, 0], span: [0, 2] }));
 * assert.ok(Math.abs(final.get(0) - Math.cos(2)) < 1e-8);
 * ```
 */
export function manifoldOde<P extends ParameterValues = ParameterValues>(spec: ManifoldOdeSpec<P>): ManifoldProblem {
  checkArguments("manifoldOde", arguments, 1);
  const action = "build manifoldOde";
  const opened = openSpec("manifoldOde", manifoldOde, spec, ["space", "f", "y0", "span"]);
  const space = new Space(action, opened.space);
  const basics = problemBasics<RealArray>("manifoldOde", { ...opened, y0: space.readStart(action, opened.y0) });
  checkFunction(action, "f", opened.f);
  const rates = { shape: [space.rates], complex: false, setBy: "the space, for its rates," };
  const f = readCoefficient(opened.f, "f", rates, ofState(basics.start));
  const motion = (context: Context) => ({ action: space.bind(context), sample: bindCounted(f, context) });
  const { nodes } = f;
  const problem: ManifoldProblem = {
    ...basics,
    ...listing(f),
    defaultMethod: (request) => defaultManifoldMethod(problem, space, request),
    motion,
    graphSource: spaceGraphSource(space, f),
    field: (context) => fieldOf(motion(context)),
    program: fieldProgram(basics, nodes && ((graph, t, y, p) => space.tangentNodes(graph, nodes(graph, t, y, p), y))),
  };
  return problem;
}
