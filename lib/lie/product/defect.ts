/**
 * The defect estimates of Auzinger, Hofstätter, Koch, Quell and Thalhammer (2018). For a step S(h) of order p, the
 * local error is close to h/(p + 1) times the defect dS/dh − A(t + h)S. Each factor exp(Ω) has the derivative
 * h·d/dh exp(Ω) = Ω·exp(Ω) + ∫₀¹ exp(sΩ)·W·exp((1 − s)Ω) ds, with W = h·dΩ/dh − Ω, and the two estimates differ in
 * their rule for that integral.
 */
import { addScaled, scale } from "../../linalg/flat/vector.ts";
import { binomial, factorial } from "../../numeric/counting.ts";
import { taylorWeights } from "../../numeric/lagrange.ts";
import { type Exponent, type NodeList, type Operand, partsOf } from "./plan.ts";
import { bracket, dependencies, type Element, sum, weighted } from "../algebra/formula.ts";
import type { Estimator } from "./product_scheme.ts";

/** The weights of W, [Ω, W], [Ω, [Ω, W]], … in front of exp(Ω), and those behind it. */
function quadrature(rule: "taylor" | "hermite", order: number): { front: number[]; behind: number[] } {
  // Their eq. (3.10b) is printed with one commutator too many in each term; this is what (3.13a) and (3.17) spell out.
  if (rule === "taylor") return { front: Array.from({ length: order }, (_, m) => 1 / factorial(m + 1)), behind: [] };
  // The two-point Hermite rule of order 2q: 1/2; 1/2, 1/12; 1/2, 1/10, 1/120.
  const q = Math.ceil(order / 2);
  const front = Array.from({ length: q }, (_, m) => binomial(q, m + 1) / binomial(2 * q, m + 1) / factorial(m + 1));
  return { front, behind: front.map((weight, m) => m % 2 ? -weight : weight) };
}

/** h^(m+1)·A⁽ᵐ⁾/m! at c, from the polynomial through order + 3 samples inside the step. */
function taylorTerm(list: NodeList, order: number, m: number, c: number): Element {
  const nodes = Array.from({ length: order + 3 }, (_, k) => (1 - Math.cos(Math.PI * k / (order + 2))) / 2);
  return weighted(taylorWeights(nodes, c)[m], nodes.map((node) => list.at(node)));
}

/** h²A' at a node: the user's derivative, or else that of the samples. */
function slopes(list: NodeList, order: number, given: boolean): (c: number) => Element {
  return (c) => given ? list.at(c, true) : taylorTerm(list, order, 1, c);
}

/** Finds W for each element. An input hA(t + ch) has W = c·h²A'(t + ch), and a commutator gains its own power of h. */
function excess(list: NodeList, slopeAt: (c: number) => Element): (element: Element) => Element {
  const known = new Map<Element, Element>();
  function of(element: Element): Element {
    if (!known.has(element)) known.set(element, derive(element));
    return known.get(element)!;
  }
  function derive(element: Element): Element {
    if (element.kind === "sum") return weighted(element.weights, element.parts.map(of));
    if (element.kind === "input") {
      const { c } = list.nodes[element.index];
      return c === 0 ? sum(element, [-1, element]) : sum([c, slopeAt(c)]);
    }
    const [a, b] = element.parts;
    return sum(bracket(sum(a, of(a)), b), bracket(a, of(b)));
  }
  return of;
}

/**
 * Prepares d += Σₘ weightsₘ·ad_Ω^m(W)·x. Since ad_Ω^m(W) = Σ C(m, j)·Ω^(m−j)·W·(−Ω)^j, Horner's rule needs only three
 * products for each weight.
 */
function adSeries(weights: readonly number[], powers: Float64Array[], [total, image, mixed]: Float64Array[]) {
  const count = weights.length;
  const table = weights.map((_, i) => weights.slice(i).map((weight, j) => weight * binomial(i + j, j) * (-1) ** j));
  return (d: Float64Array, omega: Operand, w: Operand, x: Float64Array): void => {
    if (count === 0) return;
    powers[0].set(x);
    for (let j = 1; j < count; j++) omega.apply(powers[j], powers[j - 1]);
    for (let i = count - 1; i >= 0; i--) {
      mixed.fill(0);
      for (let j = 0; j < count - i; j++) addScaled(mixed, table[i][j], 0, powers[j]);
      if (i < count - 1) omega.apply(image, total);
      w.apply(total, mixed);
      if (i < count - 1) addScaled(total, 1, 0, image);
    }
    addScaled(d, 1, 0, total);
  };
}

/** The estimate for a scheme with these exponents, whose nodes are in `list`. `hasDerivative` says that A' is given. */
export function defectEstimator(
  rule: "taylor" | "hermite",
  stages: readonly Exponent[],
  order: number,
  list: NodeList,
  hasDerivative: boolean,
): Estimator {
  const W = excess(list, slopes(list, order, hasDerivative)), { front, behind } = quadrature(rule, order);
  return {
    errorPower: order + 1,
    exacting: true,
    exponents: [...stages.map(({ re, im }) => ({ re: W(re), im: im && W(im) })), { re: list.at(1) }],
    bind(vector) {
      const powers = front.map(vector), scratch = [vector(), vector(), vector()], [image] = scratch;
      const addFront = adSeries(front, powers, scratch), addBehind = adSeries(behind, powers, scratch);
      return (u, d, omega, extra, { solution }) => {
        d.fill(0);
        for (let j = 0; j < omega.length; j++) {
          addBehind(d, omega[j], extra[j], u);
          omega[j].exponentiate(u, solution);
          if (j > 0 || behind.length > 0) omega[j].exponentiate(d, solution);
          addFront(d, omega[j], extra[j], u);
          omega[j].apply(image, u);
          addScaled(d, 1, 0, image);
        }
        extra[omega.length].apply(image, u);
        addScaled(d, -1, 0, image);
        scale(d, 1 / (order + 1), 0, d);
      };
    },
  };
}

/**
 * Their (3.13b) for the exponential midpoint rule: h³([A, A']/12 − A''/24) at the end of the step, applied to the new
 * state. A'' always comes from samples of A.
 */
export function leadingEstimator(
  stages: readonly Exponent[],
  order: number,
  list: NodeList,
  hasDerivative: boolean,
): Estimator {
  const isMidpoint = (element: Element) => element.kind !== "input" || list.nodes[element.index].c === 1 / 2;
  if (order !== 2 || !dependencies(partsOf(stages)).every(isMidpoint)) {
    throw new TypeError(
      'Cannot solve: the estimator "leading" serves only the exponential midpoint rule. Use "taylor"',
    );
  }
  const slope = slopes(list, order, hasDerivative)(1), halfBend = taylorTerm(list, order, 2, 1);
  return {
    errorPower: 3,
    exacting: true,
    exponents: [{ re: sum([1 / 12, bracket(list.at(1), slope)], [-1 / 12, halfBend]) }],
    bind: () => (u, error, omega, [leading], { solution }) => {
      for (const factor of omega) factor.exponentiate(u, solution);
      leading.apply(error, u);
    },
  };
}
