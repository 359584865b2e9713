/** Noise terms from Runge-Kutta steps on the remainder equation: (26) and (27) of Jimenez (2010). */
import { copy } from "../../array/dense.ts";
import { addProduct } from "../../linalg/flat/real_vectors.ts";
import { SemidefiniteRoot } from "../../linalg/dense/semidefinite.ts";
import { openIncrements } from "../noise/noise.ts";
import type { NoiseTerm, RuleSetting } from "./noise_rule.ts";
import { openSquares } from "./taylor_rules.ts";

/** out = q(s, r) = f(t + s, y + φ + r) − Aφ − f − bs, where φ is the linear flow over s. */
type Remainder = (
  out: Float64Array,
  t: number,
  s: number,
  y: Float64Array,
  flow: Float64Array,
  r: Float64Array,
) => void;

function remainderOf({ model: { terms, linear, d }, context }: RuleSetting): Remainder {
  const point = context.workspace.floats(d);
  return (out, t, s, y, flow, r) => {
    for (let i = 0; i < d; i++) point[i] = y[i] + flow[i] + r[i];
    terms.drift(out, t + s, point);
    linear.subtract(out, s, flow);
  };
}

/**
 * h·(the mean of q(h/2, α) over points α) + G Δw + (G(t + h) − G)(Δw − Δz/h). The points have the mean and the covariance
 * that G·W has over the step. For one Wiener process they are the paper's two; for m there are 2m.
 */
export function twoStageTerm(setting: RuleSetting): NoiseTerm {
  const { model, context: { workspace } } = setting, { g, d, m, linear, terms } = model;
  const { squares, pieces } = openSquares(setting), { dw, dz, q } = squares, remainder = remainderOf(setting);
  const [flow, point, stage] = workspace.several(3, d), phi = linear.phiSum();
  const roots = new SemidefiniteRoot(m, workspace), root = workspace.floats(m * m), w = workspace.floats(m);
  return (out, t, h, y) => {
    squares.read(t, h, pieces);
    for (let i = 0; i < m; i++) {
      for (let j = 0; j < m; j++) root[i * m + j] = m * (q[i * m + j] - dz[i] * dz[j] / h) / h;
    }
    roots.compute(root, root);
    linear.flow(flow, h / 2, phi);
    for (let k = 0; k < 2 * m; k++) {
      for (let j = 0; j < m; j++) w[j] = dz[j] / h + (k & 1 ? -1 : 1) * root[(k >> 1) * m + j];
      for (let i = 0; i < d; i++) point[i] = 0;
      addProduct(point, 1, g, w);
      remainder(stage, t, h / 2, y, flow, point);
      for (let i = 0; i < d; i++) out[i] += h / (2 * m) * stage[i];
    }
    for (let j = 0; j < m; j++) w[j] = dw[j] - dz[j] / h;
    addProduct(out, 1 / h, g, dz);
    addProduct(out, 1, terms.noise(t + h), w);
  };
}

/** The scheme of Burrage and Burrage. Each row leads to the next stage, and the last to the result. */
const C = [0, 0.5, 0.5, 1];
const A = [[0.5], [0, 0.5], [0, 0, 1], [1 / 6, 1 / 3, 1 / 3, 1 / 6]];
const OF_INCREMENT = [
  [-0.7242916356],
  [0.4237353406, -0.199443705],
  [-1.578475506, 0.840100343, 1.738375163],
  [-0.7800788474, 0.0736376824, 1.486520013, 0.2199211524],
];
const OF_AREA = [
  [2.70200041],
  [1.757261649, 0],
  [-2.918524118, 0, 0],
  [1.693950844, 1.636107882, -3.024009558, -0.3060491602],
];

/** Four stages with Δw and Δz. The paper claims order 2, but the weights miss a condition of order 1.5. */
export function fourStageTerm(setting: RuleSetting): NoiseTerm {
  const { problem, context, model: { d, linear, terms } } = setting, { workspace } = context;
  const noise = openIncrements(problem, context, true), remainder = remainderOf(setting), phi = linear.phiSum();
  const [half, whole, stage, slope] = workspace.several(4, d), sums = workspace.several(4, d);
  return (out, t, h, y) => {
    noise.read(t, h);
    linear.flow(half, h / 2, phi);
    for (let i = 0; i < d; i++) whole[i] = out[i] - y[i], slope[i] = 0;
    for (let row = 0; row < 4; row++) sums[row].fill(0);
    for (let j = 0; j < 4; j++) {
      if (j > 0) remainder(slope, t, C[j] * h, y, j < 3 ? half : whole, stage);
      const g = terms.noise(t + C[j] * h);
      for (let row = j; row < 4; row++) {
        for (let i = 0; i < d; i++) sums[row][i] += h * A[row][j] * slope[i];
        addProduct(sums[row], OF_INCREMENT[row][j], g, noise.dw);
        addProduct(sums[row], OF_AREA[row][j] / h, g, noise.dz);
      }
      copy(stage, sums[j]);
    }
    for (let i = 0; i < d; i++) out[i] += stage[i];
  };
}
