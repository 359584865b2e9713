import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkOptions } from "../../array/checks.ts";
import { combine } from "../../linalg/flat/combine.ts";
import type { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import type { Method } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { isLieProblem, type LieProblem } from "../algebra/contracts.ts";
import { filonRule, type FrameIntegral } from "./filon.ts";

/** The choice of a modified Magnus method. */
export interface ModifiedMagnusOptions {
  /**
   * The rule for the integral in the rotating frame. "simpson", the default, gives M1mf. "filon" gives M1ms, which
   * integrates the oscillation exactly, and for that diagonalises A in each step.
   */
  quadrature?: "simpson" | "filon";
}

/** Simpson's rule, given that `forward` holds exp(hA/2). */
function simpsonRule(algebra: MatrixAlgebra, forward: Float64Array, stats: { exponentials: number }): FrameIntegral {
  const backward = algebra.element(), product = algebra.element();
  function pullBack(u: Float64Array): void {
    algebra.multiply(product, backward, u);
    algebra.multiply(u, product, forward);
  }
  return (u, h, a, changes) => {
    for (let i = 0; i < u.length; i++) u[i] = -h / 2 * a[i];
    algebra.exp(backward, u);
    stats.exponentials++;
    for (let i = 0; i < u.length; i++) u[i] = h / 6 * changes[1][i];
    pullBack(u);
    for (let i = 0; i < u.length; i++) u[i] += 4 * h / 6 * changes[0][i];
    pullBack(u);
  };
}

const DIFFERENCE = Float64Array.of(1, -1);

/**
 * The modified Magnus methods of Hajiketabi and Casas (2020) for highly oscillatory y' = A(t, y)y. They take the first
 * Magnus term in the frame that turns with A(tₙ, yₙ). Their order is 2. They contain exp(−τA), so they do not suit
 * diffusion.
 *
 * The quadrature "filon" needs an A that can be diagonalised, and allocates in each step.
 *
 * @example
 * ```ts
 * import { lieOde, modifiedMagnus, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const fast = lieOde({ A: (t) => [[0, 100 + t], [-100 - t, 0]], y0: [1, 0], span: [0, 2] });
 * const { final } = solve(fast, { method: modifiedMagnus({ quadrature: "filon" }), steps: 4 });
 * assert.ok(Math.abs(final.get(0) - Math.cos(202)) < 1e-12);
 * ```
 */
export function modifiedMagnus(options: ModifiedMagnusOptions = {}): Method<LieProblem> {
  checkArguments("modifiedMagnus", arguments, 1);
  const doing = "build modifiedMagnus";
  checkOptions(doing, options, ["quadrature"]);
  const filon = checkChoice(doing, "quadrature", options.quadrature ?? "simpson", ["simpson", "filon"]) === "filon";
  return defineMethod("modifiedMagnus", [options], {
    name: filon ? "modified Magnus (Filon)" : "modified Magnus (Simpson)",
    order: 2,
    accepts: isLieProblem,
    prepare(problem, context) {
      const { action, sample } = problem.generator(context), { algebra } = action, { workspace, stats } = context;
      const a = algebra.element(), u = algebra.element(), half = algebra.element();
      const changes = [algebra.element(), algebra.element()], states = workspace.several(2, problem.start.data.length);
      const operands = changes.map((change) => [change, a]);
      const integrate = filon ? filonRule(algebra, workspace) : simpsonRule(algebra, half, stats);
      return {
        step(t, h, y, out) {
          sample(a, t, y);
          for (let i = 0; i < u.length; i++) u[i] = h / 2 * a[i];
          algebra.exp(half, u);
          stats.exponentials++;
          action.adopt(half);
          for (let k = 0; k < 2; k++) {
            action.move(states[k], k === 0 ? y : states[0]);
            sample(changes[k], t + (k + 1) * h / 2, states[k]);
            combine(changes[k], DIFFERENCE, operands[k]);
          }
          integrate(u, h, a, changes);
          action.exponentiate(u);
          action.move(states[0], y);
          action.adopt(half);
          action.move(states[1], states[0]);
          action.move(out, states[1]);
        },
      };
    },
  });
}
