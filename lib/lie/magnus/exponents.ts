/** The Magnus exponents Ω on Gauss nodes, and the estimates of their errors. */
import { checkChoice } from "../../array/checks.ts";
import { gaussLegendre } from "../../numeric/gauss_legendre.ts";
import { lagrangeBasis, taylorWeights } from "../../numeric/lagrange.ts";
import { bracket, type Element, Formula, inputs, sum, weighted } from "../algebra/formula.ts";

/** The orders of the Magnus methods. */
export type MagnusOrder = 2 | 4 | 6 | 8;

/**
 * Ω from α₁, α₂, …, where αₖ is hᵏ times the Taylor coefficient of degree k − 1 of A about the middle of the step.
 * These are the forms with the fewest commutators, by Blanes, Casas and Ros (2002).
 */
const EXPONENTS: Record<MagnusOrder, (alpha: Element[]) => Element> = {
  2: ([a1]) => a1,
  4: ([a1, a2]) => sum(a1, [-1 / 12, bracket(a1, a2)]),
  6: ([a1, a2, a3]) => {
    const c1 = bracket(a1, a2);
    const c2 = bracket(a1, sum([2, a3], c1));
    return sum(a1, [1 / 12, a3], [1 / 240, bracket(sum([-20, a1], [-1, a3], c1), sum(a2, [-1 / 60, c2]))]);
  },
  8: ([a1, a2, a3, a4]) => {
    const even = sum(a1, [1 / 28, a3]), odd = sum(a2, [3 / 28, a4]), integral = sum(a1, [1 / 12, a3]);
    const s1 = sum([-1 / 28, bracket(even, odd)]);
    const r1 = bracket(a1, sum([-1 / 42, a3], [1 / 3, s1]));
    const s2 = bracket(sum(even, s1), sum(odd, r1));
    const r2 = bracket(sum(a1, [5 / 4, s1]), sum([2, a3], s2, [1 / 2, bracket(a2, s1)]));
    const s3 = bracket(sum(integral, [-7 / 3, s1], [-1 / 6, s2]), sum([-9, a2], [-9 / 4, a4], [63, r1], r2));
    return sum(integral, [-7 / 120, s2], [1 / 360, s3]);
  },
};

/** Which terms beyond its order an exponent has: those that save commutators, or none. Orders 2 and 4 have one form. */
export type ExponentForm = "economical" | "truncated";

/** The Magnus series cut off after h⁶, with equal outer arguments gathered. It takes four commutators. */
function truncatedSixth([a1, a2, a3]: Element[]): Element {
  const c1 = bracket(a1, a2);
  const c2 = bracket(a1, sum([1 / 360, a3], [1 / 720, c1]));
  return sum(a1, [1 / 12, a3], bracket(a1, sum([-1 / 12, a2], c2)), [1 / 240, bracket(a2, sum(a3, [-1, c1]))]);
}

/** Weights that are zero by symmetry come out as rounding errors. */
function cleaned(weights: number[]): number[] {
  return weights.map((weight) => Math.abs(weight) < 1e-12 ? 0 : weight);
}

/**
 * Ω of the polynomial through samples at nodes that lie symmetrically in the step. Even Taylor coefficients need only
 * the sums of mirrored samples, and odd ones their differences, which halves the work.
 */
function exponent(
  order: MagnusOrder,
  nodes: readonly number[],
  samples: Element[],
  mirrored: Mirrored,
  formula = EXPONENTS[order],
): Element {
  const own = gaussLegendre(order / 2).nodes, late = nodes.flatMap((node, j) => node >= 1 / 2 ? j : []);
  const mirror = (j: number) => samples[nodes.findIndex((node) => Math.abs(node + nodes[j] - 1) < 1e-12)];
  return formula(
    taylorWeights(own, 1 / 2).map((row, degree) => {
      const weights = late.map((j) => row.reduce((total, w, k) => total + w * lagrangeBasis(nodes, j, own[k]), 0));
      return weighted(cleaned(weights), late.map((j) => mirrored(samples[j], mirror(j))[degree % 2]));
    }),
  );
}

