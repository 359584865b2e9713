/** A ring of Landau-Lifshitz spins with exchange, a field and damping, up to t = 10. Each length must stay within 1e-14. */
import { formula, manifoldOde, type RealArray, rungeKutta, solve, toArray } from "@lieflow/lieflow";
import { type Case, once, relativeError } from "../row.ts";

function spin(i: number): number[] {
  const phase = 2 * Math.PI * i / 200, tilt = 0.8 + 0.4 * Math.sin(7 * phase), turn = 20 * phase;
  return [Math.sin(tilt) * Math.cos(turn), Math.sin(tilt) * Math.sin(turn), Math.cos(tilt)];
}

/** S' = −S × H − 0.1 S × (S × H) has ω = H + 0.1 S × H. */
const rates = formula((_: number, y: number[]) => {
  const n = y.length, omega = [];
  for (let at = 0; at < n; at += 3) {
    const H = [0, 1, 2].map((k) => y[(at + n - 3) % n + k] + y[(at + 3) % n + k] + (k === 2 ? 0.5 : 0));
    for (const [k, i, j] of [[0, 1, 2], [1, 2, 0], [2, 0, 1]]) {
      omega.push(H[k] + 0.1 * (y[at + i] * H[j] - y[at + j] * H[i]));
    }
  }
  return omega;
});

function ring(count: number): Case<RealArray> {
  const y0 = Array.from({ length: count }, (_, i) => spin(i)).flat();
  const problem = once(() => manifoldOde({ space: Array(count).fill("S2"), f: rates, y0, span: [0, 10] }));
  const reference = once(() => solve(problem(), { method: rungeKutta(), rtol: 1e-13, atol: 1e-13 }).final);
  return {
    name: `${count} spins`,
    run: (rtol) => solve(problem(), { rtol, atol: rtol / 100, saveAt: [10] }).final,
    tune: (final) => relativeError(final, reference()),
    check(final) {
      const y = toArray(final) as number[], length = (i: number) => Math.hypot(...y.slice(3 * i, 3 * i + 3));
      for (let i = 0; i < count; i++) if (!(Math.abs(length(i) - 1) <= 1e-14)) throw new Error(`Spin ${i} has drifted`);
    },
  };
}

export default [ring(200), ring(2000)];
