/** Parts y' = Ay of a split equation, which the user gives by A alone. */
import { checkChoice, checkOptions } from "../array/checks.ts";
import { type Dense, describeShape, sizeOf } from "../array/dense.ts";
import { isArrayInput, isComplexInput, toSquare } from "../array/input.ts";
import type { ArrayInput, InputFor, NumericArray } from "../array/types.ts";
import { complexWithRealState } from "../solve/callback.ts";
import type { Span } from "../solve/problem.ts";
import type { PartSource } from "./flow_part.ts";
import { matrixPart, meanDecay } from "./matrix_part.ts";

/** A linear part y' = Ay: the matrix, or `{ A, diffusive: true }` if its flow cannot run backwards. */
export type LinearPart<State extends NumericArray> = InputFor<State> | {
  readonly A: InputFor<State>;
  readonly diffusive?: boolean;
};

/** A part is stiff if its modes decay by more than this many e-folds over the span. */
const STIFF = 100;

/** Whether a part is given by its matrix. */
export function isLinearPart(part: unknown): part is LinearPart<NumericArray> {
  return isArrayInput(part) || (typeof part === "object" && part !== null && "A" in part);
}

function readMatrix(action: string, name: string, A: ArrayInput, start: Dense): Dense {
  if (isComplexInput(A) && !start.complex) throw complexWithRealState(name);
  const matrix = toSquare(A, name, { action }), [n] = start.shape;
  if (matrix.shape[0] === n) return matrix;
  throw new TypeError(`Cannot ${action}: ${name} is ${describeShape(matrix.shape)}, but y0 needs ${n}×${n}`);
}

/** Checks those of the parts that are linear, and leaves the places of the others empty. */
export function readLinearParts(
  action: string,
  parts: readonly unknown[],
  start: Dense,
  [first, last]: Span,
): (PartSource | undefined)[] {
  const read = parts.map((part, k) => {
    if (!isLinearPart(part)) return undefined;
    const name = `parts[${k}]`, given = isArrayInput(part) ? { A: part } : part;
    checkOptions(action, given, ["A", "diffusive"]);
    const diffusive = checkChoice<boolean>(action, `${name}.diffusive`, given.diffusive ?? false, [false, true]);
    return { name, diffusive, matrix: readMatrix(action, name, given.A, start) };
  });
  return read.map((part, k) => {
    if (!part) return undefined;
    const { name, diffusive, matrix } = part;
    const other = parts.length === 2 ? read[1 - k]?.matrix : undefined;
    const setting = { name, other, columns: sizeOf(start.shape.slice(1)), direction: last < first ? -1 : 1 };
    return {
      traits: { name, diffusive, exact: true, autonomous: true },
      stiff: meanDecay(matrix).re * (last - first) > STIFF,
      bind: (context, complex) => matrixPart(matrix, setting, context, complex),
    };
  });
}
