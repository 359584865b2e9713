/**
 * Sums of φ functions of a large operator, each as one exponential (Al-Mohy and Higham 2011):
 *
 *     Σ φₖ(τL)vₖ is the top of exp(M)·(v₀, η, 0, 0), where M(x, s) = (τLx + (s₁v₁ + s₂v₂ + s₃v₃)/η, 0, s₁, s₂).
 *
 * A complex vector counts as a real one of twice the length.
 */
import { type Context, StepFailure } from "../../core/context.ts";
import { ExponentialAction } from "../../linalg/expmv/exponential_action.ts";
import { ExponentialFailure } from "../../linalg/expmv/propagator.ts";
import { addScaled, clear, norm, scale } from "../../linalg/flat/vector.ts";
import { normBound, normEnclosure } from "../../linalg/operator/enclosure.ts";
import type { Operator } from "../../linalg/operator/operator.ts";
import { type SparseMatrix, unitePatterns } from "../../linalg/operator/sparse_matrix.ts";
import { eliminationPlan } from "../../linalg/sparse_lu/plan.ts";
import { SparseLu } from "../../linalg/sparse_lu/sparse_lu.ts";
import { SubstepCache } from "../../splitting/methods/substep_cache.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { type AddPhi, PHI_COUNT, type PhiVectors } from "./contracts.ts";
import { ShiftInvert } from "./shift_invert.ts";

/** From this ‖τL‖ on, a few solves cost less than the products that they replace. */
const STIFF_NORM = 100;
/** Larger factors, as in three dimensions, are not worth their memory. */
const MAX_FACTOR_ENTRIES = 2 ** 25;
/** The shift γτ is the power of this base nearest to τ/10, so that the stages of many steps share a few factors. */
const SHIFT_BASE = 4, FACTORS_KEPT = 3;

/** Gives the factors of I − σL for any σ, or undefined where they are singular or too large. */
function shiftedFactors(
  workspace: Workspace,
  L: SparseMatrix,
  complex: boolean,
): (sigma: number) => SparseLu | undefined {
  const pattern = unitePatterns(L.size, [L.compressed.pattern]);
  if (!((eliminationPlan(pattern)?.entryCount ?? Infinity) <= MAX_FACTOR_ENTRIES)) return () => undefined;
  const [re, im] = workspace.several(2, pattern.columns.length);
  const create = () => ({ lu: new SparseLu(workspace, pattern, complex), regular: false });
  const cache = new SubstepCache(FACTORS_KEPT, create, (factors, sigma) => {
    re.fill(0);
    L.forEach((i, j, a, b) => (re[pattern.find(i, j)] = -sigma * a, im[pattern.find(i, j)] = -sigma * b));
    for (let i = 0; i < L.size; i++) re[pattern.find(i, i)] += 1;
    factors.regular = factors.lu.factor(re, im);
  });
  return (sigma) => cache.at(sigma).regular ? cache.at(sigma).lu : undefined;
}

/** For real or complex vectors. */
export function krylovPhi(context: Context, operator: Operator, complex: boolean): AddPhi {
  const { workspace, stats, settings } = context, n = operator.size * (complex ? 2 : 1), length = n + PHI_COUNT - 1;
  const L = operator.bind(context, complex), size = normBound(L.enclosure);
  const tolerance = settings.adaptive ? Math.min(1e-9, Math.max(1e-14, settings.rtol / 1000)) : 1e-13;
  const exponential = new ExponentialAction(workspace, length, false, { method: "arnoldi" });
  const shiftInvert = new ShiftInvert(workspace), whole = workspace.floats(length), top = whole.subarray(0, n);
  let factorsAt: ReturnType<typeof shiftedFactors> | undefined;
  /** After a failure of shift and invert, so many sums do without it, and twice as many after the next. */
  let pause = 0, nextPause = 1;

  /** x += weight·(s₁v₁ + s₂v₂ + s₃v₃), for the s at the end of `from`. */
  function addSources(x: Float64Array, weight: number, from: Float64Array, vectors: PhiVectors): void {
    for (let k = 1; k < vectors.length; k++) if (vectors[k]) addScaled(x, weight * from[n + k - 1], 0, vectors[k]!);
  }

  function bySolves(tau: number, vectors: PhiVectors, eta: number, allowed: number): boolean {
    if (!operator.entries || Math.abs(tau) * size < STIFF_NORM || pause-- > 0) return false;
    const power = Math.round(Math.log(Math.abs(tau) / 10) / Math.log(SHIFT_BASE));
    const sigma = Math.sign(tau) * SHIFT_BASE ** power, gamma = sigma / tau;
    const factors = (factorsAt ??= shiftedFactors(workspace, operator.entries(), complex))(sigma);
    function solve(x: Float64Array): void {
      for (let i = n + 1; i < length; i++) x[i] += gamma * x[i - 1];
      addSources(x.subarray(0, n), gamma / eta, x, vectors);
      stats.linearSolves++;
      factors!.solve(x.subarray(0, n));
    }
    // The rounding of L's entries alone moves a slow mode by this much.
    const rounding = Number.EPSILON * Math.abs(tau) * size * norm(whole);
    const done = factors !== undefined && shiftInvert.apply(whole, solve, gamma, Math.max(allowed, rounding));
    [pause, nextPause] = done ? [0, 1] : [nextPause, 2 * nextPause];
    return done;
  }

  function byProducts(tau: number, vectors: PhiVectors, eta: number, allowed: number): void {
    function apply(out: Float64Array, x: Float64Array): void {
      const image = out.subarray(0, n);
      L.apply(image, x.subarray(0, n));
      stats.products++;
      scale(image, tau, 0, image);
      addSources(image, 1 / eta, x, vectors);
      for (let i = n; i < length; i++) out[i] = i > n ? x[i - 1] : 0;
    }
    const enclosure = normEnclosure(Math.abs(tau) * size + PHI_COUNT, false);
    try {
      exponential.apply(whole, { apply, enclosure }, 1, 0, Math.min(1e-3, allowed / norm(whole)));
    } catch (failure) {
      throw failure instanceof ExponentialFailure
        ? new StepFailure("`linear` is too stiff for so long a step")
        : failure;
    }
  }

  return (out, tau, vectors) => {
    const eta = Math.max(...vectors.map((v) => v ? norm(v) : 0));
    if (eta === 0) return;
    if (!(eta < Infinity)) return void out.fill(NaN);
    clear(whole);
    if (vectors[0]) top.set(vectors[0]);
    whole[n] = eta;
    const allowed = tolerance * Math.max(eta, norm(out));
    if (!bySolves(tau, vectors, eta, allowed)) byProducts(tau, vectors, eta, allowed);
    stats.exponentials++;
    addScaled(out, 1, 0, top);
  };
}
