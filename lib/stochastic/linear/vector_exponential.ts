import { Discs, pointEnclosure } from "../../linalg/operator/enclosure.ts";
import { encloseDense, FullAction } from "../../linalg/operator/full_operator.ts";
import { StepExponential } from "../../lie/algebra/step_exponential.ts";
import type { Context } from "../../core/context.ts";
import type { LinearSdeForm } from "./form.ts";
import { LARGEST_DENSE } from "../../linalg/expmv/matrix_or_action.ts";

/** Writes exp(Ω)y and returns true, or returns false if the matrix exponential would be cheaper. */
export type VectorExponential = (out: Float64Array, y: Float64Array) => boolean;

/** A Taylor series on the vector is cheaper while the order is this many times the norm. */
const ORDER_PER_NORM = 16;

/** The fast path for one long vector, with the values that `omega` has at each call. */
export function vectorExponential(
  form: LinearSdeForm,
  omega: Float64Array,
  context: Context,
): VectorExponential | undefined {
  const { size, start: { shape, complex } } = form;
  if (form.action !== "left" || (shape[1] ?? 1) > 1 || size <= LARGEST_DENSE.taylor) return undefined;
  const action = new FullAction(omega, size, pointEnclosure()), discs = new Discs(size);
  // A Taylor series, unlike a Krylov method, learns nothing from one path that could change the bits of the next.
  const exponential = new StepExponential(context, { size, columns: 1, complex }, { method: "taylor" });
  return (out, y) => {
    const { left, right, bottom, top } = encloseDense(omega, size, discs, action.enclosure);
    if (!((right - left + top - bottom) / 2 * ORDER_PER_NORM <= size)) return false;
    out.set(y);
    exponential.apply(out, action, 1, 0, Number.EPSILON);
    return true;
  };
}
