/** The kind of work that a notebook has done before the cell that is timed, so that call sites have seen many shapes. */
import * as lieflow from "@lieflow/lieflow";
import { compileMagnus, gateCost, hermiteSpline, rydbergGate } from "@lieflow/lieflow/control";
import { expm, expmv, fft, sparse } from "@lieflow/lieflow/linalg";
import { boundStates, groundState, lindblad, pauliSum } from "@lieflow/lieflow/quantum";

const { commutatorFree, identity, lieOde, linearOde, magnus, ode, rungeKutta, schrodinger, solve, splitting, terms } =
  lieflow;
const span = [0, 2];

function matrix(n: number, entry: (i: number, j: number) => number): number[][] {
  return Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
}

const start = (n: number) => Array.from({ length: n }, (_, i) => 1 / (1 + i));

function smallSystems(n: number): void {
  const y0 = start(n), A = (t: number) => matrix(n, (i, j) => Math.sin(i - 2 * j + t));
  const H = terms(matrix(n, (i, j) => i + j), [matrix(n, (i, j) => i * j), Math.sin]);
  const linear = [
    linearOde({ A, y0, span }),
    linearOde({ A, y0: identity(n), span, action: "conjugate" }),
    linearOde({ A: (t, out) => void out.set(0, n - 1, t), y0, span, forcing: y0 }),
    linearOde({ A: (t) => ({ im: A(t) }), y0: { re: y0 }, span }),
    linearOde({ A: (t) => matrix(n + 1, (i, j) => (j - i) * t / 50), y0, span, action: "mobius" }),
    schrodinger({ H, y0, span }),
  ];
  for (const problem of linear) {
    for (const order of [2, 4, 6, 8] as const) solve(problem, { method: magnus({ order }), rtol: 1e-6 });
    solve(problem, { steps: 200, saveAt: [0.123, 2] });
  }
  const nonlinear = lieOde({ A: (t, y) => matrix(n, (i, j) => (i - j) * y.get(0) * t), y0, span });
  const { muntheKaas, nonlinearMagnus } = lieflow;
  for (
    const method of [muntheKaas(), muntheKaas({ scheme: "RK4" }), nonlinearMagnus(), rungeKutta({ scheme: "GL4" })]
  ) {
    solve(nonlinear, { method, events: [{ when: (_, y) => y.get(0) - 0.5 }] });
  }
  solve(ode({ f: (t, y) => y0.map((_, i) => Math.cos(t) - y.get(i)), y0, span }), { observe: (_, y) => y.get(0) });
}

function splittings(n: number): void {
  const parts = [matrix(n, (i, j) => i - j), { A: (t: number) => matrix(n, (i, j) => (i * i - j * j) * t / 9) }];
  const problem = lieflow.splitOde({ parts, clock: 0, y0: start(n), span });
  solve(problem, { rtol: 1e-6 });
  solve(problem, { method: splitting({ scheme: "Strang" }), steps: 200 });
}

function grids(shape: number[]): void {
  const grid = lieflow.fourierGrid({ shape, box: shape.map(() => [-6, 6]) }), kinetic = 0.5;
  const trap = (x: number[]) => Math.hypot(...x) ** 2 / 2, y0 = (x: number[]) => Math.exp(-trap(x) + x[0]);
  const potential = (x: number[], t: number) => trap(x) + x[0] * Math.sin(t);
  const condensate = lieflow.grossPitaevskii({ grid, kinetic, potential: trap, coupling: 1, y0, span });
  solve(condensate, { rtol: 1e-4 });
  solve(condensate, { method: splitting({ scheme: "Strang" }), steps: 50 });
  const { state } = groundState({ grid, kinetic, potential: trap, coupling: 1 });
  solve(schrodinger({ H: lieflow.gridHamiltonian({ grid, kinetic, potential }), y0: state, span }), { steps: 20 });
  fft(state);
}

