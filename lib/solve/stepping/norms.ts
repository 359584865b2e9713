import { checkChoice, checkNumber } from "../../array/checks.ts";
import { type Dense, toView, zeros } from "../../array/dense.ts";
import type { NumericArray } from "../../array/types.ts";
import { modulus } from "../../linalg/flat/norms.ts";
import type { ErrorNorm, SchemeSettings } from "../../core/context.ts";

/** A norm by name, your own function of an array shaped like the state, or a grid, whose `norm` is then used. */
export type Norm<State extends NumericArray = NumericArray> =
  | "rms"
  | "euclidean"
  | "max"
  | { norm(error: State): number }
  // A method's parameter is compared loosely, which lets options for one kind of state pass as general ones.
  | { measure(error: State): number }["measure"];

/** The function of a norm that is not given by its name. */
export function ownNorm(norm: Norm): ((error: NumericArray) => number) | undefined {
  if (typeof norm === "object" && typeof norm?.norm === "function") return (error) => norm.norm(error);
  return typeof norm === "function" ? norm : undefined;
}

/** The norm of an error after each entry is divided by `atol + rtol·|y|`, with the larger |y| of the step's two ends. */
export function scaledNorm(
  norm: Norm,
  { shape, complex, data }: Dense,
  { rtol, atol, atols }: Pick<SchemeSettings, "rtol" | "atol" | "atols">,
): ErrorNorm {
  const size = complex ? data.length / 2 : data.length;

  function allowance(y: Float64Array, next: Float64Array, i: number): number {
    const magnitude = complex
      ? Math.max(modulus(y[i], y[size + i]), modulus(next[i], next[size + i]))
      : Math.max(Math.abs(y[i]), Math.abs(next[i]));
    // No step can do better than rounding. With atol = 0, an entry that stays at zero must not give 0/0.
    const asked = (atols ? atols[i] : atol) + rtol * magnitude, rounding = Number.EPSILON * magnitude;
    return (asked > rounding ? asked : rounding) || Number.MIN_VALUE;
  }

  const own = ownNorm(norm);
  if (own) {
    const scaled = zeros(shape, complex), view = toView(scaled);
    return (error, y, next) => {
      for (let i = 0; i < error.length; i++) scaled.data[i] = error[i] / allowance(y, next, i % size);
      // An estimate that is not finite only rejects the step.
      if (!Number.isFinite(scaled.data.reduce((sum, x) => sum + x * x, 0))) return NaN;
      return checkNumber("solve", "the value of norm(error)", own(view), "0 or more", (x) => x >= 0);
    };
  }
  const largestOnly = checkChoice("solve", "norm", norm, ["rms", "euclidean", "max"]) === "max";
  const divisor = norm === "rms" ? size : 1;
  const measure: ErrorNorm = (error, y, next) => {
    let total = 0;
    for (let i = 0; i < size; i++) {
      const scale = allowance(y, next, i), re = error[i] / scale, im = complex ? error[size + i] / scale : 0;
      total = largestOnly ? Math.max(total, re * re + im * im) : total + re * re + im * im;
    }
    return Math.sqrt(total / divisor);
  };
  return Object.assign(measure, { isUsual: norm === "rms" && !complex });
}
