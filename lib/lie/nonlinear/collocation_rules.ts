/** The exponents of Krull and Minion (2019): Ω from the start of a step to each of its nodes, and to its end. */
import { gaussIntegral, gaussLegendre } from "../../numeric/gauss_legendre.ts";
import { interpolatoryWeights, lagrangeBasis } from "../../numeric/lagrange.ts";
import { bracket, type Element, Formula, inputs, sum, weighted } from "../algebra/formula.ts";

/** The family of the nodes (Lobatto or Legendre), the order, and for order 4 the number of commutators. */
export type CollocationName = "Lob-2" | "Leg-2" | "Lob-4-1" | "Leg-4-3" | "Leg-6";

/** The samples hA at the nodes, and their commutators in the order of `PAIRS`. */
interface NodeValues {
  readonly nodes: readonly number[];
  readonly a: readonly Element[];
  readonly pairs: readonly Element[];
}

/** A term of the Magnus series over the share c of the step. */
type Term = (samples: NodeValues, c: number) => Element;

const PAIRS = [[0, 1], [0, 2], [1, 2]];

/** ∫ ℓᵢ(s₁) ℓⱼ(s₂) ⋯ over c > s₁ > s₂ > ⋯ > 0 for the Lagrange basis ℓ. It is exact for up to three quadratics. */
function iterated(nodes: readonly number[], c: number, ...[i, ...inner]: number[]): number {
  if (i === undefined) return 1;
  return gaussIntegral(inner.length + 3, c, (s) => lagrangeBasis(nodes, i, s) * iterated(nodes, s, ...inner));
}

/** ∫A: (3.1) and (A.1). */
const first: Term = ({ nodes, a }, c) => weighted(interpolatoryWeights(nodes, c), a);

/**
 * −c³/12 [A(0), A(h)]. As printed, (3.2) has the other sign, which gives order 2, and the appendix has 1/48 for 1/96 at
 * the midpoint, which gives order 3.
 */
const roughSecond: Term = ({ pairs }, c) => sum([-(c ** 3) / 12, pairs[1]]);

/** ½ ∫∫ [A(s₁), A(s₂)]: (3.3) and (A.4). The printed table (A.5) is the transpose of these weights. */
const second: Term = ({ nodes, pairs }, c) =>
  weighted(PAIRS.map(([i, j]) => (iterated(nodes, c, i, j) - iterated(nodes, c, j, i)) / 2), pairs);

/** ⅙ ∫∫∫ [A(s₁), [A(s₂), A(s₃)]] + [A(s₃), [A(s₂), A(s₁)]]: (3.5) and (A.6). */
const third: Term = ({ nodes, a, pairs }, c) => {
  const weight = (k: number, i: number, j: number) => (iterated(nodes, c, k, i, j) + iterated(nodes, c, j, i, k)) / 6;
  const outer = ([i, j]: number[]) => weighted(nodes.map((_, k) => weight(k, i, j) - weight(k, j, i)), a);
  return sum(...PAIRS.map((pair, p) => bracket(outer(pair), pairs[p])));
};

/**
 * [B₀, [B₀, [B₀, B₁]]]/60, where B₀ = ∫A and B₁ is the first moment about c/2, over c. The printed (3.7) has an h⁴ too
 * many, which gives order 4. The appendix keeps the moment of the whole step at inner nodes, which gives order 5.
 */
const fourth: Term = ({ nodes, a, pairs }, c) => {
  const q = interpolatoryWeights(nodes, c), b0 = weighted(q, a);
  const b0b1 = weighted(PAIRS.map(([i, j]) => q[i] * q[j] * (nodes[j] - nodes[i]) / c), pairs);
  return sum([1 / 60, bracket(b0, bracket(b0, b0b1))]);
};

/** Table 2. A scheme without `lobatto` nodes has three Gauss nodes. */
export const COLLOCATION_SCHEMES: Record<CollocationName, { order: number; lobatto?: number[]; terms: Term[] }> = {
  "Lob-2": { order: 2, lobatto: [0, 1], terms: [first] },
  "Leg-2": { order: 2, terms: [first] },
  "Lob-4-1": { order: 4, lobatto: [0, 1 / 2, 1], terms: [first, roughSecond] },
  "Leg-4-3": { order: 4, terms: [first, second] },
  "Leg-6": { order: 6, terms: [first, second, third, fourth] },
};

/** How a collocation scheme forms its exponents from samples at its nodes. */
export interface CollocationRule {
  /** Where in [0, 1] the generator is sampled. */
  readonly nodes: readonly number[];
  /** One stage with the exponents up to each node strictly inside the step, and last up to its end. */
  readonly all: Formula;
  /** One stage with the last of those alone. */
  readonly end: Formula;
}

function buildRule(name: CollocationName): CollocationRule {
  const { lobatto, terms } = COLLOCATION_SCHEMES[name], nodes = lobatto ?? gaussLegendre(3).nodes, a = inputs(3);
  const samples = { nodes, a, pairs: PAIRS.map(([i, j]) => bracket(a[i], a[j])) };
  const exponents = [...nodes.filter((c) => c > 0 && c < 1), 1].map((c) => sum(...terms.map((f) => f(samples, c))));
  return { nodes, all: new Formula(exponents), end: new Formula(exponents.slice(-1)) };
}

const rules: Partial<Record<CollocationName, CollocationRule>> = {};

/** The rule of the scheme with this name. */
export function collocationRule(name: CollocationName): CollocationRule {
  return rules[name] ??= buildRule(name);
}
