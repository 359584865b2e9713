import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkOptions } from "../../array/checks.ts";
import { euclideanNorm } from "../../linalg/flat/norms.ts";
import type { Method } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { isLinearProblem, type LinearProblem } from "../algebra/contracts.ts";
import { magnusRule } from "./exponents.ts";
import { FormulaRunner } from "../algebra/formula_runner.ts";

/** The choice of which half of the pair gives the solution. */
export interface MagnusPairOptions {
  /** The order of the solution. Default 6. */
  order?: 4 | 6;
}

/**
 * The Magnus methods of orders 6 and 4, each on its own Gauss nodes, with the step control of Wensch, Däne, Hergert and
 * Ernst (2004). A step is good if ‖σ₆ − σ₄ − ½[σ₆, σ₄]‖ ≤ atol + rtol·‖σ‖, in the Frobenius norm. That does not look at
 * the state, so steps can span many periods, but it depends on the units of the state's entries. It samples neither end
 * of a step, so list any jump in `stops`.
 *
 * @example
 * ```ts
 * import { linearOde, magnusPair, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const airy = linearOde({ A: (t) => [[0, 1], [-t, 0]], y0: [1, 0], span: [0, 300] });
 * assert.ok(Math.abs(solve(airy, { method: magnusPair() }).final.get(0) + 0.05109466373) < 1e-8);
 * ```
 */
export function magnusPair(options: MagnusPairOptions = {}): Method<LinearProblem> {
  checkArguments("magnusPair", arguments, 1);
  checkOptions("build magnusPair", options, ["order"]);
  const order = checkChoice<4 | 6>("build magnusPair", "order", options.order ?? 6, [4, 6]);
  return defineMethod("magnusPair", [options], {
    name: `Magnus ${order}(${10 - order})`,
    order,
    accepts: isLinearProblem,
    prepare(problem, context) {
      const { action, sample } = problem.generator(context), { algebra } = action, gap = algebra.element();
      const { rtol, atol, errorNorm } = context.settings;
      const [own, other] = [order, 10 - order as 4 | 6].map((order) => {
        const { nodes, ownEnd, plain } = magnusRule(order), samples = nodes.map(() => algebra.element());
        const runner = new FormulaRunner(plain, algebra, samples, context.stats);
        return (t: number, h: number, y: Float64Array) => {
          for (let k = 2; k < ownEnd; k++) sample(samples[k], t + nodes[k] * h, y);
          return runner.run(0, h)[0];
        };
      });
      return {
        errorPower: 5,
        step(t, h, y, out, error) {
          const sigma = own(t, h, y);
          action.exponentiate(sigma);
          action.move(out, y);
          if (!error) return;
          // The logarithm of exp(σ)·exp(−σ̃). The paper's (13) has the wrong sign on the commutator.
          const rival = other(t, h, y);
          algebra.commutator(gap, sigma, rival);
          context.stats.commutators++;
          for (let i = 0; i < gap.length; i++) gap[i] = sigma[i] - rival[i] - gap[i] / 2;
          // The driver measures a vector, so the error's effect on the state is scaled to the size in the algebra.
          const size = euclideanNorm(gap) / (atol + rtol * euclideanNorm(sigma) || Number.MIN_VALUE);
          action.tangent(error, gap, out);
          const scale = size / (errorNorm(error, y, out) || Infinity);
          for (let i = 0; i < error.length; i++) error[i] *= scale;
        },
      };
    },
  });
}
