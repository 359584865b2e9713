import { zeros } from "../array/dense.ts";
import { hermitianEigen } from "../linalg/dense/hermitian_eigen.ts";
import type { QuadratureRule } from "./gauss_legendre.ts";

const rules = new Map<number, QuadratureRule>();

/** The Gauss rule of the standard normal law, from its Jacobi matrix (Golub and Welsch 1969). */
export function gaussHermite(n: number): QuadratureRule {
  if (!rules.has(n)) {
    const jacobi = zeros([n, n]);
    for (let k = 1; k < n; k++) jacobi.data[k * n + k - 1] = jacobi.data[(k - 1) * n + k] = Math.sqrt(k);
    const { values, vectors } = hermitianEigen(jacobi);
    rules.set(n, { nodes: Array.from(values), weights: Array.from(values, (_, k) => vectors.data[k] ** 2) });
  }
  return rules.get(n)!;
}
