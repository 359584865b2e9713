import { checkArguments } from "../array/arguments.ts";
import { checkFunction } from "../array/checks.ts";
import type { ArrayInput, ArrayOf, NumericArray, RealInput } from "../array/types.ts";
import type { Context } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";
import { addScaled } from "../linalg/flat/vector.ts";
import type { OperatorInput } from "../linalg/operator/operator_use.ts";
import type { StateFunction } from "../model/callback.ts";
import { bindCounted, readCoefficient } from "../model/coefficient.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import { ofState } from "../model/user_function.ts";
import type { ReadyPart } from "../splitting/split_ode.ts";
import { exponentialRungeKutta } from "./exponential_runge_kutta.ts";
import { readLinearPart } from "./linear_part.ts";
import type { SemilinearProblem } from "./phi/contracts.ts";
import type { ParameterValues, Parametric, Start, StateFormula } from "../model/formula.ts";
import { openSpec } from "../model/definition.ts";

/** The equation y' = Ly + f(t, y). */
export interface SemilinearOdeSpec<Y extends ArrayInput, State extends NumericArray = ArrayOf<Y>, P = undefined>
  extends Parametric<P> {
  /** L: a constant matrix, an operator or a `fourierPart`. A matrix acts on all entries of y, or on its first axis. */
  linear: OperatorInput | ReadyPart;
  /** The rest of the right-hand side, which should not be stiff. */
  f: StateFunction<State> | StateFormula<Y, P>;
  /** The initial state, of any shape. The problem is complex if this is. */
  y0: Start<Y, P>;
  /** The first and the last time. */
  span: Span;
}

/**
 * The problem y' = Ly + f(t, y), whose stiffness lies in L. Its default method is `exponentialRungeKutta`.
 *
 * The functions of a diagonal L or a `fourierPart` are found entry by entry, and those of a matrix of up to 256 rows as
 * matrices. A larger sparse L uses Krylov spaces of (I − σL)⁻¹, whose size for diffusion does not grow with the
 * stiffness. A matrix-free one uses Krylov spaces of L itself, which do grow, so give the entries if you have them.
 *
 * @example
 * ```ts
 * import { semilinearOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // The first entry follows sin t, however fast it is pulled there.
 * const f = (t: number) => [1e6 * Math.sin(t) + Math.cos(t), 0];
 * const { final } = solve(semilinearOde({ linear: [[-1e6, 0], [1, 0]], f, y0: [0, -1], span: [0, 3] }));
 * assert.ok(Math.abs(final.get(1) + Math.cos(3)) < 1e-7);
 * ```
 */
export function semilinearOde<Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  spec: SemilinearOdeSpec<Y, ArrayOf<Y>, P>,
): SemilinearProblem<ArrayOf<Y>> {
  checkArguments("semilinearOde", arguments, 1);
  const action = "build semilinearOde";
  const opened = openSpec("semilinearOde", semilinearOde, spec, ["linear", "f", "y0", "span"]);
  const basics = problemBasics<ArrayOf<Y>>("semilinearOde", opened), { start } = basics;
  checkFunction(action, "f", opened.f);
  const linear = readLinearPart(action, opened.linear, start);
  const f = readCoefficient(opened.f, "f", start, ofState(start));

  function rest(context: Context): Field {
    const sample = bindCounted(f, context), constant = linear.constant && context.workspace.copy(linear.constant);
    return constant ? (out, t, y) => (sample(out, t, y), addScaled(out, 1, 0, constant)) : sample;
  }

  return {
    ...basics,
    ...listing(f),
    defaultMethod: () => exponentialRungeKutta(),
    semilinear: (context) => ({ phi: linear.phi(context), rest: rest(context) }),
    field(context) {
      const sample = bindCounted(f, context), apply = linear.field(context);
      const image = context.workspace.floats(start.data.length);
      return (out, t, y) => {
        sample(out, t, y);
        apply(image, t, y);
        addScaled(out, 1, 0, image);
      };
    },
  };
}
