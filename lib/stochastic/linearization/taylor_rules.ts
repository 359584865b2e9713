/** Noise terms from Itô-Taylor expansions: (49), (50) and (24) of Jimenez (2010). */
import { addProduct } from "../../linalg/flat/real_vectors.ts";
import { SemidefiniteRoot } from "../../linalg/dense/semidefinite.ts";
import { SquareIntegrals } from "../noise/integrals.ts";
import { gridOf, openIncrements } from "../noise/noise.ts";
import { binaryCount, type NoiseTerm, type RuleSetting } from "./noise_rule.ts";

/** G Δw. */
export function incrementTerm({ problem, context, model }: RuleSetting): NoiseTerm {
  const noise = openIncrements(problem, context);
  return (out, t, h) => {
    noise.read(t, h);
    addProduct(out, 1, model.g, noise.dw);
  };
}

/** Adds G Δw + A G Δz + G'(hΔw − Δz). */
function linearTerms({ context: { workspace }, model }: RuleSetting, dw: Float64Array, dz: Float64Array): NoiseTerm {
  const { g, d, m, linear } = model, slope = workspace.floats(d * m), area = workspace.floats(d);
  return (out, t, h) => {
    model.noiseSlope(slope, t, h);
    for (let i = 0; i < d; i++) area[i] = 0;
    addProduct(area, 1, g, dz);
    addProduct(out, 1, g, dw);
    addProduct(out, 1, linear.a, area);
    addProduct(out, h, slope, dw);
    addProduct(out, -1, slope, dz);
  };
}

/** The term of order 1.5. */
export function areaTerm(setting: RuleSetting): NoiseTerm {
  const noise = openIncrements(setting.problem, setting.context, true), add = linearTerms(setting, noise.dw, noise.dz);
  return (out, t, h, y) => {
    noise.read(t, h);
    add(out, t, h, y);
  };
}

/**
 * Δw, Δz and Q of a step, and the number of pieces that order 2 needs. Pieces of length δ leave a global error of the
 * order δ^1.5, so N steps need about ∛N each.
 */
export function openSquares({ problem, context, substeps }: RuleSetting): { squares: SquareIntegrals; pieces: number } {
  return {
    squares: new SquareIntegrals(openIncrements(problem, context, true), context.workspace, substeps),
    pieces: binaryCount(Math.cbrt(gridOf(problem, context).count) / 2, 64),
  };
}

/**
 * The term of order 2, which adds ½ Σ Qᵢⱼ f''[gᵢ, gⱼ]. If b holds the curvature c already (`corrected`), h²c/2 is taken
 * off again. The paper adds it, which leaves order 1.
 */
export function squareTerm(setting: RuleSetting, corrected: boolean): NoiseTerm {
  const { model, context: { workspace } } = setting, { g, d, m } = model, { squares, pieces } = openSquares(setting);
  const add = linearTerms(setting, squares.dw, squares.dz), roots = new SemidefiniteRoot(m, workspace);
  const root = workspace.floats(m * m), direction = workspace.floats(d);
  const columns = Array.from({ length: m }, (_, k) => root.subarray(k * m, (k + 1) * m));
  return (out, t, h, y) => {
    squares.read(t, h, pieces);
    add(out, t, h, y);
    // With Q/h = S Sᵀ, the double sum is a single one over the columns of G S.
    for (let i = 0; i < m * m; i++) root[i] = squares.q[i] / h;
    roots.compute(root, root);
    for (let k = 0; k < m; k++) {
      for (let i = 0; i < d; i++) direction[i] = 0;
      addProduct(direction, 1, g, columns[k]);
      model.addCurvature(out, h / 2, t, y, direction);
      if (!corrected) continue;
      for (let i = 0; i < d; i++) direction[i] = Math.sqrt(Math.abs(h)) * g[i * m + k];
      model.addCurvature(out, -h / 4, t, y, direction);
    }
  };
}
