// @ts-nocheck: tests are untyped
import {
  ensemble,
  fourierGrid,
  fourierSde,
  linearAdditiveSde,
  pathSeed,
  solve,
  weakLocalLinearization,
} from "@lieflow/lieflow";
import { assertClose } from "../support/assert.ts";

Deno.test("a weak method draws the same path alone and in an ensemble, whatever is saved", async () => {
  const grid = fourierGrid({ shape: [5], box: [[0, 1]] }), seed = pathSeed(1, 2);
  for (const span of [[0.3, 2.4], [2.4, 0.3]]) {
    const dense = linearAdditiveSde({ A: [[-1]], noise: [[1]], y0: [1], span });
    const field = fourierSde({ grid, symbol: () => -1, noise: 1, y0: grid.sample(() => 1), span });
    for (const [problem, method] of [[dense], [field], [dense, weakLocalLinearization()]]) {
      // Both a saved time and the limit on a run's length start a new run of steps.
      for (const [steps, between] of [[21, 0.77], [5000, span[0]]]) {
        const options = { method, steps, saveAt: [between, span[1]] }, { y } = solve(problem, { ...options, seed });
        const { samples } = await ensemble(problem, { ...options, paths: 3, seed: 1, keep: true, progress: false });
        assertClose(samples.pick(2), y, 1e-11);
      }
      const [plain, stopped] = [[], [0.6, 1.1]].map((stops) => solve(problem, { method, steps: 21, seed, stops }));
      assertClose(stopped.final, plain.final, 1e-12, "with stops on nodes");
    }
  }
});
