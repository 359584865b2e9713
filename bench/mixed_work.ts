/** The kind of work that a notebook has done before the cell that is timed, so that call sites have seen many shapes. */
import * as lieflow from "@lieflow/lieflow";

const { identity, lieOde, linearOde, magnus, muntheKaas, nonlinearMagnus, ode, rungeKutta, schrodinger, solve, terms } =
  lieflow;

function matrix(n: number, entry: (i: number, j: number) => number): number[][] {
  return Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => entry(i, j)));
}

/** Solves problems of many kinds and sizes with many methods. */
export function solveManyKinds(): void {
  const span = [0, 2];
  for (const n of [1, 2, 3, 4, 6]) {
    const y0 = Array.from({ length: n }, (_, i) => 1 / (1 + i)),
      A = (t: number) => matrix(n, (i, j) => Math.sin(i - 2 * j + t));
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
    for (
      const method of [muntheKaas(), muntheKaas({ scheme: "RK4" }), nonlinearMagnus(), rungeKutta({ scheme: "GL4" })]
    ) {
      solve(nonlinear, { method, events: [{ when: (_, y) => y.get(0) - 0.5 }] });
    }
    solve(ode({ f: (t, y) => y0.map((_, i) => Math.cos(t) - y.get(i)), y0, span }), { observe: (_, y) => y.get(0) });
  }
}
