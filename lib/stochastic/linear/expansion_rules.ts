/**
 * Two ways to the first three terms of the logarithm. Both are exact for the polygon through the mesh. An Itô equation
 * is the Stratonovich one with the further drift −½ Σ aᵢ², which counts as a term of degree two.
 */
import { remembered } from "../../core/remembered.ts";
import { combine } from "../../linalg/flat/combine.ts";
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { type Context, plainContext } from "../../core/context.ts";
import type { Scheme } from "../../core/contracts.ts";
import type { Increments } from "../noise/contracts.ts";
import { IteratedIntegrals } from "../noise/integrals.ts";
import { openIncrements } from "../noise/noise.ts";
import { type LinearSde, type LinearSdeForm, SdeCoefficients } from "./form.ts";
import { bindSeries, checkSeriesSize, nestedBrackets, Recipe, type Term, term } from "./series.ts";
import { locateIn } from "./step_integrals.ts";

/** What is carried along the path, and how the logarithm follows from it. */
export interface ExpansionRule {
  /** The number of doubles carried. */
  readonly length: number;
  prepare(context: Context): Scheme;
  /** Writes the sum of the first `order` terms, given the carried values from `saved[at]` on. */
  logarithm(order: number): (out: Float64Array, saved: Float64Array, at: number) => void;
}

/** Copies from `from[at]` on into one array after another. */
function scatter(parts: readonly Float64Array[], from: Float64Array, at: number): void {
  for (let k = 0; k < parts.length; k++) for (let i = 0, part = parts[k]; i < part.length; i++) part[i] = from[at++];
}

function join(out: Float64Array, parts: readonly Float64Array[]): void {
  for (let k = 0, at = 0; k < parts.length; k++) {
    for (let i = 0, part = parts[k]; i < part.length; i++) out[at++] = part[i];
  }
}

/** The terms of each degree, for constant coefficients. With one process they are (2.21) of the paper. */
function termsByDegree(form: LinearSdeForm): Term[][] {
  const context = plainContext(), algebra = new MatrixAlgebra(form.size, form.start.complex, context.workspace);
  checkSeriesSize("expand", form.coefficients.length ** 3, algebra);
  const coefficients = new SdeCoefficients(form, context, algebra), recipe = new Recipe(algebra);
  const a = coefficients.sample(coefficients.allocate(), 0, form.calculus), correction = algebra.element();
  if (form.calculus === "ito") coefficients.addSquares(correction, -1, a);
  const [double, triple] = nestedBrackets(recipe, a, 0, true);
  const mixed = a.slice(1).map((b, i) => term(recipe.bracket(correction, b), [1 / 2, i + 1, 0], [-1 / 2, 0, i + 1]));
  recipe.run(context.stats);
  return [a.map((b, i) => term(b, [1, i])), [term(correction, [1, 0]), ...double], [...triple, ...mixed]];
}

/** For constant coefficients only the scalar iterated integrals are carried, and the commutators are formed once. */
export function signatureRule(problem: LinearSde): ExpansionRule {
  const form = problem.sdeForm, n = form.coefficients.length;
  const degrees = remembered(form, "degrees", () => termsByDegree(form));
  return {
    length: n + n ** 2 + n ** 3,
    prepare(context) {
      const integrals = new IteratedIntegrals(openIncrements(problem, context), 3, context.workspace);
      const levels = [integrals.single, integrals.double, integrals.triple];
      return {
        step(t, h, y, out) {
          scatter(levels, y, 0);
          integrals.append(t, h);
          join(out, levels);
        },
      };
    },
    logarithm(order) {
      const unread = { dw: new Float64Array(n - 1) } as Increments;
      const integrals = new IteratedIntegrals(unread, 3, plainContext().workspace);
      const levels = [integrals.single, integrals.double, integrals.triple];
      const sum = bindSeries(degrees.slice(0, order).flat(), locateIn(integrals));
      return (out, saved, at) => {
        scatter(levels, saved, at);
        sum(out);
      };
    },
  };
}

/** For any coefficients: the Baker-Campbell-Hausdorff series of exp(x₁ + x₂)·exp(Y₁ + Y₂ + Y₃), cut at degree three. */
export function matrixRule(problem: LinearSde): ExpansionRule {
  const form = problem.sdeForm, size = form.size ** 2 * (form.start.complex ? 2 : 1);
  return {
    length: 3 * size,
    prepare(context) {
      const algebra = new MatrixAlgebra(form.size, form.start.complex, context.workspace), recipe = new Recipe(algebra);
      const coefficients = new SdeCoefficients(form, context, algebra), a = coefficients.allocate();
      const noise = openIncrements(problem, context), chord = context.workspace.floats(a.length);
      const [x1, x2, ...terms] = context.workspace.several(5, size), [Y1, Y2, Y3] = terms;
      const inner = recipe.bracket(x1, Y1), nested = recipe.bracket(recipe.sum([1, -1], [x1, Y1]), inner);
      const next = [
        recipe.sum([1, 1], [Y1, x1]),
        recipe.sum([1, 1, 1 / 2], [Y2, x2, inner]),
        recipe.sum([1, 1 / 2, 1 / 2, 1 / 12], [Y3, recipe.bracket(x1, Y2), recipe.bracket(x2, Y1), nested]),
      ];
      return {
        step(t, h, y, out) {
          noise.read(t, h);
          chord[0] = h;
          for (let i = 1; i < chord.length; i++) chord[i] = noise.dw[i - 1];
          combine(x1, chord, coefficients.sample(a, t + h / 2, form.calculus));
          for (let k = 0; k < size; k++) x2[k] = 0;
          if (form.calculus === "ito") coefficients.addSquares(x2, -h, a);
          scatter(terms, y, 0);
          recipe.run(context.stats);
          join(out, next);
        },
      };
    },
    logarithm: (order) => (out, saved, at) => {
      for (let i = 0; i < size; i++) out[i] = saved[at + i];
      for (let k = 1; k < order; k++) for (let i = 0; i < size; i++) out[i] += saved[at + k * size + i];
    },
  };
}
