// @ts-nocheck: tests are untyped
import { ode, sampledSignal, solve } from "@lieflow/lieflow";
import { plainContext } from "../../lib/core/context.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { closuresFor, PROBLEMS } from "./problems.ts";

Deno.test("every problem lists its coefficients, and a probe of them changes with the time and counts nothing", () => {
  const steady = [
    "complex ode with a real f",
    "constant linearOde",
    "splitOde",
    "splitOde with a complex flow",
    "splitOde with a fourierPart",
    "quasilinearDelayOde",
    "grossPitaevskii",
  ];
  for (const [name, [build, specOf]] of Object.entries(PROBLEMS)) {
    const { coefficients, start } = build(specOf(closuresFor({ a: 0.7, b: [0.3, -0.4] }))), context = plainContext();
    const probes = coefficients.filter(({ dependsOn, probe }) => dependsOn.t && probe).map((one) => one.probe(context));
    const [early, late] = [0.2, 0.9].map((t) => probes.flatMap((probe) => [...probe(t, start.data, 0.1)]));
    assert(coefficients.length > 0 && early.every(Number.isFinite), name);
    assertEquals(early.some((value, k) => value !== late[k]), !steady.includes(name), name);
    assertEquals(context.stats.evaluations, 0, name);
  }
});

Deno.test("a sampled signal that is first built inside a step brings its stops", () => {
  let signal;
  const f = (
    t,
  ) => [(signal ??= sampledSignal({ times: [0, 61, 61.001, 100], values: [0, 1000, 0, 0], interpolation: "hold" }))(t)];
  assert(Math.abs(solve(ode({ f, y0: [0], span: [0, 100] }), { maxStep: 50 }).final.get(0) - 1) < 1e-9);
});
