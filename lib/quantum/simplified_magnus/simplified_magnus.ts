/** Magnus methods on a Fourier grid whose commutators are worked out beforehand. */
import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkOptions } from "../../array/checks.ts";
import { copy } from "../../array/dense.ts";
import type { RealInput } from "../../array/types.ts";
import type { ExponentialOptions } from "../../linalg/expmv/exponential_action.ts";
import { scale } from "../../linalg/flat/vector.ts";
import type { Operand, PlanRunner } from "../../lie/product/plan.ts";
import { constantOperatorScheme } from "../../lie/product/constant_operator.ts";
import { type ProductOptions, ProductScheme, readProductOptions } from "../../lie/product/product_scheme.ts";
import { StepExponential } from "../../lie/algebra/step_exponential.ts";
import type { Context } from "../../core/context.ts";
import type { Method } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { type GridSchrodinger, isGridSchrodinger } from "../waves/grid_hamiltonian.ts";
import { differencedPartials, exactPartials } from "./potential_partials.ts";
import { simplifiedExponent } from "./simplified_exponent.ts";
import { type StepIntegrals, stepIntegrals } from "./step_integrals.ts";

/** The choice of a Magnus method with simplified commutators. */
export interface SimplifiedMagnusOptions extends Pick<ProductOptions, "exponential"> {
  /** 4 for the scheme S4, or 6 for S6. Default 6. */
  order?: 4 | 6;
  /**
   * Where in a step the potential is sampled: a number of Gauss nodes up to 32, or a list of nodes in [0, 1]. Default
   * `order`/2. More nodes follow a fast drive better, and cost no transforms. Too few lower the method's order.
   */
  quadrature?: number | RealInput;
}

function simplifiedFlow(
  { model, potentialDerivative }: GridSchrodinger,
  order: 4 | 6,
  integrals: StepIntegrals,
  options: ExponentialOptions,
  context: Context,
): PlanRunner {
  const { workspace } = context, { size } = model.grid;
  const partials = potentialDerivative || model.potential.differentiable
    ? exactPartials(workspace, model, potentialDerivative)
    : differencedPartials(workspace, model, integrals.nodes.length);
  const { operator, update } = simplifiedExponent(context, model, order, integrals, partials);
  const exponential = new StepExponential(context, { size, columns: 1, complex: true }, options);
  const operands: Operand[] = [{
    apply(out, x) {
      operator.apply(out, x);
      scale(out, 0, -1, out);
    },
    exponentiate: (y, tolerance) => exponential.apply(y, operator, 0, -1, tolerance),
  }];
  return { length: 2 * size, prepare: (_, t, h) => (update(t, h), operands), embed: copy, extract: copy };
}

/**
 * The schemes S4 and S6 of Iserles, Kropielnicka and Singh (2018), for `schrodinger` with a `gridHamiltonian`. The
 * commutators of the Magnus series become derivatives of the potential, so in one dimension a product with the exponent
 * takes 4 or 8 transforms. The norm is kept. The potential must be smooth in space. Its derivatives come from the
 * Hamiltonian's `potentialDerivative`, from a potential that is a formula, or else from differences.
 *
 * In two and three dimensions, S4 takes 6 and 8 transforms, and S6 takes 20 and 40. The differences have 13 points on a
 * mesh twice as fine as the grid, inside its box, so the potential need not be periodic. A `potentialDerivative` is not
 * checked against the potential. If the potential is rough, or the grid does not resolve the state, the order is lost
 * and the error estimate is too small.
 *
 * @example
 * ```ts
 * import { fourierGrid, gridHamiltonian, schrodinger, simplifiedMagnus, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // In a trap that is dragged at unit speed, the centre follows t − sin t.
 * const grid = fourierGrid({ shape: [64], box: [[-10, 10]] });
 * const H = gridHamiltonian({ grid, kinetic: 0.5, potential: ([x], t) => (x - t) ** 2 / 2 });
 * const y0 = grid.sample(([x]) => Math.exp(-x * x / 2) / Math.PI ** 0.25);
 * const { final, stats } = solve(schrodinger({ H, y0, span: [0, 2] }), { method: simplifiedMagnus(), steps: 20 });
 * assert(Math.abs(grid.integral(grid.density(final), ([x]) => x) - (2 - Math.sin(2))) < 1e-9);
 * assert.equal(stats.ffts, 8 * stats.products);
 * ```
 */
export function simplifiedMagnus(options: SimplifiedMagnusOptions = {}): Method<GridSchrodinger> {
  checkArguments("simplifiedMagnus", arguments, 1);
  const action = "build simplifiedMagnus";
  checkOptions(action, options, ["order", "quadrature", "exponential"]);
  const order = checkChoice<4 | 6>(action, "order", options.order ?? 6, [4, 6]), { quadrature = order / 2 } = options;
  const integrals = stepIntegrals(action, quadrature), { exponential } = readProductOptions(action, options);
  const suffix = typeof quadrature !== "number" ? " (own nodes)" : quadrature === order / 2 ? "" : ` G${quadrature}`;
  return defineMethod("simplifiedMagnus", [options], {
    name: `S${order}${suffix}`,
    order: Math.min(order, integrals.order),
    accepts: isGridSchrodinger,
    prepare(problem, context) {
      if (problem.autonomous) return constantOperatorScheme(problem, exponential, context);
      const flow = simplifiedFlow(problem, order, integrals, exponential, context), [first, last] = problem.span;
      return new ProductScheme({ nodes: [], groups: [], firstShare: 1 }, flow, Math.abs(last - first), true, context);
    },
  });
}
