/** Reaction and diffusion of two species on a periodic grid of 64×64 points, with no Jacobian or pattern given. */
import { formula, ode, type RealArray, solve } from "@lieflow/lieflow";
import reference from "../brusselator_reference.json" with { type: "json" };
import { type Case, once, relativeError } from "../row.ts";

const n = 64, bump = (i: number) => (i / n * (1 - i / n)) ** 1.5;
const y0 = Array.from({ length: 2 * n * n }, (_, k) => k < n * n ? 22 * bump(k % n) : 27 * bump(Math.floor(k / n) - n));

const problem = once(() =>
  ode({
    f: formula((_, y, { n }) => {
      const at = (species: number, i: number, j: number) => y[(species * n + (i + n) % n) * n + (j + n) % n];
      const diffusion = (s: number, i: number, j: number) =>
        10 * n * n * (at(s, i - 1, j) + at(s, i + 1, j) + at(s, i, j - 1) + at(s, i, j + 1) - 4 * at(s, i, j));
      const du = [], dv = [];
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) {
          const u = at(0, i, j), v = at(1, i, j), source = (i / n - 0.3) ** 2 + (j / n - 0.6) ** 2 <= 0.01 ? 5 : 0;
          du.push(1 + u * u * v - 4.4 * u + source + diffusion(0, i, j));
          dv.push(3.4 * u - u * u * v + diffusion(1, i, j));
        }
      }
      return [...du, ...dv];
    }),
    parameters: { n },
    y0,
    span: [0, 10],
  })
);

export default [{
  name: "brusselator",
  run: (rtol) => solve(problem(), { rtol, atol: rtol / 100, saveAt: [10], progress: false }).final,
  tune: (final) => relativeError(final.step(131), reference),
  accuracy: 1e-6,
}] satisfies Case<RealArray>[];
