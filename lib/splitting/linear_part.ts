/** Parts y' = Ay of a split equation, which the user gives by A alone. */
import { checkFlag, checkOptions } from "../array/checks.ts";
import { type Dense, describeShape, sizeOf, toView } from "../array/dense.ts";
import { isArrayInput, isComplexInput, toSquare } from "../array/input.ts";
import type { ArrayInput, InputFor, NumericArray } from "../array/types.ts";
import type { Operator, TimeOperator } from "../linalg/operator/operator.ts";
import { withWorkspace } from "../wasm/workspace.ts";
import {
  bindOperator,
  type Coefficient,
  declaredSize,
  type MatrixCoefficient,
  readCoefficient,
} from "../model/coefficient.ts";
import { stateFor } from "../lie/linear_ode.ts";
import type { Terms } from "../model/terms.ts";
import { complexWithRealState } from "../model/callback.ts";
import { plainContext } from "../core/context.ts";
import type { Span } from "../model/problem.ts";
import type { BoundPart } from "./methods/contracts.ts";
import type { PartSource } from "./flow_part.ts";
import { meanEigenvalue, middleOf } from "./methods/growth.ts";
import { matrixPart } from "./matrix_part.ts";
import { operatorPart } from "./methods/operator_part.ts";

/**
 * A linear part y' = Ay: a matrix, an operator or a sum of `terms`. In the form `{ A, diffusive }` it may also be a
 * function of t, and `diffusive` says that its flow cannot run backwards. An A that depends on time is frozen.
 */
export type LinearPart<State extends NumericArray, P = undefined> =
  | InputFor<State>
  | Operator
  | TimeOperator
  | Terms
  | {
    readonly A: MatrixCoefficient<State, P>;
    readonly diffusive?: boolean;
  };

/** A part is stiff if its modes decay by more than this many e-folds over the span. */
const STIFF = 100;
/** Up to these orders a matrix's exponentials are formed. Fixed steps reuse them, and adaptive ones cannot. */
const LARGEST_ADAPTIVE = 32, LARGEST_FIXED = 1024;

function isBare(part: unknown): boolean {
  return isArrayInput(part) || declaredSize(part) !== undefined;
}

/** Whether a part is given by its matrix. */
export function isLinearPart(part: unknown): part is LinearPart<NumericArray> {
  return isBare(part) || (typeof part === "object" && part !== null && "A" in part);
}

function readMatrix(action: string, name: string, A: ArrayInput, start: Dense): Dense {
  if (isComplexInput(A) && !start.complex) throw complexWithRealState(name);
  const matrix = toSquare(A, name, { action }), [n] = start.shape;
  if (matrix.shape[0] === n) return matrix;
  throw new TypeError(`Cannot ${action}: ${name} is ${describeShape(matrix.shape)}, but y0 needs ${n}×${n}`);
}

/** The real part of the middle of an operator's spectrum at time t. */
function middleRate({ operator }: Coefficient, t: number, complex: boolean): number {
  return withWorkspace((workspace) => {
    const { enclosure } = bindOperator(operator!, complex, plainContext(workspace)).at(t);
    return middleOf(enclosure).re;
  });
}

/** Checks those of the parts that are linear, and leaves the places of the others empty. */
export function readLinearParts(
  action: string,
  parts: readonly unknown[],
  start: Dense,
  [first, last]: Span,
): (PartSource | undefined)[] {
  const direction = last < first ? -1 : 1, isStiff = (rate: number) => rate * (first - last) > STIFF;
  const read = parts.map((part, k) => {
    if (!isLinearPart(part)) return undefined;
    const name = `parts[${k}]`, given = (isBare(part) ? { A: part } : part) as { A: ArrayInput; diffusive?: boolean };
    checkOptions(action, given, ["A", "diffusive"]);
    const { A } = given, isMatrix = typeof A !== "function" && declaredSize(A) === undefined;
    const diffusive = checkFlag(action, `${name}.diffusive`, given.diffusive ?? false);
    return { name, A, diffusive, matrix: isMatrix ? readMatrix(action, name, A, start) : undefined };
  });
  return read.map((part, k): PartSource | undefined => {
    if (!part) return undefined;
    const { name, A, diffusive, matrix } = part;
    if (matrix) {
      const other = parts.length === 2 ? read[1 - k]?.matrix : undefined;
      const setting = { name, other, columns: sizeOf(start.shape.slice(1)), direction };
      return {
        traits: { name, diffusive, exact: true, autonomous: true },
        isStiff: () => isStiff(meanEigenvalue(matrix.data, matrix.shape[0], 0)),
        bind(context, complex) {
          const [n] = matrix.shape;
          if (n <= (context.settings.adaptive ? LARGEST_ADAPTIVE : LARGEST_FIXED)) {
            return matrixPart(matrix, setting, context, complex);
          }
          const { operator } = readCoefficient(toView(matrix), name, { shape: [n, n], complex: start.complex });
          let formed: BoundPart | undefined;
          return {
            ...operatorPart(operator!, { name, start, direction, constant: true }, context, complex),
            modifiedFlow: other &&
              ((y, t, dt, weight) =>
                (formed ??= matrixPart(matrix, setting, context, complex)).modifiedFlow!(y, t, dt, weight)),
          };
        },
      };
    }
    const [n] = stateFor(A, start).shape;
    const coefficient = readCoefficient(A, name, { shape: [n, n], complex: start.complex });
    const { constant, operator } = coefficient;
    return {
      // A complex scheme would need A at complex times.
      traits: { name, diffusive, exact: true, autonomous: constant, realSubsteps: !constant },
      coefficient,
      frozen: !constant,
      isStiff: () => isStiff(middleRate(coefficient, (first + last) / 2, start.complex)),
      bind: (context, complex) => operatorPart(operator!, { name, start, direction, constant }, context, complex),
    };
  });
}
