import { checkOptions, describeValue } from "../array/checks.ts";
import { Progress } from "../platform/progress.ts";
import { forwardOnly, inOrder } from "./workers/dispatch.ts";
import { sweepWork } from "./workers/job.ts";
import { moduleUrl } from "./workers/module.ts";
import { isElsewhere, onThisThread, place, PLACEMENT_OPTIONS, type PlacementOptions } from "./workers/placement.ts";
import { reviveViews } from "./workers/views.ts";

const ACTION = "run a sweep";

/**
 * Maps a function over a list of parameters, and returns the results in their order. To run on `workers`, the function
 * must be the default export of a module, given by its URL or path, and take and return plain data, such as numbers,
 * lists and arrays. Stopped by `signal`, it returns the results up to the first that is missing.
 *
 * @example
 * ```ts
 * import { sweep } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const module = "data:text/javascript,export default (x) => x * x";
 * assert.deepStrictEqual(await sweep(module, [1, 2, 3], { workers: 2 }), [1, 4, 9]);
 * ```
 */
export async function sweep<Result = unknown, Parameter = unknown>(
  module: string | URL | ((parameter: Parameter, index: number) => Result | Promise<Result>),
  parameters: ArrayLike<Parameter>,
  options: PlacementOptions = {},
): Promise<Result[]> {
  checkOptions(ACTION, options, PLACEMENT_OPTIONS);
  if (!Array.isArray(parameters) && !ArrayBuffer.isView(parameters)) {
    throw new TypeError(
      `Cannot ${ACTION}: the parameters are ${
        describeValue(parameters)
      }, but must be a list. For a view, use toArray()`,
    );
  }
  const elsewhere = isElsewhere(ACTION, options);
  if (elsewhere && typeof module === "function") {
    throw new TypeError(
      `Cannot ${ACTION}: a function cannot be sent to workers. Make it the default export of a module, and give that ` +
        "module's URL or path",
    );
  }
  const list = Array.from(parameters), results: Result[] = [], bar = new Progress(ACTION, "runs", list.length, options);
  const report = forwardOnly(bar);
  const deliver = inOrder((some: Result[]) => some.forEach((one) => results.push(one)), report);
  const runner = typeof module === "function"
    ? onThisThread(sweepWork(module, list))
    : await place({ kind: "sweep", module: moduleUrl(ACTION, module), parameters: list }, options);
  try {
    await runner.run({ first: 0, end: list.length, grain: 1, deliver, report, signal: bar.signal });
  } finally {
    runner.close();
    await bar.finish();
  }
  return elsewhere ? reviveViews(results) : results;
}
