/** What `minimize` is given, as a function of the numbers of the unknowns that writes its gradient. */
import { describeValue } from "../array/checks.ts";
import { describeShape } from "../array/dense.ts";
import { NoDerivative } from "../core/no_derivative.ts";
import { remembered } from "../core/remembered.ts";
import { compile } from "../formula/emit/compile.ts";
import { reverse } from "../formula/graph/derivatives.ts";
import { packParameters, type Parameters } from "../formula/graph/parameters.ts";
import { readFormula } from "../formula/read.ts";
import type { Formula } from "../model/formula.ts";
import type { Objective } from "../numeric/lbfgs.ts";
import { byName, checkNotFixed, type Unknowns } from "../sensitivity/unknowns.ts";
import { SolveError } from "../solve/output/solution.ts";
import type { Box } from "./box.ts";
import { differenceOf } from "./differences.ts";

export const ACTION = "minimize";

/** For a formula, whose gradient is exact. */
export function ofFormula(formula: Formula, parameters: Parameters, unknowns: Unknowns): Objective {
  const reading = readFormula(formula, { name: "to minimize", values: [], parameters }), { entries } = unknowns;
  const { graph, inputs, outputs } = reading;
  const packed = packParameters(parameters);
  const all = new Float64Array(1 + entries.length);
  if (outputs.length !== 1) {
    const actual = reading.complex ? "a complex value" : describeShape(reading.shape);
    throw new TypeError(`Cannot ${ACTION}: the formula gives ${actual}, but must give one real number`);
  }
  checkNotFixed(unknowns, [reading]);
  const slopes = () => reverse(graph, outputs, [graph.one], entries.map((at) => inputs[0][at]));
  const run = compile(
    remembered(reading, `minimize ${entries}`, () => ({ graph, inputs, outputs: [...outputs, ...slopes()] })),
  );
  return (x, gradient) => {
    entries.forEach((at, j) => packed[at] = x[j]);
    run(all, packed);
    gradient.set(all.subarray(1));
    return all[0];
  };
}

/**
 * For a plain function. `differenced` hears that it gave no gradient. A solve that fails, or a derivative that is refused,
 * counts as a value of NaN, except at the start.
 */
export function ofFunction(
  f: (parameters: never) => unknown,
  parameters: Parameters,
  unknowns: Unknowns,
  box: Box,
  differenced: () => void,
): Objective {
  let started = false;
  function call(x: Float64Array): unknown {
    try {
      return f({ ...parameters, ...byName(unknowns, x) } as never);
    } catch (thrown) {
      if (started && (thrown instanceof SolveError || thrown instanceof NoDerivative)) return NaN;
      throw thrown;
    }
  }
  function finite(x: Float64Array): Float64Array | undefined {
    const value = call(x);
    return Number.isFinite(value) ? Float64Array.of(value as number) : undefined;
  }
  return (x, gradient) => {
    const result = call(x);
    started = true;
    if (typeof result === "number") {
      if (!Number.isFinite(result)) return result;
      differenced();
      x.forEach((_, j) =>
        gradient[j] = differenceOf(finite, { x, value: Float64Array.of(result) }, j, box)?.[0] ?? NaN
      );
      return result;
    }
    const { value, gradient: given } = (result ?? {}) as { value?: unknown; gradient?: Parameters };
    if (typeof value !== "number" || !given) {
      throw new TypeError(
        `Cannot ${ACTION}: the function gives ${describeValue(result)}, but must give a number or { value, gradient }`,
      );
    }
    for (const { name, first, length } of unknowns.list) {
      const slopes = packParameters(given[name]);
      if (slopes.length !== length) {
        throw new TypeError(
          `Cannot ${ACTION}: gradient.${name} holds ${slopes.length} numbers, but ${name} has ${length}`,
        );
      }
      gradient.set(slopes, first);
    }
    return value;
  };
}
