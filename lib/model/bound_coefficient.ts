/** Coefficients that users give as a constant or as a function, checked at once and bound to each solve. */
import { copy } from "../array/dense.ts";
import { isComplexInput, toDense } from "../array/input.ts";
import type { ArrayInput, RealArray, RealInput } from "../array/types.ts";
import { Callback, complexWithRealState, type Layout, type TimeFunction } from "./callback.ts";
import type { Context } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";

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

/** A constant or a function of t. Once bound, it is evaluated again only when t changes. */
export function timeCoefficient(
  action: string,
  name: string,
  given: RealInput | TimeFunction<RealArray>,
  layout: Layout,
): Binder<(t: number) => Float64Array> {
  if (typeof given !== "function") {
    const { data } = toDense(given, name, { action, ...layout });
    return () => () => data;
  }
  return (context) => {
    const callback = new Callback(context, name, given, layout);
    let last = NaN, value: Float64Array;
    return (t) => {
      const time = context.inside(t);
      if (time !== last || context.diagnosing) value = callback.at(t), last = time;
      return value;
    };
  };
}
