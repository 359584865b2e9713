// @ts-nocheck: tests are untyped
import { linearOde, ode, solve, SolveError } from "@lieflow/lieflow";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";

const f = (_, y) => [y.get(1), -y.get(0)];

Deno.test("maxSeconds ends a solve with the solution so far, inside one long step too", () => {
  const options = { maxSeconds: 0.02, maxSteps: 1e9 };
  const error = assertThrows(() => solve(ode({ f, y0: [1, 0], span: [0, 1e9] }), options), SolveError, "maxSeconds");
  assertClose(error.solution.final.get(0), Math.cos(error.t), 1e-4);
  const circle = linearOde({ A: [[0, 1], [-1, 0]], y0: [1, 0], span: [0, 1e9] });
  const events = [{ when: (_, y) => y.get(0) - 1.1 }];
  assertThrows(() => solve(circle, { steps: 1, events, maxSeconds: 0.02 }), SolveError, "maxSeconds");
});

Deno.test("progress counts the span that is covered, and bad values are refused", () => {
  const problem = ode({ f, y0: [1, 0], span: [5, -5] }), reports = [];
  solve(problem, { progress: ({ done, total }) => reports.push([done, total]) });
  assertEquals([reports[0], reports.at(-1)], [[0, 10], [10, 10]]);
  assertThrows(() => solve(problem, { progress: "yes" }), TypeError, "progress");
  assertThrows(() => solve(problem, { maxSeconds: -1 }), RangeError, "maxSeconds");
});

Deno.test("a solve writes its bar to a log only if it is asked to", { ignore: !permitted("run") }, () => {
  const code = `import { ode, solve } from "${import.meta.resolve("@lieflow/lieflow")}";
    for (const progress of [undefined, true]) solve(ode({ f: () => [1], y0: [0], span: [0, 1] }), { progress });`;
  const { stderr } = new Deno.Command(Deno.execPath(), { args: ["eval", "--no-check", code] }).outputSync();
  assert(/^solve ░+ 0\/100, t = 0\n$/.test(new TextDecoder().decode(stderr)), new TextDecoder().decode(stderr));
});
