/** Nodes and weights of a rule for integrals. */
export interface QuadratureRule {
  /** The nodes, rising. */
  readonly nodes: readonly number[];
  /** The weight of each node. */
  readonly weights: readonly number[];
}

/** The Legendre polynomials P₀ to Pₙ at x, for n ≥ 1. */
export function legendreValues(n: number, x: number): number[] {
  const p = [1, x];
  for (let k = 2; k <= n; k++) p.push(((2 * k - 1) * x * p[k - 1] - (k - 1) * p[k - 2]) / k);
  return p;
}

/** The Legendre polynomial Pₙ and its derivative at x in (−1, 1). */
function legendre(n: number, x: number): [number, number] {
  const p = legendreValues(n, x);
  return [p[n], n * (x * p[n] - p[n - 1]) / (x * x - 1)];
}

const rules = new Map<number, QuadratureRule>();

/** The Gauss-Legendre rule with n nodes on [0, 1], exact up to degree 2n − 1. */
export function gaussLegendre(n: number): QuadratureRule {
  const known = rules.get(n);
  if (known) return known;
  const nodes = new Array<number>(n).fill(0.5), weights = nodes.slice();
  for (let i = 0; 2 * i < n; i++) {
    let x = 2 * i + 1 === n ? 0 : Math.cos(Math.PI * (i + 0.75) / (n + 0.5));
    // Newton's method converges from this start in about four rounds.
    for (let round = 0; round < 8; round++) {
      const [value, slope] = legendre(n, x);
      x -= value / slope;
    }
    nodes[i] = (1 - x) / 2;
    nodes[n - 1 - i] = (1 + x) / 2;
    weights[i] = weights[n - 1 - i] = 1 / ((1 - x * x) * legendre(n, x)[1] ** 2);
  }
  rules.set(n, { nodes, weights });
  return { nodes, weights };
}

/** ∫ f from 0 to `end` by the rule with n nodes. */
export function gaussIntegral(n: number, end: number, f: (x: number) => number): number {
  const { nodes, weights } = gaussLegendre(n);
  return end * nodes.reduce((sum, node, k) => sum + weights[k] * f(end * node), 0);
}
