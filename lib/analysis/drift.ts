import { checkArguments } from "../array/arguments.ts";
import { checkFlag, checkFunction, checkOptions, describeValue } from "../array/checks.ts";
import { realView, toView } from "../array/dense.ts";
import { toDense } from "../array/input.ts";
import type { ArrayInput, NumericArray, RealArray } from "../array/types.ts";
import { distance, norm } from "../linalg/measures.ts";
import type { Solution } from "../solve/output/solution.ts";
import type { ParameterValues, StateFormula } from "../model/formula.ts";
import { placeFormulas } from "../model/definition.ts";

/** How far an invariant has moved. `linePlot` draws it like a solution. */
export interface Drift {
  /** The saved times. */
  readonly t: RealArray;
  /** The distance from the first value at each of them. */
  readonly y: RealArray;
  /** The largest distance. */
  readonly largest: number;
  /** The last distance. */
  readonly last: number;
}

/**
 * Follows a quantity that the exact flow keeps, such as the energy, along a solution. It may be a number or an array.
 * With `relative`, distances are divided by the size of its first value.
 *
 * @example
 * ```ts
 * import { invariantDrift, linearOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const solution = solve(linearOde({ A: (t) => [[0, t], [-t, 0]], y0: [3, 4], span: [0, 9] }));
 * assert.ok(invariantDrift(solution, (_, y) => Math.hypot(y.get(0), y.get(1))).largest < 1e-13);
 * ```
 */
export function invariantDrift<Saved extends NumericArray>(
  solution: Pick<Solution<NumericArray, Saved>, "t" | "at">,
  invariant: ((t: number, y: Saved) => ArrayInput) | StateFormula,
  options: { relative?: boolean; parameters?: ParameterValues } = {},
): Drift {
  checkArguments("invariantDrift", arguments, 3);
  const action = "follow an invariant";
  checkOptions(action, options, ["relative", "parameters"]);
  if (typeof solution?.at !== "function" || !solution.t) {
    throw new TypeError(`Cannot ${action}: got ${describeValue(solution)}, but need what solve() returns`);
  }
  checkFunction(action, "invariant", invariant);
  const placed = placeFormulas(action, { invariant, parameters: options.parameters }, ["invariant"]);
  const { t } = solution, value = (k: number) => placed.invariant(t.get(k), solution.at(t.get(k)));
  if (t.size === 0) throw new RangeError(`Cannot ${action}: the solution has no saved times`);
  // A copy, since the invariant may fill one array again and again.
  const first = toView(toDense(value(0), `invariant(${t.get(0)}, y)`, { action }));
  const unit = checkFlag(action, "relative", options.relative ?? false) ? norm(first) : 1;
  if (unit === 0) {
    throw new RangeError(`Cannot ${action}: it starts at 0, so it has no relative drift. Drop \`relative\``);
  }
  const y = Float64Array.from({ length: t.size }, (_, k) => distance(value(k), first) / unit);
  return { t, y: realView(y), largest: y.reduce((most, x) => Math.max(most, x)), last: y[y.length - 1] };
}
