import { checkNoOptions } from "../../array/checks.ts";
import type { Method } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { isLinearProblem, type LinearProblem } from "../algebra/contracts.ts";

/**
 * The second-order method of Schiff and Shnider for Riccati equations: the midpoint Magnus method with its exponential
 * cut to I + Ω + Ω²/2. It is a baseline, and does not stay on the group.
 */
export function schiffShnider(): Method<LinearProblem> {
  checkNoOptions("build schiffShnider", arguments);
  return defineMethod("schiffShnider", [], {
    name: "Schiff-Shnider",
    order: 2,
    accepts: isLinearProblem,
    prepare(problem, context) {
      const { action, sample } = problem.generator(context), { algebra } = action;
      const a = algebra.element(), g = algebra.element();
      return {
        step(t, h, y, out) {
          sample(a, t + h / 2, y);
          algebra.multiply(g, a, a);
          for (let i = 0; i < g.length; i++) g[i] = h * a[i] + h * h / 2 * g[i];
          for (let i = 0; i < algebra.n; i++) g[i * algebra.n + i] += 1;
          action.adopt(g);
          action.move(out, y);
        },
      };
    },
  });
}
