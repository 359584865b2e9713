/** How finely Brownian motion must be cut for the Lévy areas of noise that does not commute. */
import type { Context } from "../../core/context.ts";
import type { Settings } from "../../solve/stepping/options.ts";
import type { StochasticProblem } from "./contracts.ts";
import { noiseSpan } from "./noise.ts";

/** The most pieces in one path, which then takes about half a minute. */
const MAX_PIECES = 2 ** 27;

/** The grid `origin` + k·`cell`. */
export interface Mesh {
  readonly origin: number;
  readonly cell: number;
}

/**
 * With Q pieces in a step, the areas leave an error like √(h/Q), so order p needs Q = (τ/h)^(2p − 1). The time τ is the
 * span, or that in which the areas come to matter if it is shorter. `cells` is that of the path's reader.
 */
export function meshFor(
  { span }: StochasticProblem,
  context: Context,
  { name, order, tau, cells = 1 }: { name: string; order: number; tau: number; cells?: number },
): Mesh {
  const { steps, dt, path } = context.settings as Settings, length = Math.abs(span[1] - span[0]);
  const h = Math.min(length, dt ?? length / steps!), needed = Math.max(1, (tau / h) ** (2 * order - 1));
  const [one, other] = path?.span ?? noiseSpan(span, context), covered = Math.abs(other - one) / cells;
  const cell = covered / 2 ** Math.ceil(Math.log2(covered * needed / h) - 1e-9);
  const pieces = (length < Infinity ? length : h) / cell;
  if (pieces > MAX_PIECES) {
    throw new RangeError(
      `Cannot solve: the noise matrices do not commute, so at this step size ${name} keeps its order only with ` +
        `${pieces.toExponential(1)} pieces of the path, above the limit of ${MAX_PIECES.toExponential(1)}. ` +
        "Take fewer steps, choose a lower order, or set the method's `substeps`, which leaves an error of order 1/2",
    );
  }
  return { origin: Math.min(one, other), cell };
}
