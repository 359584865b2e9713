import { copy } from "../array/dense.ts";
import { isComplexInput, toDense } from "../array/input.ts";
import type { ArrayInput } from "../array/types.ts";
import { Callback, complexWithRealState, type Layout } from "../solve/callback.ts";
import type { Context } from "../solve/context.ts";
import type { Field } from "../solve/contracts.ts";

/** A checked coefficient, ready to be bound to a solve. */
export type Binder<Bound> = (context: Context) => Bound;

/** A constant, or a function of time and state, whose values have the given layout. `counted` ones are evaluations. */
export function stateCoefficient(
  action: string,
  name: string,
  given: ArrayInput | ((...args: never[]) => unknown),
  { shape, complex }: Layout,
  state: Layout,
  counted = false,
): Binder<Field> {
  if (typeof given !== "function") {
    if (isComplexInput(given) && !complex) throw complexWithRealState(name);
    const { data } = toDense(given, name, { action, shape, complex });
    return () => (out) => copy(out, data);
  }
  return (context) => {
    const callback = new Callback(context, name, given, { shape, complex }, state), { stats } = context;
    return (out, t, y) => {
      if (counted) stats.evaluations++;
      copy(out, callback.atState(t, y));
    };
  };
}
