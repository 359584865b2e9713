/** A sum Σ fₖ(t)·Mₖ as a coefficient. A constant is such a sum too. */
import { asComplex } from "../array/dense.ts";
import { combine } from "../linalg/flat/combine.ts";
import { totalWork } from "../linalg/operator/operator_algebra.ts";
import type { Context } from "../core/context.ts";
import { termSamples } from "./operator_samples.ts";
import { bindFactors, type TermItem } from "./terms.ts";
import type { Layout } from "./user_function.ts";
import { termNodes } from "./graphs.ts";
import type { Coefficient, Sampler } from "./contracts.ts";

/** Multiplies a planar complex array by i·sign, in place. */
export function timesI(a: Float64Array, sign: number): Float64Array {
  for (let i = 0, size = a.length / 2; i < size; i++) {
    const re = a[i];
    a[i] = -sign * a[size + i];
    a[size + i] = sign * re;
  }
  return a;
}

/**
 * Samples Σ fₖ(t)·matricesₖ, with the factors of `items`. The matrices belong to the workspace. `whenComplex` sees each
 * value from the first complex factor on.
 */
export function bindTerms(
  items: readonly TermItem[],
  matrices: Float64Array[],
  name: string,
  complex: boolean,
  context: Context,
  whenComplex?: Sampler,
): Sampler {
  const { workspace } = context, count = items.length, evaluate = bindFactors(context, name, items, complex);
  const factors = workspace.floats(2 * count);
  // The weights of Mₖ, and from the first complex factor on, those of iMₖ too.
  let weights = factors.subarray(0, count);
  return (out, t) => {
    if (!evaluate(factors, t, 0) && weights !== factors) {
      matrices.push(...matrices.map((matrix) => timesI(workspace.copy(matrix), 1)));
      weights = factors;
    }
    combine(out, weights, matrices);
    if (weights === factors) whenComplex?.(out, t);
  };
}

/** Copies of the terms' matrices in the workspace. */
export function termMatrices(items: readonly TermItem[], complex: boolean, { workspace }: Context): Float64Array[] {
  return items.map(({ matrix }) => workspace.copy((complex ? asComplex(matrix) : matrix).data));
}

/** The coefficient Σ fₖ(t)·Mₖ. */
export function sumOfTerms(items: readonly TermItem[], name: string, layout: Layout): Coefficient {
  const { shape, complex } = layout, constant = items.every(({ coefficient }) => typeof coefficient !== "function");
  return {
    name,
    layout,
    constant,
    dependsOn: { t: !constant, y: false },
    factors: true,
    probe(context) {
      const evaluate = bindFactors(context, name, items, complex), factors = new Float64Array(2 * items.length);
      return (t) => (evaluate(factors, t, 0), factors);
    },
    stops: items.flatMap(({ stops }) => stops),
    nodes: termNodes(items, layout),
    items,
    bind: (context) => bindTerms(items, termMatrices(items, complex, context), name, complex, context),
    operator: {
      size: shape[0],
      get work() {
        return totalWork(items.map(({ operator }) => operator));
      },
      samples: (context, complexVectors, count) => termSamples(context, name, items, !complex, complexVectors, count),
    },
  };
}
