/** The points of a sweep, numbered with the last axis running fastest. */
import { describeValue } from "../../array/checks.ts";
import { placesOf } from "../../array/dense.ts";
import type { Parameters, ParameterValue } from "../../formula/graph/parameters.ts";
import { readParameters } from "../../model/parameters.ts";

/** The values of some parameters, all combinations of which are points; or the points themselves. */
export type Points =
  | { readonly axes: readonly { readonly name: string; readonly values: readonly ParameterValue[] }[] }
  | { readonly list: readonly Parameters[] };

/** Checks the form of the option `over`, and copies it. */
export function readPoints(action: string, over: unknown): Points {
  if (Array.isArray(over)) {
    const list = Array.from(over, (point, k) => {
      if (typeof point === "object" && point !== null && !Array.isArray(point)) return readParameters(action, point);
      throw new TypeError(`Cannot ${action}: over[${k}] is ${describeValue(point)}, but must be like { a: 1 }`);
    });
    return { list };
  }
  if (
    typeof over !== "object" || over === null || Object.keys(over).length === 0 || "data" in over && "stride" in over ||
    ArrayBuffer.isView(over)
  ) {
    throw new TypeError(
      `Cannot ${action}: over is ${describeValue(over)}, but must give values by name, as in { a: [1, 2, 3] }`,
    );
  }
  const axes = Object.entries(readParameters(action, over)).map(([name, values]) => {
    if (Array.isArray(values)) return { name, values };
    throw new TypeError(
      `Cannot ${action}: over.${name} is ${
        describeValue(values)
      }, but must be a list. Give one value in \`parameters\``,
    );
  });
  return { axes };
}

/** The length of each axis. */
export function shapeOfPoints(points: Points): number[] {
  return "list" in points ? [points.list.length] : points.axes.map(({ values }) => values.length);
}

/** The place of a point on each axis. */
export function indexOfPoint(points: Points, point: number): number[] {
  return placesOf(point, shapeOfPoints(points));
}

/** The parameters that a point sets. */
export function parametersAt(points: Points, point: number): Parameters {
  if ("list" in points) return points.list[point];
  const own: Record<string, ParameterValue> = {};
  indexOfPoint(points, point).forEach((place, axis) => own[points.axes[axis].name] = points.axes[axis].values[place]);
  return own;
}

/** Each parameter that some point sets, with all the values that it takes. */
export function valuesByName(points: Points): Map<string, readonly ParameterValue[]> {
  if ("axes" in points) return new Map(points.axes.map(({ name, values }) => [name, values]));
  const groups = Map.groupBy(points.list.flatMap(Object.entries), ([name]) => name);
  return new Map(Array.from(groups, ([name, entries]) => [name, entries.map(([, value]) => value)]));
}
