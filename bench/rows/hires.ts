/** The eight stiff equations of HIRES. The default method has to notice that they are stiff. */
import { formula, ode, type RealArray, solve } from "@lieflow/lieflow";
import { STIFF_PROBLEMS } from "../../tests/support/stiff_problems.ts";
import references from "../peers/references.json" with { type: "json" };
import { type Case, once, relativeError } from "../row.ts";

const { y0, span: [first, last] } = STIFF_PROBLEMS.hires, span = [first, last] as const;
const f: (t: number, y: ArrayLike<number>) => number[] = STIFF_PROBLEMS.hires.f;

const problems = {
  "hires": once(() => ode({ f: formula(f), y0, span })),
  "hires, closure": once(() => ode({ f: (t, y) => f(t, y.data as Float64Array), y0, span })),
};

export default Object.entries(problems).map(([name, problem]): Case<RealArray> => ({
  name,
  run: (rtol) => solve(problem(), { rtol, atol: rtol / 100, saveAt: [last] }).final,
  tune: (final) => relativeError(final, references.hires),
  accuracy: 1e-6,
  peersOf: "hires",
}));
