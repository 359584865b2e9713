/** Parts y' = A(t)y whose flow is exp(dt·A(t)), with time frozen. */
import { type Dense, sizeOf } from "../../array/dense.ts";
import { alongAxis } from "../../linalg/operator/actions.ts";
import type { BoundOperator } from "../../linalg/operator/bound_operator.ts";
import { scale } from "../../linalg/flat/vector.ts";
import { bindOperator, type OperatorCoefficient } from "../../model/coefficient.ts";
import { StepExponential } from "../../lie/algebra/step_exponential.ts";
import type { Context } from "../../core/context.ts";
import type { BoundPart } from "./contracts.ts";
import { checkGrowth, middleOf } from "./growth.ts";
import { FULL_ACCURACY } from "../../linalg/expmv/exponential_action.ts";

/** What an operator part needs to know of its problem. */
export interface OperatorSetting {
  readonly name: string;
  readonly start: Dense;
  /** The sign of the direction in which the span runs. */
  readonly direction: number;
  readonly constant: boolean;
}

/** Binds the operator to one solve. */
export function operatorPart(
  M: OperatorCoefficient,
  setting: OperatorSetting,
  context: Context,
  complex: boolean,
): BoundPart {
  const { name, start, direction, constant } = setting, { size, quantum } = M, { stats } = context;
  const columns = sizeOf(start.shape) / size;
  const { value, at } = bindOperator(M, complex, context);
  const centre = { re: 0, im: 0 };
  const exponential = new StepExponential(context, { size, columns, complex }, {}, M.work);
  const onColumns = alongAxis(context.workspace, value, [1, size, columns], complex);
  const counted: BoundOperator = {
    get enclosure() {
      return value.enclosure;
    },
    apply(out, x) {
      stats.products++;
      value.apply(out, x);
    },
  };
  let sampled = false;

  function freeze(t: number): void {
    if (sampled && constant) return;
    stats.evaluations++;
    at(t);
    sampled = true;
  }

  return {
    linear: true,
    flow(y, t, dt, dtImag) {
      freeze(t);
      if (quantum) exponential.apply(y, counted, dtImag, -dt, FULL_ACCURACY);
      else {
        checkGrowth(name, middleOf(value.enclosure, centre), direction, dt, dtImag);
        exponential.apply(y, counted, dt, dtImag, FULL_ACCURACY);
      }
      // Both the exponential and the caller count this flow.
      stats.exponentials--;
    },
    field(out, t, y) {
      freeze(t);
      stats.products++;
      onColumns.apply(out, y);
      if (quantum) scale(out, 0, -1, out);
    },
  };
}
