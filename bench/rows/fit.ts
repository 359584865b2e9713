/** The four rates of the Lotka-Volterra equations from 80 noisy values, with a start that is up to a fifth off. */
import { fit, type FitResult, linspace, solve } from "@lieflow/lieflow";
import assert from "node:assert";
import { type Case, once, relativeError } from "../row.ts";
import { predators } from "./sensitivity.ts";

const times = linspace(0.25, 10, 40);
const data = once(() => {
  const { y } = solve(predators(), { saveAt: times, rtol: 1e-13, atol: 1e-13 });
  return times.map((_, k) => [0, 1].map((i) => y.get(k, i) + 0.1 * Math.sin((2 * k + i) ** 2)));
});
/** By SciPy at tight tolerances. */
const BEST = [1.48917953, 0.98532978, 3.02675106, 1.01202723];

export default [{
  name: "fit",
  run: () => fit(predators(), { times, data: data(), start: { a: 1.3, b: 0.9, c: 3.3, d: 1.2 } }),
  check: ({ parameters }) => assert.ok(relativeError(Object.values(parameters), BEST) < 1e-6),
}] satisfies Case<FitResult>[];
