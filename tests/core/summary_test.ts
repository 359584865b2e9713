// @ts-nocheck: tests are untyped
import * as lieflow from "../../lib/mod.ts";
import { hermiteSpline } from "../../lib/control/mod.ts";
import { boundStates, groundState, lindblad } from "../../lib/quantum/mod.ts";
import { assert } from "../support/assert.ts";

/** The printed form is short, and holds each of `facts`. */
function assertSummary(value, ...facts) {
  const text = Deno.inspect(value);
  assert(text.split("\n").length <= 7 && !/Function|Float64Array/.test(text), text);
  for (const fact of facts) assert(text.includes(fact), `${fact} is missing from\n${text}`);
}

const span = [0, 2], start = { y0: [1, 0], span }, A = [[0, 1], [-1, 0]], f = () => [0, 1];
const grid = lieflow.fourierGrid({ shape: [48], box: [[-8, 8]] });
const trap = { grid, kinetic: 0.5, potential: ([x]) => x * x / 2 }, y0 = grid.sample(([x]) => Math.exp(-x * x));
const noisy = lieflow.additiveSde({ f, noise: [[0], [0]], ...start });

Deno.test("a problem prints its kind, its span and the methods that fit", () => {
  const problems = {
    ode: lieflow.ode({ f, ...start }),
    linearOde: lieflow.linearOde({ A, ...start }),
    lieOde: lieflow.lieOde({ A: () => A, ...start }),
    splitOde: lieflow.splitOde({ parts: [A, A], ...start }),
    schrodinger: lieflow.schrodinger({ H: lieflow.gridHamiltonian(trap), y0, span }),
    grossPitaevskii: lieflow.grossPitaevskii({ ...trap, coupling: 1, y0, span }),
    lindblad: lindblad({ H: { im: A }, jumps: [A], ...start }),
    delayOde: lieflow.delayOde({ A, B: A, delay: 1, history: [1, 0], span }),
    additiveSde: noisy,
    linearSde: lieflow.linearSde({ drift: A, noise: [A], calculus: "ito", ...start }),
    linearAdditiveSde: lieflow.linearAdditiveSde({ A, noise: A, ...start }),
    stochasticOscillator: lieflow.stochasticOscillator({ omegaSquared: 1, sigma: 1, ...start }),
  };
  for (const [kind, problem] of Object.entries(problems)) assertSummary(problem, `Problem ${kind}`, "0 to 2", "()");
});

Deno.test("every method is named in words, and prints its name and its order", () => {
  const calls = `magnus magnusPair nonlinearMagnus modifiedMagnus collocationMagnus simplifiedMagnus muntheKaas
    schiffShnider commutatorFree commutatorFreeSplitting splitting rungeKutta nystrom exponentialRosenbrock delayMagnus
    methodOfSteps eulerMaruyama thetaMethod oscillatorMagnus stochasticMagnus neumann additiveRungeKutta balancedEuler
    fluctuationDissipation localLinearization weakLocalLinearization predictorCorrector partitionedEuler characteristics`;
  for (const method of calls.split(/\s+/).map((call) => lieflow[call]())) {
    assert(!/\w\([{)]/.test(method.name), method.name);
    assertSummary(method, method.name, `order ${method.order}`);
  }
});

Deno.test("a result prints its main figures", async () => {
  assertSummary(lieflow.solve(lieflow.linearOde({ A, ...start })), "linearOde", "[-0.416147, -0.909297]");
  assertSummary(await lieflow.ensemble(noisy, { paths: 5, seed: 3, steps: 2 }), "5 paths", "seed 3", "[1, 2]");
  assertSummary(groundState({ ...trap, coupling: 0 }), "complex, 48", " 0.5\n", "resolved");
  assertSummary(boundStates({ potential: (r) => -2 / r, count: 2 })[1], "-0.25");
  assertSummary(hermiteSpline({ durations: [1.5], values: [0, 1], slopes: [0, 0] }), "1.5");
});

Deno.test("a grid and its Hamiltonian print without their points", () => {
  assertSummary(grid, "48", "-8");
  assertSummary(lieflow.gridHamiltonian(trap), "48");
});