/** The sum and the difference of a sample and its mirror image, made once for each pair. */
type Mirrored = (late: Element, early: Element) => Element[];

function mirroring(): Mirrored {
  const pairs = new Map<Element, Element[]>();
  return (late, early) => {
    if (!pairs.has(late)) pairs.set(late, late === early ? [late, late] : [sum(late, early), sum(late, [-1, early])]);
    return pairs.get(late)!;
  };
}

/**
 * The leading error of the fourth-order exponent, from the Taylor coefficients of A at the start of the step. This is
 * what (3.3) and (3.4) of Iserles, Marthinsen and Nørsett aim at. As printed, they have other factors on all five
 * commutators, and miss the true error by 100% or more.
 */
function fourthOrderError(nodes: readonly number[], samples: Element[]): Element {
  const [alpha, beta, gamma, delta, eta] = taylorWeights(nodes, 0).map((row) => weighted(cleaned(row), samples));
  const inner = bracket(alpha, beta);
  const nested = bracket(alpha, sum([-1 / 360, gamma], [-1 / 720, inner]));
  return sum(
    [-1 / 180, eta],
    bracket(alpha, sum([1 / 180, delta], nested)),
    bracket(beta, sum([1 / 360, gamma], [1 / 240, inner])),
  );
}

/** How a Magnus method forms its exponent. */
export interface ExponentRule {
  /** Where in [0, 1] the generator is sampled. The first is 0 and the second is 1; they serve the estimate alone. */
  readonly nodes: readonly number[];
  /** The exponent uses the samples from number 2 up to, but not including, this one. */
  readonly ownEnd: number;
  /** One stage with the result Ω. */
  readonly plain: Formula;
  /** One stage with the results Ω and the estimate of an exponent's error. */
  readonly estimated: Formula;
  /** That estimate is O(h^errorPower). */
  readonly errorPower: number;
}

/**
 * An estimate from the Gauss nodes alone would be blind wherever the samples commute. So each also uses both ends and
 * the middle of the step, which shows the error of the quadrature and any jump. Orders 2 and 4 estimate their own error;
 * 6 and 8 estimate that of the order below, which is cheaper and errs on the safe side.
 */
function buildRule(order: MagnusOrder, formula = EXPONENTS[order]): ExponentRule {
  const own = gaussLegendre(order / 2).nodes, ownEnd = 2 + own.length;
  const nodes = own.includes(1 / 2) ? [0, 1, ...own] : [0, 1, ...own, 1 / 2], samples = inputs(nodes.length);
  const mirrored = mirroring(), omega = exponent(order, own, samples.slice(2, ownEnd), mirrored, formula);
  const error = order === 2
    ? sum(omega, [-1, exponent(4, nodes, samples, mirrored)])
    : order === 4
    ? fourthOrderError(nodes, samples)
    : sum(exponent(order - 2 as MagnusOrder, nodes, samples, mirrored), [-1, omega]);
  const errorPower = order <= 4 ? order + 1 : order - 1;
  return { nodes, ownEnd, plain: new Formula([omega]), estimated: new Formula([omega, error]), errorPower };
}

const rules: Partial<Record<MagnusOrder | "truncated", ExponentRule>> = {};

/** The rule of the Magnus method of this order and form. */
export function magnusRule(order: MagnusOrder, form: ExponentForm = "economical"): ExponentRule {
  if (order === 6 && form === "truncated") return rules.truncated ??= buildRule(order, truncatedSixth);
  return rules[order] ??= buildRule(order);
}

/** Returns `form` if the method of this order has it. */
export function checkForm(action: string, order: MagnusOrder, form: unknown = "economical"): ExponentForm {
  const checked = checkChoice<ExponentForm>(action, "form", form, ["economical", "truncated"]);
  if (checked === "economical" || order <= 6) return checked;
  throw new RangeError(`Cannot ${action}: the form "truncated" goes up to order 6, but the order is ${order}`);
}
