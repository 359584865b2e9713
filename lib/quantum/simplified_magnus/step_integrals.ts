/** Weights for the time integrals in the simplified Magnus exponents, on a step of length 1. */
import { checkInteger, checkNumber } from "../../array/checks.ts";
import { toVector } from "../../array/input.ts";
import type { RealInput } from "../../array/types.ts";
import { gaussIntegral, gaussLegendre } from "../../numeric/gauss_legendre.ts";
import { interpolatoryWeights, lagrangeBasis } from "../../numeric/lagrange.ts";

const MOST_NODES = 32;
/** A rule counts as exact for a polynomial if it misses by no more than this. */
const EXACT = 1e-12;

/** The Bernoulli polynomials B₀ to B₃. */
const BERNOULLI: readonly ((s: number) => number)[] = [
  () => 1,
  (s) => s - 1 / 2,
  (s) => s * s - s + 1 / 6,
  (s) => s * (s - 1 / 2) * (s - 1),
];

/** A function of the later time ζ and the earlier time ξ, of degree 2 at most. */
type Kernel = (zeta: number, xi: number) => number;

/** The kernels of (2.20) and (2.24) in Iserles, Kropielnicka and Singh: ψ, φ₁ + ϕ₁ and φ₂ + ϕ₂. */
const PSI: Kernel = (z, x) => z - x - 1 / 3;
const FIRST: Kernel = (z, x) => (1 - 4 * x + 2 * z * x) + (1 - 6 * z + 6 * x + 6 * z * x + 3 * z * z - 12 * x * x);
const SECOND: Kernel = (z, x) => ((1 - 2 * z) ** 2 - 2 * z * x) + (1 - 6 * z + 6 * x - 6 * z * x + 5 * z * z);

/** Each integral is exact for the polynomial through the samples. */
export interface StepIntegrals {
  /** Where in [0, 1] the potential is sampled. */
  readonly nodes: readonly number[];
  /** The order that the nodes allow. */
  readonly order: number;
  /** μⱼ = ∫ Bⱼ·V = Σ moments[j][k]·Vₖ. */
  readonly moments: readonly (readonly number[])[];
  /** Λ[ψ]₁,₁ = Σ slopeSlope[j][k]·Vⱼ′·Vₖ′. */
  readonly slopeSlope: readonly (readonly number[])[];
  /** Λ[φ₁ + ϕ₁]₁,₂ + Λ[φ₂ + ϕ₂]₂,₁ = Σ slopeCurvature[j][k]·Vⱼ′·Vₖ″. */
  readonly slopeCurvature: readonly (readonly number[])[];
}

/** Entry [j][k] is the integral of kernel·ℓⱼ(ζ)·ℓₖ(ξ) over 0 < ξ < ζ < 1, their (3.8). */
function triangleWeights(nodes: readonly number[], kernel: Kernel): number[][] {
  const count = nodes.length + 1, outer = gaussLegendre(count);
  const inner = nodes.map((_, k) =>
    outer.nodes.map((zeta) => gaussIntegral(count, zeta, (xi) => kernel(zeta, xi) * lagrangeBasis(nodes, k, xi)))
  );
  return nodes.map((_, j) =>
    inner.map((row) =>
      outer.nodes.reduce((sum, z, i) => sum + outer.weights[i] * lagrangeBasis(nodes, j, z) * row[i], 0)
    )
  );
}

/** The lowest degree that the nodes do not integrate, or 6. */
function orderOf(nodes: readonly number[]): number {
  const weights = interpolatoryWeights(nodes);
  const miss = (degree: number) => weights.reduce((sum, w, k) => sum + w * nodes[k] ** degree, -1 / (degree + 1));
  let order = Math.min(6, nodes.length);
  while (order < 6 && Math.abs(miss(order)) <= EXACT) order++;
  return order;
}

function readNodes(action: string, quadrature: number | RealInput): readonly number[] {
  if (typeof quadrature !== "object") {
    return gaussLegendre(checkInteger(action, "quadrature", quadrature, 1, MOST_NODES)).nodes;
  }
  const nodes = Array.from(toVector(quadrature, "quadrature", { action }));
  checkInteger(action, "the number of nodes in quadrature", nodes.length, 1, MOST_NODES);
  nodes.forEach((node, k) => {
    const fits = (c: number) => c >= 0 && c <= 1 && nodes.indexOf(c) === k;
    checkNumber(action, `quadrature[${k}]`, node, "from 0 to 1, and unlike the other nodes", fits);
  });
  return nodes;
}

/** The weights for a number of Gauss nodes, or for a list of nodes. */
export function stepIntegrals(action: string, quadrature: number | RealInput): StepIntegrals {
  const nodes = readNodes(action, quadrature), second = triangleWeights(nodes, SECOND);
  return {
    nodes,
    order: orderOf(nodes),
    moments: BERNOULLI.map((B) =>
      nodes.map((_, k) => gaussIntegral(nodes.length + 1, 1, (s) => B(s) * lagrangeBasis(nodes, k, s)))
    ),
    slopeSlope: triangleWeights(nodes, PSI),
    slopeCurvature: triangleWeights(nodes, FIRST).map((row, j) => row.map((weight, k) => weight + second[k][j])),
  };
}
