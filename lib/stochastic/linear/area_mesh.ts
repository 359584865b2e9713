/** How finely Brownian motion must be cut for the Lévy areas of noise that does not commute. */
import { finiteSpan } from "../../core/schedule.ts";
import { linspace } from "../../array/convert.ts";
import type { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { turning } from "../../linalg/flat/norms.ts";
import type { Context } from "../../core/context.ts";
import type { Settings } from "../../solve/stepping/options.ts";
import { type LinearSde, SdeCoefficients } from "./form.ts";

/** The most pieces in one path, which then takes about half a minute. */
const MAX_PIECES = 2 ** 27;
/** The number of times at which coefficients that vary are looked at. */
const PROBES = 9;

/** The grid `origin` + k·`cell`. */
export interface Mesh {
  readonly origin: number;
  readonly cell: number;
}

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

/**
 * With Q pieces in a step, the areas leave an error like √(h/Q), so order p needs Q = (τ/h)^(2p − 1). The time τ is the
 * span, or that in which the areas come to matter if it is shorter.
 */
export function areaMesh(
  problem: LinearSde,
  context: Context,
  algebra: MatrixAlgebra,
  name: string,
  order: number,
): Mesh {
  const { steps, dt, path } = context.settings as Settings, length = Math.abs(problem.span[1] - problem.span[0]);
  const h = Math.min(length, dt ?? length / steps!), tau = Math.min(length, 2 / areaRate(problem, context, algebra));
  const needed = Math.max(1, (tau / h) ** (2 * order - 1)), [one, other] = path?.span ?? problem.span;
  const covered = Math.abs(other - one), cell = covered / 2 ** Math.ceil(Math.log2(covered * needed / h) - 1e-9);
  if (length / cell > MAX_PIECES) {
    throw new RangeError(
      `Cannot solve: the noise matrices do not commute, so at this step size ${name} keeps its order only with ` +
        `${(length / cell).toExponential(1)} pieces of the path, above the limit of ${MAX_PIECES.toExponential(1)}. ` +
        "Take fewer steps, choose a lower order, or set the method's `substeps`, which leaves an error of order 1/2",
    );
  }
  return { origin: Math.min(one, other), cell };
}
