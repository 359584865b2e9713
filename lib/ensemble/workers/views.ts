/** A structured clone keeps the fields of an `ndarray` view, and loses its methods. */
import { realView } from "../../array/dense.ts";

function isBareView(value: object): value is { data: Float64Array; shape: number[] } {
  const { data, shape, stride } = value as Record<string, unknown>;
  return Object.keys(value).join() === "data,shape,stride,offset" && Array.isArray(shape) && Array.isArray(stride) &&
    (ArrayBuffer.isView(data) || Array.isArray(data));
}

/** Gives their methods back to all views in a clone, in place. */
export function reviveViews<Value>(clone: Value): Value {
  const found = new Set<unknown>([clone]);
  for (const value of found) {
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) continue;
    if (!isBareView(value)) {
      const members = value instanceof Map || value instanceof Set ? value.values() : Object.values(value);
      for (const member of members) if (typeof member === "object") found.add(member);
    } else if (!("get" in value)) {
      Object.setPrototypeOf(value, Object.getPrototypeOf(realView(value.data, value.shape)));
    }
  }
  return clone;
}
