/** Lévy's areas of a step, for the general schemes. */
import type { Context } from "../../core/context.ts";
import { finiteSpan } from "../../core/schedule.ts";
import type { Increments, StochasticProblem } from "../noise/contracts.ts";
import { IteratedIntegrals } from "../noise/integrals.ts";
import { meshFor } from "../noise/mesh.ts";
import type { StepNoise } from "../rules/rule.ts";

/** Reads each step in pieces, as finely as order 1 needs, unless the user has chosen `substeps`. */
export function withAreas(
  noise: Increments,
  problem: StochasticProblem,
  context: Context,
  name: string,
  substeps?: number,
): StepNoise {
  const m = problem.noiseDimension, n = m + 1, [first, last] = finiteSpan(problem.span);
  const integrals = new IteratedIntegrals(noise, 2, context.workspace, substeps), { single, double } = integrals;
  const mesh = substeps || noise.cornerAfter
    ? undefined
    : meshFor(problem, context, { name, order: 1, tau: Math.abs(last - first), cells: noise.cells });
  const areas = context.workspace.floats(m * m);
  return {
    dw: single.subarray(1),
    dz: noise.dz,
    areas,
    read(t, h) {
      if (mesh) integrals.readOnGrid(t, h, mesh);
      else integrals.read(t, h, 1);
      for (let j = 1; j <= m; j++) {
        for (let i = 1; i <= m; i++) areas[(j - 1) * m + i - 1] = (double[i * n + j] - double[j * n + i]) / 2;
      }
    },
  };
}
