// @ts-nocheck: tests are untyped
import { lieOde, ode, solve } from "@lieflow/lieflow";

/** The periodic Toda lattice as an isospectral flow, and its Lax matrix at the end from Newton's equations. */
export function toda(n = 11, end = 10) {
  const each = (f) => Array.from({ length: n }, (_, j) => f(j)), next = (j) => (j + 1) % n;
  const q0 = each(() => 0), p0 = each((j) => j < 4 ? 4 : 0);
  const lax = (q, p) => {
    const Y = each((i) => each((j) => i === j ? p[j] / 2 : 0));
    each((j) => Y[j][next(j)] = Y[next(j)][j] = Math.exp((q[j] - q[next(j)]) / 2) / 2);
    return Y;
  };
  const A = (_, Y, out) => {
    for (let j = 0; j < n; j++) out.set(next(j), j, Y.get(j, next(j))), out.set(j, next(j), -Y.get(j, next(j)));
  };
  function reference() {
    const push = (y, j) => Math.exp(y.get(j) - y.get(next(j)));
    const f = (_, y) => [...each((j) => y.get(n + j)), ...each((j) => push(y, (j + n - 1) % n) - push(y, j))];
    const { data } = solve(ode({ f, y0: [...q0, ...p0], span: [0, end] }), { rtol: 1e-13, atol: 1e-14 }).final;
    return lax(data.subarray(0, n), data.subarray(n));
  }
  return { problem: lieOde({ A, y0: lax(q0, p0), span: [0, end], action: "conjugate" }), reference };
}
