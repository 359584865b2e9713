/** Euler's equations of the free rigid body up to t = 100, as a formula with no structure to keep. */
import { formula, ode, type RealArray, solve } from "@lieflow/lieflow";
import references from "../peers/compiled/references.json" with { type: "json" };
import { type Case, once, relativeError } from "../row.ts";

const problem = once(() =>
  ode({
    f: formula((_, [x, y, z]) => [0.5 * y * z, -x * z, 0.5 * x * y]),
    y0: [Math.cos(1.1), 0, Math.sin(1.1)],
    span: [0, 100],
  })
);

export default [{
  name: "rigid_ode",
  run: (rtol) => solve(problem(), { rtol, atol: rtol, saveAt: [100] }).final,
  tune: (final) => relativeError(final, references.rigid_ode),
  target: 0.6,
}] satisfies Case<RealArray>[];
