/** One step of the Magnus and the Neumann series of a Stratonovich equation. Lord, Malham and Wiese (2007). */
import { nestedBrackets, type Recipe, type Term, term } from "./series.ts";

/** The strong orders of the series methods. */
export type StrongOrder = 0.5 | 1 | 1.5;

/** The coefficients a₀, …, aₘ over a step. */
export interface StepCoefficients {
  /** Their values in the middle. */
  readonly a: readonly Float64Array[];
  /** Their means, which may be `a`. */
  readonly mean: readonly Float64Array[];
  /** Their derivatives, if they vary and the order is 3/2. */
  readonly slope?: readonly Float64Array[];
  /** The sign of the step, by which the quadratic variation |h| differs from h. */
  readonly direction: number;
}

/** The terms of a method of one order. `longest` is the most noise indices that a commutator of noises may have. */
export type SeriesRule = (recipe: Recipe, order: StrongOrder, step: StepCoefficients, longest: number) => Term[];

function noiseIndices(a: readonly unknown[]): number[] {
  return a.slice(1).map((_, i) => i + 1);
}

/** Σ aᵢ' ∫(s − middle) dWᵢ, which is all that varying coefficients add up to order 3/2. */
function variation({ a, slope }: StepCoefficients): Term[] {
  return slope ? noiseIndices(a).map((i) => term(slope[i], [1 / 2, 0, i], [-1 / 2, i, 0])) : [];
}

/** The exponent of a Magnus step. Without the commutators of noises it is the paper's Definition 4.1. */
export const magnusSeries: SeriesRule = (recipe, order, step, longest) => {
  const { a, mean, slope, direction } = step, noises = noiseIndices(a);
  const first = mean.map((matrix, i) => term(matrix, [1, i]));
  if (order === 0.5) return first;
  const mixed = noises.map((i) => recipe.bracket(a[i], a[0]));
  // K = (h²/12) Σ [aᵢ, [aᵢ, a₀]] is the mean of the next terms. Order 3/2 needs it, and order 1 gains by it.
  const K = recipe.sum(noises.map(() => direction), noises.map((i) => recipe.bracket(a[i], mixed[i - 1])));
  const areas = longest > 1 ? nestedBrackets(recipe, a, 1, longest > 2).flat() : [];
  if (order === 1) return [...first, term(K, [1 / 6, 0, 0]), ...areas];
  return [
    ...first,
    term(K, [1 / 6, 0, 0]),
    ...areas,
    ...noises.map((i) => term(mixed[i - 1], [1 / 2, 0, i], [-1 / 2, i, 0])),
    ...variation(step),
    // With −(h³/12)[a₀, a₀'] the step has order 4 as the noise fades.
    ...(slope ? [term(recipe.bracket(a[0], slope[0]), [-1 / 2, 0, 0, 0])] : []),
  ];
};

/** The matrix of a Neumann step. Jᵢⱼ goes with aⱼaᵢ; the paper's appendix prints aᵢaⱼ, which has order 1/2. */
export const neumannSeries: SeriesRule = (recipe, order, step) => {
  const { a, mean, direction } = step, noises = noiseIndices(a);
  const first = [term(recipe.identity(), [1]), ...mean.map((matrix, i) => term(matrix, [1, i]))];
  const correction = () => recipe.sum(noises.map(() => direction / 2), noises.map((i) => recipe.product(a[i], a[i])));
  if (order === 0.5) return [...first, term(correction(), [1, 0])];
  const pairs = noises.flatMap((i) => noises.map((j) => ({ i, j, matrix: recipe.product(a[j], a[i]) })));
  const second = pairs.map(({ i, j, matrix }) => term(matrix, [1, i, j]));
  if (order === 1) return [...first, ...second];
  const itoDrift = recipe.sum([1, 1], [a[0], correction()]);
  return [
    ...first,
    ...second,
    ...noises.map((i) => term(recipe.product(a[0], a[i]), [1, i, 0])),
    ...noises.map((i) => term(recipe.product(a[i], a[0]), [1, 0, i])),
    ...pairs.flatMap(({ i, j, matrix }) => noises.map((k) => term(recipe.product(a[k], matrix), [1, i, j, k]))),
    term(recipe.product(itoDrift, itoDrift), [1, 0, 0]),
    ...variation(step),
  ];
};
