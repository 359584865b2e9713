// @ts-nocheck: tests are untyped
import { solve, stochasticOscillator } from "@lieflow/lieflow";
import { assertClose } from "../support/assert.ts";

Deno.test("oscillatorMagnus() follows each of many forces, whether or not they share their source", () => {
  for (let k = 1; k <= 80; k++) {
    for (const force of [() => k, new Function(`return ${k}`)]) {
      const problem = stochasticOscillator({ omegaSquared: 0, force, sigma: 0, y0: [0, 0], span: [0, 2] });
      assertClose(solve(problem, { steps: 4, seed: 1 }).final.get(1), 2 * k, 1e-14);
    }
  }
});
