/** Seven stars in a plane, with masses 1 to 7, up to t = 3 (Hairer, Nørsett and Wanner 1993, section II.10). */
import { formula, ode, type RealArray, solve } from "@lieflow/lieflow";
import references from "../peers/references.json" with { type: "json" };
import { type Case, once, relativeError } from "../row.ts";

const positions = [3, 3, -1, -3, 2, -2, 2, 3, -3, 2, 0, 0, -4, 4];
const velocities = [0, 0, 0, 0, 0, 1.75, -1.5, 0, 0, 0, -1.25, 1, 0, 0];

const problem = once(() =>
  ode({
    f: formula((_, y) => {
      const pull = Array(14).fill(0);
      for (let i = 0; i < 7; i++) {
        for (let j = 0; j < i; j++) {
          const apart = [y[j] - y[i], y[7 + j] - y[7 + i]], strength = (apart[0] ** 2 + apart[1] ** 2) ** -1.5;
          apart.forEach((distance, axis) => {
            pull[7 * axis + i] += (j + 1) * (distance * strength);
            pull[7 * axis + j] -= (i + 1) * (distance * strength);
          });
        }
      }
      return [...y.slice(14), ...pull];
    }),
    y0: [...positions, ...velocities],
    span: [0, 3],
  })
);

export default [{
  name: "pleiades",
  run: (rtol) => solve(problem(), { rtol, atol: rtol, saveAt: [3] }).final,
  tune: (final) => relativeError(final, references.pleiades),
}] satisfies Case<RealArray>[];
