/**
 * Two ways to the first terms of the logarithm. Both are exact for the polygon through the mesh. An Itô equation
 * is the Stratonovich one with the further drift −½ Σ aᵢ², which counts as a term of degree two.
 */
import { remembered } from "../../core/remembered.ts";
import { combine } from "../../linalg/flat/combine.ts";
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import { bernoulliSeries } from "../../lie/algebra/dexpinv.ts";
import { factorial } from "../../numeric/counting.ts";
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
  logarithm(order: number, context: Context): (out: Float64Array, saved: Float64Array, at: number) => void;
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

/** Three terms for constant coefficients. Only scalar integrals are carried, and the commutators are formed once. */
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
    logarithm(order, { workspace }) {
      const unread = { dw: new Float64Array(n - 1) } as Increments;
      const integrals = new IteratedIntegrals(unread, 3, workspace);
      const levels = [integrals.single, integrals.double, integrals.triple];
      const sum = bindSeries(degrees.slice(0, order).flat(), locateIn(integrals));
      return (out, saved, at) => {
        scatter(levels, saved, at);
        sum(out);
      };
    },
  };
}

/** A series in powers of the coefficients. Entry n − 1 is its term of degree n, or undefined if it has none. */
type Graded = readonly (Float64Array | undefined)[];

/** a + factor·b. */
function gradedSum(recipe: Recipe, a: Graded, factor: number, b: Graded): Graded {
  return a.map((own, n) => !b[n] ? own : own ? recipe.sum([1, factor], [own, b[n]]) : recipe.sum([factor], [b[n]]));
}

/** The term of `degree` in [a, b]. */
function bracketAt(recipe: Recipe, a: Graded, b: Graded, degree: number): Float64Array | undefined {
  const brackets = a.slice(0, degree - 1).flatMap((left, i) => {
    const right = b[degree - 2 - i];
    return left && right && left !== right ? [recipe.bracket(left, right)] : [];
  });
  return brackets.length > 1 ? recipe.sum(brackets.map(() => 1), brackets) : brackets[0];
}

/** The R of exp(x)·X from that of X. It gains Σₖ adₓᵏ⁻¹([x, R] + Dx)/k!. */
function afterStep(recipe: Recipe, x: Graded, R: Graded): Graded {
  const ad = (series: Graded) => R.map((_, n) => bracketAt(recipe, x, series, n + 1));
  const Dx = x.map((term, n) => term && n > 0 ? recipe.sum([n + 1], [term]) : term);
  let next = R;
  for (let k = 1, power = gradedSum(recipe, Dx, 1, ad(R)); k <= R.length; k++, power = ad(power)) {
    next = gradedSum(recipe, next, 1 / factorial(k), power);
  }
  return next;
}

/** The terms of Y = log X, one degree after another, from DY = Σₖ (Bₖ/k!) ad_Yᵏ R with Bernoulli's numbers. */
function logarithmOf(recipe: Recipe, R: readonly Float64Array[]): Float64Array[] {
  const weights = bernoulliSeries(R.length), Y: Float64Array[] = [];
  const powers = R.map((_, k): (Float64Array | undefined)[] => k === 0 ? [...R] : []);
  for (let n = 0; n < R.length; n++) {
    for (let k = 1; k <= n; k++) powers[k][n] = bracketAt(recipe, Y, powers[k - 1], n + 1);
    const present = powers.flatMap((power, k) => power[n] ? [k] : []);
    Y.push(n === 0 ? R[0] : recipe.sum(present.map((k) => weights[k] / (n + 1)), present.map((k) => powers[k][n]!)));
  }
  return Y;
}

/**
 * For any coefficients and any number of terms. Let D multiply each term of a series by its degree. Then R = (DX)X⁻¹
 * is a series of commutators like the logarithm of the flow X, but it changes linearly in a step. So R is carried.
 */
export function matrixRule(problem: LinearSde, terms: number): ExpansionRule {
  const form = problem.sdeForm, size = form.size ** 2 * (form.start.complex ? 2 : 1);
  function open({ workspace }: Context, count: number) {
    const algebra = new MatrixAlgebra(form.size, form.start.complex, workspace);
    checkSeriesSize("expand", count ** 2 * Math.max(2, count / 3), algebra);
    return { algebra, recipe: new Recipe(algebra), R: workspace.several(count, size) };
  }
  return {
    length: terms * size,
    prepare(context) {
      const { algebra, recipe, R } = open(context, terms);
      const coefficients = new SdeCoefficients(form, context, algebra), a = coefficients.allocate();
      const noise = openIncrements(problem, context), chord = context.workspace.floats(a.length);
      const x = context.workspace.several(2, size), [x1, x2] = x;
      const next = afterStep(recipe, R.map((_, n) => x[n]), R) as Float64Array[];
      return {
        step(t, h, y, out) {
          noise.read(t, h);
          chord[0] = h;
          for (let i = 1; i < chord.length; i++) chord[i] = noise.dw[i - 1];
          combine(x1, chord, coefficients.sample(a, t + h / 2, form.calculus));
          for (let k = 0; k < size; k++) x2[k] = 0;
          if (form.calculus === "ito") coefficients.addSquares(x2, -h, a);
          scatter(R, y, 0);
          recipe.run(context.stats);
          join(out, next);
        },
      };
    },
    logarithm(order, context) {
      const { recipe, R } = open(context, order), Y = logarithmOf(recipe, R), ones = Y.map(() => 1);
      return (out, saved, at) => {
        scatter(R, saved, at);
        recipe.run(context.stats);
        combine(out, ones, Y);
      };
    },
  };
}
