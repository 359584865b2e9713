/** The term G(t) dW, which all problems with additive noise share. */
import { checkInteger } from "../../array/checks.ts";
import { linspace } from "../../array/convert.ts";
import { describeShape, realView, sizeOf, zeros } from "../../array/dense.ts";
import { isArrayInput, shapeOf, toDense } from "../../array/input.ts";
import type { RealArray, RealInput } from "../../array/types.ts";
import type { TimeFunction } from "../../model/callback.ts";
import type { AdditiveTerms } from "./contracts.ts";
import { conventionOf } from "../../model/user_function.ts";
import { placedOf } from "../../model/placed_formula.ts";

/** The number of times at which a `noise` that fills its `out` is watched. */
const PROBES = 9;

/** The shape of what `noise` returns, or else of the columns that it sets. */
function probeShape(noise: TimeFunction<RealArray>, d: number, span: readonly [number, number]): number[] | undefined {
  if (placedOf(noise)) return shapeOf((noise as (t: number) => unknown)(span[0]));
  let columns = 0;
  const out = realView(zeros([d, conventionOf(noise, 1) === "fills" ? d : 0]).data, [d, d]);
  const set = (_: number, j: number, value: number) => (columns = Math.max(columns, j + 1), value);
  Object.defineProperty(out, "set", { value: set });
  for (const t of linspace(...span, PROBES)) {
    const value = noise(t, out);
    if (columns === 0 && value !== out && isArrayInput(value)) return shapeOf(value);
  }
  return Number.isInteger(columns) && columns > 0 ? [d, columns] : undefined;
}

/** The shape in which a d×m `noise` is read. One number may stand for a 1×1 matrix. */
export function noiseShape(
  action: string,
  { noise, noiseDimension }: { noise: RealInput | TimeFunction<RealArray>; noiseDimension?: number },
  d: number,
  span: readonly [number, number],
): number[] {
  if (noiseDimension !== undefined) return [d, checkInteger(action, "noiseDimension", noiseDimension)];
  const shape = typeof noise === "function" ? probeShape(noise, d, span) : toDense(noise, "noise", { action }).shape;
  if (!shape) {
    throw new TypeError(
      `Cannot ${action}: noise(t) gives no matrix. Return one, or fill \`out\` and give noiseDimension`,
    );
  }
  if (shape.length === 2 && shape[0] === d && shape[1] > 0) return [...shape];
  if (d === 1 && shape.length < 2 && sizeOf(shape) === 1) return [1];
  throw new TypeError(
    `Cannot ${action}: noise is ${describeShape(shape)}, but must be a matrix with ${d} rows, one for each entry of ` +
      "y0, and a column for each Wiener process",
  );
}

/** Completes the terms of an additive problem with the product of G(t) and an increment. */
export function additiveTerms(terms: Omit<AdditiveTerms, "addNoise">): AdditiveTerms {
  return {
    ...terms,
    addNoise(out, t, _y, dw) {
      const g = terms.noise(t), m = dw.length;
      for (let i = 0; i < out.length; i++) for (let j = 0; j < m; j++) out[i] += g[i * m + j] * dw[j];
    },
  };
}
