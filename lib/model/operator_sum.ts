/** Coefficients that are made of others, in whatever form those were given. */
import { SumAction } from "../linalg/operator/actions.ts";
import { weightedSum } from "../linalg/operator/operator_algebra.ts";
import type { Complex } from "../array/types.ts";
import type { OperatorCoefficient } from "./contracts.ts";
import { TermItem } from "./terms.ts";

/** Σ factorₖ·partₖ, on complex vectors. A quantum part counts as the H that its samples hold. */
export function sumOfOperators(parts: readonly (readonly [OperatorCoefficient, Complex])[]): OperatorCoefficient {
  return {
    size: parts[0][0].size,
    get work() {
      return parts.reduce((sum, [{ work = NaN }]) => sum + work, 0) || undefined;
    },
    samples(context, _, count) {
      const all = parts.map(([part]) => part.samples(context, true, count));
      return {
        complexWeights: all.every(({ complexWeights }) => complexWeights),
        take: (k, t) => all.forEach((samples) => samples.take(k, t)),
        combination(complexWeights) {
          const each = all.map((samples) => samples.combination(complexWeights));
          const sum = new SumAction(context.workspace, each);
          parts.forEach(([, { re, im }], k) => (sum.re[k] = re, sum.im[k] = im));
          const set = (weights: Float64Array, imaginary?: Float64Array) => {
            for (const combination of each) combination.set(weights, imaginary);
            sum.update();
          };
          return Object.assign(sum, { set });
        },
      };
    },
  };
}

/** The terms with each operator multiplied by a number. */
export function scaledTerms(items: readonly TermItem[], { re, im }: Complex): TermItem[] {
  return items.map((item) => new TermItem(weightedSum([item.operator], [re], [im]), item.coefficient, item.formula));
}

/** The same sum with one term in place of all whose factors are plain numbers. That term comes first. */
export function mergeConstants(items: readonly TermItem[]): TermItem[] {
  const isFixed = ({ coefficient, formula }: TermItem) => typeof coefficient !== "function" && !formula;
  const fixed = items.filter(isFixed), others = items.filter((item) => !isFixed(item));
  if (fixed.length === 0 || (fixed.length === 1 && fixed[0].coefficient === 1)) return [...fixed, ...others];
  const factors = fixed.map(({ coefficient }) => asComplexNumber(coefficient));
  const sum = weightedSum(
    fixed.map(({ operator }) => operator),
    factors.map(({ re }) => re),
    factors.map(({ im }) => im),
  );
  return [new TermItem(sum, 1), ...others];
}

/** The value of a factor as a complex number. */
export function asComplexNumber(value: unknown): Complex {
  return typeof value === "number" ? { re: value, im: 0 } : value as Complex;
}
