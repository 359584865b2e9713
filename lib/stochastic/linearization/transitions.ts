/** The Gaussian law of one weak step, in the three forms of Jimenez and Carbonell. */
import { copy } from "../../array/dense.ts";
import { outerProduct } from "../../linalg/dense/dense_ops.ts";
import { exponentialInto } from "../../linalg/expm/exponential.ts";
import { LuSolver } from "../../linalg/dense/lu.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import type { PhiOptions } from "../../linalg/expmv/phi_options.ts";
import { multiplyInto } from "../../linalg/flat/product.ts";
import { addProduct, sameEntries } from "../../linalg/flat/real_vectors.ts";
import { fillIrregular } from "../../linalg/flat/vector.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import type { AdditiveProblem } from "../noise/contracts.ts";
import { CovarianceIntegral } from "./covariance.ts";
import type { LocalModel } from "./local_model.ts";

/**
 * Writes the mean and Σ, which has the sign of h, for the model of (t, y). Returns false, and leaves `covariance` as it
 * is, if Σ is that of the last call.
 */
export type Transition = (
  mean: Float64Array,
  covariance: Float64Array,
  t: number,
  h: number,
  y: Float64Array,
) => boolean;

/** What a transition is built from. */
export interface TransitionSetting {
  readonly problem: AdditiveProblem;
  readonly context: Context;
  readonly model: LocalModel;
  readonly order: number;
  readonly exponential: PhiOptions;
}

/** The block exponential takes 128 d² doubles and more, and the Lyapunov equation 2 d⁴. */
const MAX_BLOCK = 512, MAX_LYAPUNOV = 40;
/** An inverse that amplifies by more than this many spans has cancelled too many digits. */
const MAX_AMPLIFICATION = 1e4;

function checkSize(d: number, most: number, instead: string): void {
  if (d <= most) return;
  throw new RangeError(
    `Cannot solve: the state has ${d} entries, but this covariance is limited to ${most}. ${instead}`,
  );
}

/** (19) and (22): the exact law of the linearized equation, with G constant (order 1) or linear (order 2) in the step. */
export function blockTransition({ context, model, order, exponential }: TransitionSetting): Transition {
  const { d, m, g, linear: { a } } = model, { workspace, stats } = context;
  checkSize(d, MAX_BLOCK, "Use localLinearization()");
  const [slope, lastSlope, lastG] = workspace.several(3, d * m), lastA = workspace.floats(d * d);
  const integrals: CovarianceIntegral[] = [];
  let lastH = NaN;
  return (mean, covariance, t, h, y) => {
    model.advance(mean, h, y);
    if (order === 2) model.noiseSlope(slope, t, h);
    if (h === lastH && sameEntries(a, lastA) && sameEntries(g, lastG) && sameEntries(slope, lastSlope)) return false;
    const sloped = largestMagnitude(slope) !== 0;
    const integral = integrals[Number(sloped)] ??= new CovarianceIntegral(workspace, d, m, sloped, exponential);
    integral.compute(covariance, a, h, g, slope);
    stats.exponentials++;
    lastH = h, copy(lastA, a), copy(lastG, g), copy(lastSlope, slope);
    return true;
  };
}

/** A step's exp(sA), and the covariance EG(EG)ᵀ of noise that it has carried. */
function carrierOf({ context: { workspace, stats }, model: { d, m, linear } }: TransitionSetting) {
  const e = workspace.floats(d * d), [carried, spare] = workspace.several(2, d * m);
  function carry(covariance: Float64Array, s: number, g: Float64Array): void {
    for (let i = 0; i < d * d; i++) e[i] = s * linear.a[i];
    exponentialInto(e, e, d, false);
    stats.exponentials++;
    multiplyInto(carried, e, g, d, d, m, false);
    outerProduct(covariance, carried, carried, d, spare);
  }
  return { e, carry, spare };
}

/** Mora's midpoint rule for both integrals. With E = exp(hA/2): E(Ey + h(f − Ay + hb/2)), and hEG(EG)ᵀ. */
export function midpointTransition(setting: TransitionSetting): Transition {
  const { d, terms, linear: { a, b, f } } = setting.model, { e, carry } = carrierOf(setting);
  const middle = setting.context.workspace.floats(d);
  return (mean, covariance, t, h, y) => {
    carry(covariance, h / 2, terms.noise(t + h / 2));
    for (let i = 0; i < d * d; i++) covariance[i] *= h;
    for (let i = 0; i < d; i++) middle[i] = h * (f[i] + h / 2 * b[i]), mean[i] = 0;
    addProduct(middle, -h, a, y);
    addProduct(middle, 1, e, y);
    addProduct(mean, 1, e, middle);
    return true;
  };
}

/**
 * (17) and (18), which need a regular A and no two eigenvalues that sum to zero. With E = exp(hA) and c = A⁻¹b, the mean
 * is y + A⁻¹(E − I)(f + c) − hc, and AΣ + ΣAᵀ = EGGᵀEᵀ − GGᵀ. Order 2 takes G in the middle of the step.
 */
export function inverseTransition(setting: TransitionSetting): Transition {
  const { problem: { span }, context: { workspace, stats }, model, order } = setting, { d, terms } = model;
  checkSize(d, MAX_LYAPUNOV, 'Drop scheme: "inverse"');
  const { a, b, f } = model.linear, { e, carry, spare } = carrierOf(setting), n = d * d;
  const [c, sum, smallProbe] = workspace.several(3, d), [square, largeProbe] = workspace.several(2, n);
  const lyapunov = workspace.floats(n * n);
  const small = new LuSolver(d, false, workspace), large = new LuSolver(n, false, workspace);
  const limit = MAX_AMPLIFICATION * Math.abs(span[1] - span[0]);

  /** Rounding errors point anywhere, so an irregular vector shows how much the inverse amplifies them. */
  function divide(x: Float64Array, lu: LuSolver, regular: boolean): void {
    const probe = fillIrregular(lu === small ? smallProbe : largeProbe), before = largestMagnitude(x);
    if (regular) {
      for (let i = 0; i < x.length; i++) probe[i] *= x[i];
      lu.solve(probe, probe, 1);
      lu.solve(x, x, 1);
      stats.linearSolves += 2;
      if (!(largestMagnitude(probe) > limit * before)) return;
    }
    throw new StepFailure(
      'the Jacobian is singular, or two of its eigenvalues sum to zero. Drop scheme: "inverse", which cannot do these',
    );
  }

  return (mean, covariance, t, h, y) => {
    const g = order === 2 ? terms.noise(t + h / 2) : model.g, regular = small.factor(a);
    carry(covariance, h, g);
    outerProduct(square, g, g, d, spare);
    copy(c, b);
    divide(c, small, regular);
    for (let i = 0; i < d; i++) mean[i] = -(sum[i] = f[i] + c[i]);
    addProduct(mean, 1, e, sum);
    divide(mean, small, regular);
    for (let i = 0; i < d; i++) mean[i] += y[i] - h * c[i];
    lyapunov.fill(0);
    for (let i = 0, row = 0; i < d; i++) {
      for (let j = 0; j < d; j++, row++) {
        covariance[row] -= square[row];
        for (let k = 0; k < d; k++) {
          lyapunov[row * n + k * d + j] += a[i * d + k];
          lyapunov[row * n + i * d + k] += a[j * d + k];
        }
      }
    }
    divide(covariance, large, large.factor(lyapunov));
    return true;
  };
}
