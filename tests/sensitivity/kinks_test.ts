// @ts-nocheck: tests are untyped
import {
  delayOde,
  ensemble,
  fit,
  formula,
  fourierGrid,
  gradient,
  gridHamiltonian,
  minimize,
  ode,
  schrodinger,
  sde,
  solve,
} from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertRejects, assertThrows } from "../support/assert.ts";

const KINK = "the parameter k sits exactly on a kink";
const first = formula((_, [x]) => x);
const growth = (f, k = 0) => ode({ f: formula(f), parameters: { a: 1, k }, y0: [1], span: [0, 2] });

Deno.test("a derivative by a parameter that sits on a kink or a jump is refused", async () => {
  const kinked = [
    growth((_, [x], { k }) => [Math.abs(k) * x]),
    growth((_, [x], { k }) => [k > 0 ? k * x : 0]),
    growth((_, [x], { k }) => [Math.max(k * x, 0)]),
    growth((t, [x], { k }) => [t > 1.9 ? Math.min(1, Math.exp(k)) : x]),
    growth((t, _, { k }) => [k === 0 ? t : Math.expm1(k * t) / k]),
    growth((_, [x], { k }) => [Math.floor(k) * x], 3),
    growth((_, [x], { k }) => [Math.abs(k - 1e-20) * x], 1e-20),
    ode({ f: first, y0: formula(({ k }) => [Math.abs(k)]), parameters: { a: 1, k: 0 }, span: [0, 1] }),
  ];
  for (const problem of kinked) {
    assertThrows(() => solve(problem, { derivatives: ["a", "k"] }), TypeError, KINK);
    assertThrows(() => gradient(problem, { of: first }), TypeError, KINK);
  }
  assertEquals(gradient(kinked[0], { of: first, derivatives: ["a"] }).gradient, { a: 0 });
  assertThrows(() => gradient(growth((_, y) => y), { of: formula((_, __, { k }) => Math.abs(k)) }), TypeError, KINK);

  const span = [0, 1], parameters = { k: 0 }, options = { derivatives: ["k"] };
  const noise = formula((_, __, { k }) => [[Math.abs(k)]]);
  const noisy = sde({ f: [0], noise, calculus: "ito", parameters, y0: [0], span });
  await assertRejects(() => ensemble(noisy, { ...options, paths: 2, steps: 1 }), TypeError, KINK);
  const grid = fourierGrid({ shape: [8], box: [[-1, 1]] }), potential = formula(([x], _, { k }) => Math.abs(k) * x);
  const H = gridHamiltonian({ grid, kinetic: 1, potential, parameters });
  assertThrows(() => solve(schrodinger({ H, y0: grid.sample(() => 1), parameters, span }), options), TypeError, KINK);
});

Deno.test("a derivative is given where both sides of a switch agree, and beside a kink", () => {
  // Each equation is x' = r(k)·x with r = 0 at this k, so ∂x(2)/∂k = 2r'.
  const smooth = [
    [growth((_, [x], { k }) => [k * Math.abs(k) * x]), 0],
    [growth((_, [x], { k }) => [k > 0 ? k * k * x : 0]), 0],
    [growth((_, [x], { k }) => [(k > 1 ? k * k - 1 : 2 * k - 2) * x], 1), 4],
    [growth((_, [x], { k }) => [(k > 0 ? Math.expm1(k) : k) * x]), 2],
    [growth((_, [x], { k }) => [Math.abs(k) * x], -1e-30), -2],
    [growth((_, [x], { k }) => [Math.abs(k - 1e-20) * x]), -2],
    [growth((_, [x], { a, k }) => [(a < 0 ? Math.abs(k) : k) * x]), 2],
  ];
  for (const [problem, slope] of smooth) assertClose(gradient(problem, { of: first }).gradient.k, slope, 1e-7);
});

Deno.test("fit() and minimize() leave a start at which a kink or a saddle hides the slope", async () => {
  const times = [0.5, 1, 2], data = times.map((t) => Math.exp(0.25 * t));
  const closure = ({ k }) => ode({ f: (_, y) => [Math.abs(k) * y.get(0)], y0: [1], span: [0, 2] });
  const models = [
    [growth((_, [x], { k }) => [Math.abs(k) * x]), 0.25],
    [growth((_, [x], { k }) => [k < 0 ? -k * x : 0]), 0.25],
    [growth((_, [x], { k }) => [k * k * x]), 0.5],
    [closure, 0.25],
  ];
  for (const [model, size] of models) {
    const { parameters, converged } = await fit(model, { times, data, start: { k: 0 } });
    assert(converged);
    assertClose(Math.abs(parameters.k), size, 1e-6);
  }
  const valley = ({ a, k }) => (Math.max(k, 0) - 1e-3) ** 2 + (Math.abs(a) - 2) ** 2;
  for (const f of [formula(valley), valley]) {
    const { parameters: { a, k }, converged } = await minimize(f, { start: { a: 0, k: 0 } });
    assert(converged);
    assertClose([Math.abs(a), k], [2, 1e-3], 1e-6);
  }
});

Deno.test("fit() takes differences where a delay equation refuses its derivative", async () => {
  // x' = −x(t − τ) with x = 1 before 0 gives x = 1 − t + (t − τ)²/2 from τ to 2τ.
  const f = formula((_, __, [past]) => [-past]), delay = formula((_, __, { tau }) => tau);
  const problem = delayOde({ f, delay, history: (_) => [1], parameters: { tau: 0.8 }, span: [0, 2] });
  const times = [1.2, 1.5, 1.9], data = times.map((t) => 1 - t + (t - 1) ** 2 / 2);
  const { parameters, exactDerivatives } = await fit(problem, { times, data, vary: ["tau"] });
  assertClose(parameters.tau, 1, 1e-7);
  assertEquals(exactDerivatives, false);
});
