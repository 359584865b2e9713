/** Square coefficients of (t, y), such as a Jacobian, whose values may be arrays or operators. */
import { type Dense, toView, zeros } from "../array/dense.ts";
import { isOperator, type Operator } from "../linalg/operator/operator.ts";
import type { Context } from "../core/context.ts";
import { checkOperator } from "./callback.ts";
import type { Coefficient } from "./coefficient.ts";
import { type Layout, peek } from "./user_function.ts";

/** Beyond this order, an array is refused. */
const LARGEST_ARRAY = 4096;

/** Binds such a coefficient. A value is valid until the next call, and an array is the same object each time. */
export function bindStateMatrix(
  coefficient: Coefficient,
  state: Layout,
  context: Context,
): (t: number, y: Float64Array) => Operator | Dense {
  const { name, layout, source, items, constant } = coefficient, [n] = layout.shape;
  if (constant && items?.length === 1 && items[0].coefficient === 1) return () => items[0].operator;
  let asArray: ((t: number, y: Float64Array) => Dense) | undefined, shown: Dense | undefined;

  function bindArray(): (t: number, y: Float64Array) => Dense {
    if (n > LARGEST_ARRAY) {
      throw new RangeError(
        `Cannot solve: ${name} would be a dense ${n}×${n} matrix, and the limit is ${LARGEST_ARRAY} rows. Return an ` +
          "operator such as sparse() from a function of (t, y) alone, or leave it out",
      );
    }
    const sample = coefficient.bind(context);
    const value = { ...layout, data: context.workspace.floats((layout.complex ? 2 : 1) * n * n) };
    return (t, y) => (sample(value.data, t, y), value);
  }

  return (t, y) => {
    if (!asArray && source && !coefficient.program) {
      (shown ??= zeros(state.shape, state.complex)).data.set(y);
      const value = peek(source, context.inside(t), toView(shown));
      if (isOperator(value)) return checkOperator(name, value, layout), value;
    }
    return (asArray ??= bindArray())(t, y);
  };
}
