/** Whether to form a matrix or to apply an operator: the cost model, and the sizes that stand in for it. */
import { modulus } from "../flat/norms.ts";
import type { Enclosure } from "../operator/bound_operator.ts";
import { abscissa, radiusOf } from "../operator/enclosure.ts";
import type { ExponentialOptions } from "./exponential_action.ts";

/**
 * The order up to which matrices are quicker on one vector. A scheme must choose when it takes its memory, before it
 * knows the step and the spectrum that `prefersMatrix` needs.
 */
export const LARGEST_DENSE = {
  /** A right-hand side: a sampled matrix, against a product with an operator. */
  field: 12,
  /** One exponential of a sum of samples, as in commutator-free steps and in splitting with frozen time. */
  exponential: 16,
  /** The Dyson series of a sum of terms. */
  series: 16,
  /** A Magnus exponent of each order. A product with it costs 1, 5, 37 or 353 products with the generator. */
  magnus: { 2: 16, 4: 32, 6: 96, 8: 256 },
  /** The default for linear problems: Magnus steps with matrices, against commutator-free steps with products. */
  default: 24,
  /** An exponent that is formed anyway: its exponential, against a Taylor series and against a Krylov space. */
  taylor: 31,
  krylov: 47,
};

/** Beyond this order a matrix exponential is formed only on request. */
const LARGEST_MATRIX = 1024;

/**
 * Whether to form exp(zM), for M of order n, rather than apply it to `vectors` vectors. The work of the first grows with
 * the logarithm of ‖zM‖, and that of the second with its square root for diffusion and with itself for waves.
 */
export function prefersMatrix(
  { method = "auto", iterations }: ExponentialOptions,
  n: number,
  work: number | undefined,
  range: Enclosure,
  re: number,
  im: number,
  vectors: number,
): boolean {
  if (method !== "auto" || iterations !== undefined || n > LARGEST_MATRIX || work === undefined) {
    return method === "dense";
  }
  const waves = (abscissa(range, im, -re) + abscissa(range, -im, re)) / 2, argument = modulus(re, im) * radiusOf(range);
  // A product has an overhead, and a multiplication in a product of matrices takes a third of the time.
  const product = work + 10 * n + 2000, products = 8 + 2 * waves + 10 * Math.sqrt(argument);
  return n * product + (7 + Math.log2(1 + argument)) * n ** 3 / 3 < vectors * products * product;
}
