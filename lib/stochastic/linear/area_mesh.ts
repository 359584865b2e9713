/** How finely Brownian motion must be cut for noise matrices that do not commute. */
import { finiteSpan } from "../../core/schedule.ts";
import { linspace } from "../../array/convert.ts";
import type { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { turning } from "../../linalg/flat/norms.ts";
import type { Context } from "../../core/context.ts";
import { type Mesh, meshFor } from "../noise/mesh.ts";
import { type LinearSde, SdeCoefficients } from "./form.ts";

/** The number of times at which coefficients that vary are looked at. */
const PROBES = 9;

/** About the greatest rate at which the commutators of the noise turn the state. */
function areaRate({ sdeForm: form, span }: LinearSde, context: Context, algebra: MatrixAlgebra): number {
  const coefficients = new SdeCoefficients(form, context, algebra), a = coefficients.allocate();
  const bracket = algebra.element();
  let most = 0;
  for (const t of form.constant ? [span[0]] : linspace(...finiteSpan(span), PROBES)) {
    coefficients.sample(a, t, form.calculus);
    let total = 0;
    for (let i = 1; i < a.length; i++) {
      for (let j = 1; j < i; j++) {
        algebra.commutator(bracket, a[i], a[j]);
        total = Math.hypot(total, turning(bracket, algebra));
      }
    }
    if (total > most && total < Infinity) most = total;
  }
  return most;
}

/** The mesh that keeps the order. */
export function areaMesh(
  problem: LinearSde,
  context: Context,
  algebra: MatrixAlgebra,
  name: string,
  order: number,
): Mesh {
  const tau = Math.min(Math.abs(problem.span[1] - problem.span[0]), 2 / areaRate(problem, context, algebra));
  return meshFor(problem, context, { name, order, tau });
}
