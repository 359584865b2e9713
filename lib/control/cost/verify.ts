import { checkArguments } from "../../array/arguments.ts";
import { complexView, type Dense, toView, zeros } from "../../array/dense.ts";
import { toDense } from "../../array/input.ts";
import type { ComplexArray } from "../../array/types.ts";
import { matrixOperator } from "../../linalg/operator/full_operator.ts";
import { schrodinger } from "../../lie/schrodinger.ts";
import { terms } from "../../model/terms.ts";
import { solve } from "../../solve/solve.ts";
import { checkCostCall, type CostOptions } from "./cost.ts";
import type { ControlProblem } from "./problem.ts";
import type { Pulse } from "../pulse/spline.ts";
import { costOfSum } from "./adjoint.ts";

/** Beyond this many levels it is cheaper to act on the states than to form exponentials. */
const MOST_AS_MATRIX = 16;

function asTerm(matrix: Dense) {
  return matrix.shape[0] > MOST_AS_MATRIX ? matrixOperator(matrix) : toView(matrix);
}

/** What an independent solve says of a pulse. */
export interface Verification {
  /** The cost J. */
  readonly cost: number;
  /** z_r, the overlap of each transfer's final state with its target, after the rotation by `theta`. */
  readonly amplitudes: ComplexArray;
}

/**
 * Replays a pulse through `solve`, with adaptive steps at a tolerance of 1e-12. It samples `pulse.at`, and shares nothing
 * with the compiled polynomials that `gateCost` and the optimiser use.
 *
 * @example
 * ```ts
 * import { optimizePulse, rydbergGate, verifyPulse } from "@lieflow/lieflow/control";
 * import assert from "node:assert";
 *
 * const { pulse, theta } = await optimizePulse(rydbergGate({ atoms: 2 }));
 * assert(verifyPulse(rydbergGate({ atoms: 2, space: "full" }), pulse, { theta }).cost < 1e-6);
 * ```
 */
export function verifyPulse(problem: ControlProblem, pulse: Pulse, options: CostOptions = {}): Verification {
  checkArguments("verifyPulse", arguments, 3);
  const theta = checkCostCall("verify a pulse", problem, pulse, options), { transfers } = problem;
  const { data: z } = zeros([transfers], true);
  let r = 0, sumRe = 0, sumIm = 0;
  for (const { A, B, from, to, charges } of problem.sectors) {
    const [n, count] = from.shape, H = terms(asTerm(A), [asTerm(B), pulse.at]);
    const replay = schrodinger({ H, y0: toView(from), span: [0, pulse.duration] });
    const { final } = solve(replay, { rtol: 1e-12, atol: 1e-12, saveAt: [pulse.duration] });
    const state = toDense(final, "the final state").data, half = n * count;
    charges.forEach((charge, column) => {
      let re = 0, im = 0;
      for (let i = column; i < half; i += count) {
        re += to.data[i] * state[i] + to.data[half + i] * state[half + i];
        im += to.data[i] * state[half + i] - to.data[half + i] * state[i];
      }
      const c = Math.cos(charge * theta), s = Math.sin(charge * theta);
      sumRe += z[r] = c * re + s * im;
      sumIm += z[transfers + r++] = c * im - s * re;
    });
  }
  return { cost: Math.max(0, costOfSum(problem, sumRe, sumIm)), amplitudes: complexView(z) };
}
