// @ts-nocheck: tests are untyped
import assert from "node:assert";
import { embeddedPair, manifoldOde, muntheKaas, ode, solve, stepper } from "../../lib/mod.ts";

Deno.test("stepper() restores an algebraic equation after an effect", () => {
  // x' = −z and 0 = x² − z. The effect sets x alone.
  const f = (_, y) => [-y.get(1), y.get(0) ** 2 - y.get(1)], events = [{ at: [1], effect: (_, y) => [2, y.get(1)] }];
  const steps = [...stepper(ode({ mass: [[1, 0], [0, 0]], f, y0: [1, 1], span: [0, 2] }), { events })];
  assert.ok(Math.abs(steps.find(({ t }) => t === 1).y.get(1) - 4) < 1e-9);
  assert.ok(Math.abs(steps.at(-1).y.get(0) - 2 / 3) < 1e-7);
});

Deno.test("stepper() and embeddedPair() refuse an effect that leaves the manifold", () => {
  const spin = manifoldOde({ space: ["S2"], f: () => [0, 0, 1], y0: [1, 0, 0], span: [0, 2] });
  const events = [{ at: [1], effect: () => [2, 0, 0] }];
  const method = embeddedPair(muntheKaas({ scheme: "RK4" }), muntheKaas({ scheme: "Heun" }));
  assert.throws(() => [...stepper(spin, { events })], /at t = 1 /);
  assert.throws(() => solve(spin, { events, method }), /at t = 1 /);
});
