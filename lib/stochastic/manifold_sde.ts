import { checkArguments } from "../array/arguments.ts";
import type { RealArray, RealInput } from "../array/types.ts";
import { Space } from "../lie/manifold/space.ts";
import type { StateFunction } from "../model/callback.ts";
import { openSpec } from "../model/definition.ts";
import type { ParameterValues, Parametric, Start, StateFormula } from "../model/formula.ts";
import { problemBasics, type Span } from "../model/problem.ts";
import { curved } from "./general/curved.ts";
import { stochasticHeun } from "./general/methods.ts";
import { readEquation } from "./general/reading.ts";
import type { StochasticProblem } from "./noise/contracts.ts";
import { roughnessOf } from "./noise/roughness.ts";
import type { Equation } from "./rules/equation.ts";
import { bindPush } from "./rules/terms.ts";

/** A noisy motion on a product of spheres, rotations, poses and flat spaces, in Stratonovich's reading. */
export interface ManifoldSdeSpec<P = undefined> extends Parametric<P> {
  /** The factors, as in `manifoldOde`. */
  readonly space: readonly string[];
  /** The rates of all factors in one flat list, constant or a function. */
  readonly f: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** A column of rates for each Wiener process, constant or a function. */
  readonly noise: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** The number of processes, if `noise` fills its `out` in a way that does not show it. */
  readonly noiseDimension?: number;
  /** The correlation of the processes, as in `sde`. */
  readonly correlation?: Start<RealInput, P>;
  /** The entries of all factors, in one flat list. It must lie on the manifold within 1e-8. */
  readonly y0: Start<RealInput, P>;
  /** The first and the last time. */
  readonly span: Span;
}

const OPTIONS = ["space", "f", "noise", "noiseDimension", "correlation", "y0", "span"];

/**
 * The equation of `manifoldOde` with the rates f dt + noise ∘ dW. Its method is `stochasticHeun()`, which stays on the
 * manifold to rounding.
 *
 * The strong order is 1 with one process and 1/2 with more, and the weak order is 1.
 *
 * @example
 * ```ts
 * import { ensemble, manifoldSde } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // Brownian motion on the sphere forgets its start at the rate 1.
 * const noise = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
 * const spin = manifoldSde({ space: ["S2"], f: [0, 0, 0], noise, y0: [0, 0, 1], span: [0, 1] });
 * const { mean, standardError } = await ensemble(spin, { paths: 4000, steps: 64, seed: 1 });
 * assert(Math.abs(mean.get(2) - Math.exp(-1)) < 4 * standardError.get(2));
 * ```
 */
export function manifoldSde<P extends ParameterValues = ParameterValues>(
  spec: ManifoldSdeSpec<P>,
): StochasticProblem<RealArray> {
  checkArguments("manifoldSde", arguments, 1);
  const action = "build manifoldSde", opened = openSpec("manifoldSde", manifoldSde, spec, OPTIONS);
  const space = new Space(action, opened.space);
  const basics = problemBasics<RealArray>("manifoldSde", { ...opened, y0: space.readStart(action, opened.y0) });
  const members = readEquation(action, opened, basics, { rates: space.rates, calculus: "stratonovich" });
  // Even constant rates do not commute on a curved space.
  const kind = members.noiseDimension === 1 ? "scalar" : "general";
  const equation: Equation = { ...members.equation, kind, space: curved(space) };
  const stated = { ...basics, ...members, equation };
  return {
    ...stated,
    defaultMethod: () => stochasticHeun(),
    roughness: (context) => roughnessOf(stated, context, bindPush(equation, context), true),
  };
}
