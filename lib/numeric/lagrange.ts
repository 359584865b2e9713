import { gaussIntegral } from "./gauss_legendre.ts";

/** The value at x of the polynomial that is 1 at `nodes[j]` and 0 at the other nodes. */
export function lagrangeBasis(nodes: readonly number[], j: number, x: number): number {
  return nodes.reduce((product, node, k) => k === j ? product : product * (x - node) / (nodes[j] - node), 1);
}

/** Weights that integrate the polynomial through values at `nodes` from 0 to `end`. */
export function interpolatoryWeights(nodes: readonly number[], end = 1): number[] {
  return nodes.map((_, j) => gaussIntegral(Math.ceil(nodes.length / 2), end, (x) => lagrangeBasis(nodes, j, x)));
}

/** Row k holds the weights that give the coefficient of (x − centre)ᵏ in the polynomial through values at `nodes`. */
export function taylorWeights(nodes: readonly number[], centre: number): number[][] {
  const columns = nodes.map((own, j) =>
    nodes.reduce((polynomial, node, k) => {
      if (k === j) return polynomial;
      return [...polynomial, 0].map((c, power) => ((polynomial[power - 1] ?? 0) - (node - centre) * c) / (own - node));
    }, [1])
  );
  return nodes.map((_, power) => columns.map((column) => column[power]));
}
