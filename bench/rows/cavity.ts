/** An atom in a driven, lossy cavity, with the photon number at 101 times. The reference is from QuTiP at rtol 1e-13. */
import { type ComplexArray, ensemble, formula, linspace, type RealArray, solve, terms } from "@lieflow/lieflow";
import { add, adjoint, expectation, multiply, operatorSum, scale } from "@lieflow/lieflow/linalg";
import { basisState, destroy, embed, lindblad, quantumJumps, steadyState } from "@lieflow/lieflow/quantum";
import reference from "../cavity_reference.json" with { type: "json" };
import { type Case, once, relativeError } from "../row.ts";

/** The model with twice `photons` levels. */
function cavity(photons: number) {
  const dims = [photons, 2], a = embed(destroy(photons), { dims, at: 0 }), lower = embed(destroy(2), { dims, at: 1 });
  const n = multiply(adjoint(a), a), coupling = multiply(adjoint(a), lower);
  const drive = formula((t: number) => 0.6 * (1 + 0.5 * Math.sin(t)));
  const H = terms(operatorSum([n, 0.5], coupling, adjoint(coupling)), [add(a, adjoint(a)), drive]);
  const jumps = [scale(a, Math.sqrt(0.2)), scale(lower, Math.sqrt(0.05))];
  const observe = (_: number, state: ComplexArray) => expectation(n, state);
  return { spec: { H, jumps, y0: basisState(dims, [0, 0]), span: [0, 20] }, observe };
}

const { spec, observe } = cavity(30), saveAt = linspace(0, 20, 101);
const master = once(() => lindblad(spec)), paths = once(() => quantumJumps(spec));

const mean: Case<RealArray> = {
  name: "cavity",
  run: (rtol) => solve(master(), { rtol, atol: rtol / 100, saveAt, observe }).y,
  tune: (photons) => relativeError(photons, reference),
  target: 3,
};

const trajectories: Case<{ mean: RealArray }> = {
  name: "trajectories",
  run: () => ensemble(paths(), { paths: 200, seed: 1, rtol: 1e-6, atol: 1e-8, saveAt, observe }),
  check({ mean }) {
    if (!(relativeError(mean, reference) < 0.1)) throw new Error("the mean of the paths misses the master equation");
  },
  target: 4,
};

/** The cost of one evaluation, which should grow as the entries of ρ do. */
function growth(levels: number): Case<number> {
  const problem = once(() => lindblad({ ...cavity(levels / 2).spec, span: [0, 0.25] }));
  return {
    name: `cavity, ${levels} levels`,
    run: () => solve(problem(), { saveAt: [], maxStep: 0.02 }).stats.evaluations,
    remark: (seconds, evaluations) =>
      `${(1e9 * seconds / evaluations / levels ** 2).toFixed(1)} ns for each entry of ρ and evaluation`,
  };
}

const larger = cavity(60).spec;
const steady: Case = {
  name: "cavity, steady state of 120 levels",
  run: () => steadyState({ H: larger.H.at(0), jumps: larger.jumps }),
  budget: 1,
};

export default [mean, trajectories, ...[60, 200, 600].map(growth), steady];
