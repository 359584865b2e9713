import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkOptions } from "../../array/checks.ts";
import { copy } from "../../array/dense.ts";
import { turning } from "../../linalg/flat/norms.ts";
import type { Context } from "../../core/context.ts";
import type { Method, Scheme } from "../../core/contracts.ts";
import { defineMethod } from "../../core/methods.ts";
import { type Generator, isLinearProblem, type LinearProblem } from "../algebra/contracts.ts";
import { exponentEstimator } from "../product/embedded.ts";
import { checkForm, type ExponentForm, type ExponentRule, type MagnusOrder, magnusRule } from "./exponents.ts";
import { FormulaRunner } from "../algebra/formula_runner.ts";
import { type ProductFormulas, productPreparer } from "../product/product_method.ts";
import { type ProductOptions, readProductOptions, usesOperators } from "../product/product_scheme.ts";
import { LARGEST_DENSE } from "../../linalg/expmv/matrix_or_action.ts";

/** The choice of a Magnus method. */
export interface MagnusOptions extends ProductOptions {
  /** The order. Default 8. On a large operator, one product with the exponent costs 1, 5, 37 or 353 with A. */
  order?: MagnusOrder;
  /** For order 6: "economical", the default, has the fewest commutators, and "truncated" is the plain series. */
  form?: ExponentForm;
}

/** Steps y ↦ exp(Ω)·y with a dense generator. */
export class MagnusScheme implements Scheme {
  readonly errorPower: number;
  readonly #rule: ExponentRule;
  readonly #generator: Generator;
  readonly #context: Context;
  readonly #samples: Float64Array[];
  #plain?: FormulaRunner;
  #estimated?: FormulaRunner;
  /** Whether the samples at the start and the end of the step are there. */
  #haveStart = false;
  #haveEnd = false;

  constructor(rule: ExponentRule, generator: Generator, context: Context) {
    this.errorPower = rule.errorPower;
    this.#rule = rule;
    this.#generator = generator;
    this.#context = context;
    this.#samples = rule.nodes.map(() => generator.action.algebra.element());
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    const rule = this.#rule, { nodes } = rule, { action, sample } = this.#generator, samples = this.#samples;
    const first = error ? Number(this.#haveStart) : 2, end = error ? nodes.length : rule.ownEnd;
    for (let k = first; k < end; k++) sample(samples[k], t + nodes[k] * h, y);
    this.#haveStart = this.#haveEnd = error !== null;
    const runner = error
      ? this.#estimated ??= new FormulaRunner(rule.estimated, action.algebra, samples, this.#context.stats)
      : this.#plain ??= new FormulaRunner(rule.plain, action.algebra, samples, this.#context.stats);
    const results = runner.run(0, h);
    action.exponentiate(results[0]);
    action.move(out, y);
    if (error) action.errorOf(error, results[1], y, out);
  }

  accept(): void {
    if (this.#haveEnd) copy(this.#samples[0], this.#samples[1]);
  }

  restart(): void {
    this.#haveStart = false;
  }

  timeScale(): number {
    return 2 * Math.PI / turning(this.#samples[2], this.#generator.action.algebra);
  }
}

/** For a constant generator every Magnus method is y ↦ exp(hA)·y, which is exact, and equal steps share one exponential. */
export function constantScheme({ action, sample }: Generator, errorPower: number): Scheme {
  const omega = action.algebra.element();
  let lastStep = NaN;
  return {
    errorPower,
    step(t, h, y, out, error) {
      if (h !== lastStep) {
        sample(omega, t, y);
        for (let i = 0; i < omega.length; i++) omega[i] *= h;
        action.exponentiate(omega);
        lastStep = h;
      }
      action.move(out, y);
      error?.fill(0);
    },
  };
}

function formulasOf(order: MagnusOrder, form: ExponentForm): ProductFormulas {
  const { nodes, estimated, errorPower } = magnusRule(order, form), [[omega, error]] = estimated.stages;
  return { order, nodes, stages: [{ re: omega }], firstShare: 1, embedded: () => exponentEstimator(error, errorPower) };
}

/**
 * The Magnus method of order 2, 4, 6 or 8 on Gauss nodes, for linear problems. Each step is one exponential of an
 * element of the generator's Lie algebra, so norm, orthogonality, determinant and symplecticity hold to rounding.
 * Order 4 is MG4 of Iserles, Marthinsen and Nørsett. On a large operator the commutators are applied, not formed.
 *
 * Only order 2 is stable on diffusion. The error estimate also samples the ends and the middle of the step, so it sees
 * the error of the quadrature even when all samples commute. Orders 6 and 8 estimate the error of the order below, so
 * they usually end well inside the tolerance.
 *
 * On a `gridHamiltonian` it keeps its order at large h‖H‖, even on rough states (Hochbruck and Lubich 2003). One
 * product with the exponent takes 2, 6 or 38 Fourier transforms at the orders 2, 4 and 6.
 *
 * @example
 * ```ts
 * import { linearOde, magnus, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = linearOde({ A: (t) => [[0, t, 1], [-t, 0, 0], [-1, 0, 0]], y0: [1, 0, 0], span: [0, 10] });
 * const { final } = solve(problem, { method: magnus({ order: 4 }), steps: 20 });
 * assert.ok(Math.abs(Math.hypot(...final.data) - 1) < 1e-14);
 * ```
 */
export function magnus(options: MagnusOptions = {}): Method<LinearProblem> {
  checkArguments("magnus", arguments, 1);
  checkOptions("build magnus", options, ["order", "form", "exponential", "estimator"]);
  const order = checkChoice<MagnusOrder>("build magnus", "order", options.order ?? 8, [2, 4, 6, 8]);
  const form = checkForm("build magnus", order, options.form);
  const { exponential, estimator } = readProductOptions("build magnus", options);
  const general = productPreparer(() => formulasOf(order, form), estimator);
  return defineMethod("magnus", [options], {
    name: `Magnus ${order}${form === "truncated" && order === 6 ? " (truncated)" : ""}`,
    order,
    accepts: isLinearProblem,
    prepare(problem, context) {
      if (usesOperators(problem.form, exponential, LARGEST_DENSE.magnus[order])) {
        return general(problem, exponential, context);
      }
      const rule = magnusRule(order, form);
      if (problem.autonomous) return constantScheme(problem.generator(context), rule.errorPower);
      if (estimator !== "embedded") return general(problem, undefined, context);
      return new MagnusScheme(rule, problem.generator(context), context);
    },
  });
}
