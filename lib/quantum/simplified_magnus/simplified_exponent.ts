/**
 * The exponents Θ = −iM of S4 and S6. For H = p² + V in one dimension, with μⱼ = ∫ hʲ·Bⱼ(ζ/h)·V(t + ζ) dζ,
 *
 *     S4:  M = hp² + μ₀ + ⟨2μ₁′⟩₁
 *     S6:  M = hp² + μ₀ − Λ[ψ] + μ₂⁗/2 + ⟨2μ₁′ − Λ[φ + ϕ]/6 + μ₃⁽⁵⁾⟩₁ + ⟨2μ₂″⟩₂ + ⟨4μ₃‴/3⟩₃
 *
 * These are (2.19) and (2.27) of Iserles, Kropielnicka and Singh. As printed, (2.27) has −1/4 for the 1/2 and lacks
 * μ₃⁽⁵⁾, and either fault lowers its order to 4. On several axes, each derivative pairs with a p or with another
 * derivative, and each pair is summed over the axes with the weight κ: ⟨μ″⟩₂ becomes Σ κₐκ_b·⟨∂ₐ∂_b μ⟩ with pₐp_b.
 */
import { addScaled, clear } from "../../linalg/flat/vector.ts";
import type { Context } from "../../core/context.ts";
import type { GridModel } from "../waves/grid_model.ts";
import type { Orders } from "../waves/potential.ts";
import type { Partials } from "./potential_partials.ts";
import type { StepIntegrals } from "./step_integrals.ts";
import { SymmetrizedOperator } from "../waves/symmetrized.ts";
import { addPointwise } from "../../linalg/flat/pointwise.ts";

/** weight·zᵅ, for α = `orders`. */
interface Monomial {
  readonly orders: Orders;
  weight: number;
}

/** The terms of (Σ κₐzₐ)^degree. */
function expansion(kappa: readonly number[], degree: number): Monomial[] {
  if (degree === 0) return [{ orders: kappa.map(() => 0), weight: 1 }];
  const terms = new Map<string, Monomial>();
  for (const lower of expansion(kappa, degree - 1)) {
    kappa.forEach((factor, axis) => {
      const orders = lower.orders.with(axis, lower.orders[axis] + 1), key = orders.join();
      terms.set(key, { orders, weight: (terms.get(key)?.weight ?? 0) + factor * lower.weight });
    });
  }
  return [...terms.values()];
}

/** The factor of ⟨∂ʲμⱼ⟩ⱼ in M, for each j. */
const LEADING = [1, 2, 2, 4 / 3];

/** The term factor·∂^orders μ_moment of one field of M. */
interface LinearTerm {
  readonly field: Float64Array;
  readonly factor: number;
  readonly orders: Orders;
  readonly moment: number;
}

/** Adds the terms Λ, which are quadratic in V, to the fields of p⁰ and of each pₐ. */
function quadraticTerms(
  { workspace }: Context,
  { grid, kappa: [kappa] }: GridModel,
  { nodes, slopeSlope, slopeCurvature }: StepIntegrals,
  partials: Partials,
  { diagonal, fields }: SymmetrizedOperator,
): (h: number) => void {
  const [partner, ...samples] = workspace.several(1 + 2 * nodes.length, grid.size);
  const slopes = samples.slice(0, nodes.length), curvatures = samples.slice(nodes.length);
  const single = nodes.map((_, j) => nodes.map((_, k) => Number(j === k)));
  const along = (...axes: number[]) => kappa.map((_, axis) => axes.filter((other) => other === axis).length);
  const first = kappa.map((_, b) => along(b)), second = kappa.map((_, b) => kappa.map((_, a) => along(a, b)));

  function differentiate(out: Float64Array[], orders: Orders): Float64Array[] {
    for (let k = 0; k < out.length; k++) {
      clear(out[k]);
      partials.add(out[k], 1, orders, single[k]);
    }
    return out;
  }

  /** out += factor·Σ weights[j][k]·slopes[j]·others[k] */
  function addForm(
    out: Float64Array,
    factor: number,
    weights: StepIntegrals["slopeSlope"],
    others: Float64Array[],
  ): void {
    for (let j = 0; j < slopes.length; j++) {
      clear(partner);
      for (let k = 0; k < others.length; k++) addScaled(partner, factor * weights[j][k], 0, others[k]);
      addPointwise(out, 1, slopes[j], partner);
    }
  }

  return (h) => {
    for (let b = 0; b < kappa.length; b++) {
      addForm(diagonal, -kappa[b] * h ** 3, slopeSlope, differentiate(slopes, first[b]));
      for (let a = 0; a < kappa.length; a++) {
        addForm(fields[a], -kappa[a] * kappa[b] * h ** 4 / 6, slopeCurvature, differentiate(curvatures, second[b][a]));
      }
    }
  };
}

/** The operator M of one solve. */
export interface SimplifiedExponent {
  readonly operator: SymmetrizedOperator;
  /** Makes it that of the step from t to t + h. */
  update(t: number, h: number): void;
}

/** Prepares M for the scheme of this order. */
export function simplifiedExponent(
  context: Context,
  model: GridModel,
  order: 4 | 6,
  integrals: StepIntegrals,
  partials: Partials,
): SimplifiedExponent {
  const [kappa] = model.kappa, { nodes, moments } = integrals, times = new Float64Array(nodes.length);
  const powers = (order === 4 ? [0, 1] : [0, 1, 2, 3]).flatMap((j) =>
    expansion(kappa, j).map((term) => ({ j, ...term }))
  );
  const operator = new SymmetrizedOperator(context, model, powers.slice(1).map(({ orders }) => orders));
  const fields = [operator.diagonal, ...operator.fields];
  const linear = powers.flatMap(({ j, orders, weight }, k): LinearTerm[] => {
    const field = fields[k], leading = { field, factor: LEADING[j] * weight, orders, moment: j };
    if (order === 4 || j > 1) return [leading];
    // μ₂⁗/2 and μ₃⁽⁵⁾, in which four derivatives pair up as (Σ κₐ∂ₐ²)².
    const paired = expansion(kappa, 2).map((pair) => ({
      field,
      factor: (j === 0 ? 1 / 2 : 1) * weight * pair.weight,
      orders: orders.map((own, axis) => own + 2 * pair.orders[axis]),
      moment: j + 2,
    }));
    return [leading, ...paired];
  });
  const addQuadratic = order === 6 ? quadraticTerms(context, model, integrals, partials, operator) : undefined;
  return {
    operator,
    update(t, h) {
      for (let k = 0; k < nodes.length; k++) times[k] = context.inside(t + nodes[k] * h);
      context.stats.evaluations += nodes.length;
      partials.take(times, h);
      fields.forEach(clear);
      for (let k = 0; k < linear.length; k++) {
        const { field, factor, orders, moment } = linear[k];
        partials.add(field, factor * h ** (moment + 1), orders, moments[moment]);
      }
      addQuadratic?.(h);
      operator.update(h);
    },
  };
}
