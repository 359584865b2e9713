/** The derivatives of the Lotka-Volterra equations at t = 10 by their four rates. */
import { formula, ode, type RealArray, solve } from "@lieflow/lieflow";
import references from "../peers/references.json" with { type: "json" };
import { type Case, once, relativeError } from "../row.ts";

export const RATES = { a: 1.5, b: 1, c: 3, d: 1 };

export const predators = once(() =>
  ode({
    f: formula((_, [x, y], { a, b, c, d }) => [a * x - b * x * y, d * x * y - c * y]),
    parameters: RATES,
    y0: [1, 1],
    span: [0, 10],
  })
);

export default [{
  name: "sensitivity",
  run: (rtol) => solve(predators(), { rtol, atol: rtol, saveAt: [10], derivatives: Object.keys(RATES) }).derivatives,
  tune: (slopes) =>
    relativeError([0, 1].flatMap((i) => Object.values(slopes).map((slope) => slope.get(0, i))), references.sensitivity),
}] satisfies Case<Record<string, RealArray>>[];
