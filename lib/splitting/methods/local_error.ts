/** The exact local error of a splitting of y' = (A + B)y: Theorem 1 of Descombes and Thalhammer (2010). */
import { checkArguments } from "../../array/arguments.ts";
import { checkFlag, checkInteger, checkNumber, checkOptions } from "../../array/checks.ts";
import { type Dense, denseIdentity, toView, zeros } from "../../array/dense.ts";
import { toDense, toSquare } from "../../array/input.ts";
import type { ArrayInput, Complex, NumericArray } from "../../array/types.ts";
import { denseProduct, denseScaled, denseSum } from "../../linalg/dense/dense_ops.ts";
import { denseExponential } from "../../linalg/expm/exponential.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import { gaussLegendre } from "../../numeric/gauss_legendre.ts";
import { readScheme, type SplittingScheme } from "./table.ts";

/** The options of {@link splittingError}. */
export interface SplittingErrorOptions {
  /** The matrix of the first part. */
  readonly A: ArrayInput;
  /** The matrix of the second part. */
  readonly B: ArrayInput;
  /** The length of the step. */
  readonly h: number;
  /** A scheme for two parts, without a commutator. Default "Strang". */
  readonly scheme?: SplittingScheme;
  /** Lets A and B change roles, as in `splitting`. */
  readonly swap?: boolean;
  /** The Gauss nodes of the integral. It is exact to rounding if they well exceed h(‖A‖ + ‖B‖). Default 16. */
  readonly nodes?: number;
}

const real = (re: number): Complex => ({ re, im: 0 });
const plus = (x: Complex, y: Complex): Complex => ({ re: x.re + y.re, im: x.im + y.im });

/** exp(τwX), and the maps Y ↦ Y + I₊(wX, Y) and Y ↦ Y − I₋(wX, Y), which are conjugations by it. */
function flowOf(X: Dense, weight: Complex, tau: number) {
  const ahead = denseExponential(denseScaled(real(tau), denseScaled(weight, X)));
  const back = denseExponential(denseScaled(real(-tau), denseScaled(weight, X)));
  return {
    ahead,
    push: (Y: Dense) => denseProduct(ahead, denseProduct(Y, back)),
    pull: (Y: Dense) => denseProduct(back, denseProduct(Y, ahead)),
  };
}

/** R(τ) = S' − (A + B)S, in the theorem's form S_{σ+1…s}·T·S_{1…σ}. T is the sum of the terms C and D. */
function remainder(A: Dense, B: Dense, weights: readonly (readonly Complex[])[], tau: number): Dense {
  let c = real(0), d = real(0);
  const stages = weights.map(([a, b]) => {
    // The partial sums cₖ = a₁ + … + aₖ and dₖ₋₁ = b₁ + … + bₖ₋₁.
    const stage = {
      a: flowOf(A, a, tau),
      b: flowOf(B, b, tau),
      cA: denseScaled(c = plus(c, a), A),
      dB: denseScaled(d, B),
    };
    d = plus(d, b);
    return stage;
  });
  const sigma = Math.ceil(stages.length / 2), minus = (x: Dense, y: Dense) => denseSum(x, y, -1);
  let C = zeros(A.shape), D = zeros(A.shape), before = denseIdentity(A.shape[0]), after = before;
  for (const { a, b, cA, dB } of stages.slice(0, sigma)) {
    const own = denseSum(minus(b.push(cA), cA), b.push(minus(a.push(dB), dB)));
    C = denseSum(b.push(a.push(C)), own);
    before = denseProduct(b.ahead, denseProduct(a.ahead, before));
  }
  for (const { a, b, cA, dB } of stages.slice(sigma).reverse()) {
    const own = denseSum(a.pull(minus(cA, b.pull(cA))), minus(dB, a.pull(dB)));
    D = denseSum(a.pull(b.pull(D)), own);
    after = denseProduct(after, denseProduct(b.ahead, a.ahead));
  }
  return denseProduct(after, denseProduct(denseSum(C, D), before));
}

/**
 * The local error S(h) − exp(h(A + B)) of a splitting step, as the integral of exp((h − τ)(A + B))·R(τ) over the step.
 * R consists of commutators only. It contains backward flows, so it does not suit stiff diffusive parts. The result is
 * complex if A, B or the scheme is.
 *
 * @example
 * ```ts
 * import { splittingError } from "@lieflow/lieflow";
 * import { norm } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * // The Lie scheme errs by h²[B, A]/2, and here [B, A] = diag(−1, 1).
 * const error = splittingError({ A: [[0, 1], [0, 0]], B: [[0, 0], [1, 0]], h: 1e-3, scheme: "Lie" });
 * assert(Math.abs(norm(error, "max") / 5e-7 - 1) < 1e-3);
 * ```
 */
export function splittingError(options: SplittingErrorOptions): NumericArray {
  checkArguments("splittingError", arguments, 1);
  const action = "find the splitting error";
  checkOptions(action, options, ["A", "B", "h", "scheme", "swap", "nodes"]);
  const first = toSquare(options.A, "A", { action }), second = toDense(options.B, "B", { action, shape: first.shape });
  const swap = checkFlag(action, "swap", options.swap ?? false);
  const [A, B] = swap ? [second, first] : [first, second], h = checkNumber(action, "h", options.h);
  const { name, stages, commutator } = readScheme(action, options.scheme ?? "Strang");
  if (stages[0].length > 2 || commutator.some(Boolean)) {
    throw new RangeError(`Cannot ${action}: ${name} is not a plain scheme for two parts`);
  }
  const { nodes, weights } = gaussLegendre(checkInteger(action, "nodes", options.nodes ?? 16, 1, 1000));
  let error = zeros(A.shape);
  for (let k = 0; k < nodes.length; k++) {
    const exact = denseExponential(denseScaled(real(h * (1 - nodes[k])), denseSum(A, B)));
    error = denseSum(error, denseProduct(exact, remainder(A, B, stages, h * nodes[k])), h * weights[k]);
  }
  if (!allFinite(error.data)) throw new RangeError(`Cannot ${action}: the backward flows overflow. Shorten h`);
  return toView(error);
}