function operators(): void {
  const fixed = pauliSum({ XXIIII: 1, IYYIII: 1, IIZZII: 1 }), driven = pauliSum({ IIIIYI: 1, IIIXIZ: 1 });
  for (const H of [terms(fixed, [driven, Math.cos]), terms(sparse(fixed), [sparse(driven), (t) => t])]) {
    for (const method of [commutatorFree(), magnus({ order: 4 })]) {
      solve(schrodinger({ H, y0: start(64), span }), { method, rtol: 1e-6 });
    }
  }
  const heat = sparse(matrix(40, (i, j) => [-200, 100][Math.abs(i - j)] ?? 0));
  solve(linearOde({ A: terms([heat, (t) => 1 + t]), y0: start(40), span }), { rtol: 1e-6 });
  expmv(heat, start(40), { t: [0.1, 1] });
  solve(lindblad({ H: (t) => [[t, 1], [1, -t]], jumps: [[[0, 1], [0, 0]]], y0: [[0, 0], [0, 1]], span }));
}

function delays(): void {
  const A = (t: number) => [[0, 1], [-2 - Math.cos(t), 0]], B = [[0, 0], [-0.1, 0]];
  const problem = lieflow.delayOde({ A, B, delay: 1, history: (t) => [1, t], span });
  solve(problem);
  solve(problem, { method: lieflow.delayMagnus({ order: 4, nodes: 8 }), steps: 20 });
  solve(lieflow.quasilinearDelayOde({ A: (x) => [[1 - x.get(0)]], delay: 1, history: () => [0.5], span }));
}

async function noise(): Promise<void> {
  const { additiveSde, ensemble, eulerMaruyama, linearAdditiveSde, linearSde, stochasticOscillator } = lieflow;
  const y0 = [1, 0], drift = [[0, 1], [-1, -0.1]];
  const problems: lieflow.SdeProblem[] = [
    stochasticOscillator({ omegaSquared: 1, force: (_, x) => -x * x * x, sigma: 1, y0, span }),
    stochasticOscillator({ omegaSquared: (t) => t, force: (t, x) => Math.cos(t + x), sigma: Math.cos, y0, span }),
    additiveSde({ f: (_, y) => [y.get(1), -(y.get(0) ** 3)], noise: [[0], [0.3]], y0, span }),
    additiveSde({ f: (t, y) => [t - y.get(0)], noise: (t) => [[t, 1]], y0: [0], span }),
    linearSde({ drift, noise: [[[0, 0], [0.3, 0]], [[0.1, 0], [0, 0]]], calculus: "ito", y0, span }),
    linearAdditiveSde({ A: drift, noise: [[0], [1]], y0, span }),
  ];
  for (const problem of problems) {
    for (const method of [undefined, eulerMaruyama()]) {
      solve(problem, { method, steps: 365, seed: 1 });
      await ensemble(problem, { method, paths: 200, steps: 50, seed: 1, progress: false });
    }
  }
}

function control(): void {
  const series = compileMagnus({ A: [[1, 0], [0, -1]], B: [[0, 1], [1, 0]], depth: 4, degree: 6, derivatives: 3 });
  const pulse = hermiteSpline({ durations: [1, 1, 1], values: [0, 0.2, -0.1, 0], slopes: [0, 0, 0, 0] });
  for (let k = 1; k <= 50; k++) series.propagator(k / 500, [1, 0, -1]);
  for (const atoms of [2, 3]) gateCost(rydbergGate({ atoms }), pulse, { theta: 0 });
}

function exponentials(n: number): void {
  const re = matrix(n, (i, j) => Math.sin(i - 2 * j) / n);
  for (let k = 0; k < 300 / n; k++) for (const A of [re, lieflow.fromArray(re), { re, im: re }]) expm(A);
}

/** Solves problems of every family, in many sizes and with many methods. */
export async function solveManyKinds(): Promise<void> {
  [1, 2, 3, 4, 6].forEach(smallSystems);
  [2, 5].forEach(splittings);
  [[48], [16, 16], [8, 8, 8]].forEach(grids);
  [1, 2, 3, 4, 5, 9, 20, 50].forEach(exponentials);
  operators();
  delays();
  control();
  boundStates({ potential: (r) => r * r, l: 1, count: 2 });
  await noise();
}
