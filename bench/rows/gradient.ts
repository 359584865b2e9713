/** Gradients by 1,000 parameters, each beside one solve of the same problem. */
import {
  formula,
  gradient,
  type GradientOptions,
  type GradientResult,
  ode,
  type Problem,
  schrodinger,
  solve,
  terms,
} from "@lieflow/lieflow";
import { pauliSum } from "@lieflow/lieflow/quantum";
import assert from "node:assert";
import { type Case, once } from "../row.ts";

const w = Array.from({ length: 1000 }, (_, k) => 0.3 * Math.sin(k * k));

function chain(letters: string) {
  const count = 11 - letters.length, at = (k: number) => ("I".repeat(k) + letters).padEnd(10, "I");
  return pauliSum(Object.fromEntries(Array.from({ length: count }, (_, k) => [at(k), 1 + k / 10])));
}

/** The gradient is checked against a difference, and the peer is the plain solve. */
function beside(name: string, problem: () => Problem, of: GradientOptions["of"]): Case<GradientResult | undefined> {
  const saveAt = () => [problem().span[1]];
  const moved = (h: number) =>
    solve(problem(), { saveAt: saveAt(), observe: of, rtol: 1e-10, parameters: { w: w.with(700, w[700] + h) } }).y.get(
      0,
    );
  return {
    name,
    run: () => gradient(problem(), { of }),
    check: (result) =>
      assert.ok(!result || Math.abs((moved(1e-3) - moved(-1e-3)) / 2e-3 / result.gradient.w[700] - 1) < 1e-5),
    peers: { "one solve": () => void solve(problem(), { saveAt: saveAt() }) },
  };
}

const steps = formula((t, { w }) => w[Math.min(999, Math.floor(200 * t))]);
const y0 = Array.from({ length: 1024 }, (_, i) => Number(i === 0));
const ring = formula((_, y, { w }) => y.map((x, i) => 1 + w[i] + Math.sin(y[(i + 1) % 1000] - x)));

export default [
  beside(
    "gradient, ten qubits",
    once(() => schrodinger({ H: terms(chain("ZZ"), [chain("X"), steps]), parameters: { w }, y0, span: [0, 5] })),
    formula((_, { re, im }) => re[0] ** 2 + im[0] ** 2),
  ),
  beside(
    "gradient, a ring of oscillators",
    once(() => ode({ f: ring, parameters: { w }, y0: w.map((x) => 5 * x), span: [0, 20] })),
    formula((_, y) => y.reduce((sum: number, x) => sum + Math.cos(x), 0)),
  ),
];
