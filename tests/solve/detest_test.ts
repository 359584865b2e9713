// @ts-nocheck: tests are untyped
import { floored, inTolerances, isWithin, measureRuns } from "../../bench/accuracy/detest.ts";
import { assert, assertEquals } from "../support/assert.ts";

let measured;
const runs = (kind) => (measured ??= measureRuns()).filter((run) => !kind || run.kind === kind);
const share = (list, holds) => list.filter(holds).length / list.length;

Deno.test("the default methods are as accurate on DETEST as SciPy's DOP853", () => {
  assertEquals([runs("ode").length, runs("linearOde").length], [125, 40]);
  assert(share(runs("ode"), ({ error, DOP853 }) => error <= 3 * DOP853) >= 0.9);
  assertEquals(runs("ode").filter((run) => !(inTolerances(run) < 1000)), []);
  assertEquals(runs("linearOde").filter((run) => !(inTolerances(run) < 1)), []);
});

Deno.test("globalError is within a factor 10 of the true error on 95% of the DETEST runs", () => {
  assert(share(runs("ode"), (run) => isWithin(run, 2)) >= 0.95);
  assert(share(runs(), (run) => isWithin(floored(run), 10)) >= 0.95);
  assertEquals(runs().filter(({ error, estimate }) => !(error <= 10 * estimate)), []);
});
