/** Reads the operators of a control problem. */
import { checkOptions, describeValue } from "../array/checks.ts";
import { isArrayInput } from "../array/input.ts";
import type { ArrayInput } from "../array/types.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { isOperator, type Operator } from "../linalg/operator/operator.ts";
import { entriesOf } from "../linalg/operator/operator_algebra.ts";
import { type OperatorInput, operatorToDense, toOperator } from "../linalg/operator/operator_use.ts";
import { SparseMatrix } from "../linalg/operator/sparse_matrix.ts";
import { MOST_DENSE } from "./cost/problem.ts";
import { ASYMMETRY, levelsOf, readHermitian } from "./polynomials/generators.ts";

export const ACTION = "build a control problem";
/** The most levels of an operator whose entries must be found by applying it. */
const MOST_PROBED = 4 * MOST_DENSE;

/** One of the systems that robust pulses must serve. What it leaves out is as in the problem. */
interface ControlVariant {
  /** Its drift. */
  A?: ArrayInput | Operator;
  /** The operators of all its drives. */
  drives?: readonly (ArrayInput | Operator)[];
}

/** A list that is not empty. */
export function readList<T>(name: string, value: readonly T[] | unknown, items: string): T[] {
  if (Array.isArray(value) && value.length > 0) return Array.from(value);
  throw new TypeError(
    `Cannot ${ACTION}: ${name} is ${describeValue(value)}, but must be a list of one or more ${items}`,
  );
}

function readEntries(name: string, given: OperatorInput, n: number): SparseMatrix {
  const operator = toOperator(given, name, ACTION), { size, entries } = operator;
  if (size !== n) throw new TypeError(`Cannot ${ACTION}: ${name} is ${size}×${size}, but A is ${n}×${n}`);
  return entries || n > MOST_PROBED
    ? entriesOf(operator, name, ACTION)
    : SparseMatrix.fromDense(operatorToDense(operator));
}

function largestEntry({ compressed: { re, im } }: SparseMatrix): number {
  return Math.max(largestMagnitude(re), im ? largestMagnitude(im) : 0);
}

function readGenerator(name: string, given: OperatorInput, n: number): SparseMatrix {
  if (isArrayInput(given) && levelsOf(given) === n) return SparseMatrix.fromDense(readHermitian(ACTION, name, given));
  const matrix = readEntries(name, given, n), skew = SparseMatrix.sum([matrix, matrix.adjoint()], [1, -1], [0, 0]);
  if (largestEntry(skew) <= ASYMMETRY * largestEntry(matrix)) {
    return SparseMatrix.sum([matrix, skew], [1, -0.5], [0, 0]);
  }
  throw new RangeError(`Cannot ${ACTION}: ${name} is not Hermitian`);
}

/** A list of operators. One matrix is a list too, of rows, and is refused. */
function readOperators(name: string, given: unknown): OperatorInput[] {
  const list = readList<OperatorInput>(name, given, "matrices or operators"), [first] = list;
  if (isOperator(first) || !Array.isArray(first) || typeof first[0] !== "number") return list;
  throw new TypeError(`Cannot ${ACTION}: ${name} is one matrix, but must be a list of them. Put it in brackets`);
}

/** The drift and the drives of each variant. */
export function readVariants(
  spec: ControlVariant & { A: OperatorInput; B?: OperatorInput; variants?: readonly ControlVariant[] },
  n: number,
): SparseMatrix[][] {
  if ((spec.B === undefined) === (spec.drives === undefined)) {
    throw new TypeError(`Cannot ${ACTION}: give either a list of \`drives\`, or one drive \`B\``);
  }
  const readDrives = (name: string, given: unknown) =>
    readOperators(name, given).map((drive, k) => readGenerator(`${name}[${k}]`, drive, n));
  const A = readGenerator("A", spec.A, n);
  const drives = spec.B === undefined ? readDrives("drives", spec.drives) : [readGenerator("B", spec.B, n)];
  return readList<ControlVariant>("variants", spec.variants ?? [{}], "{ A, drives }").map((variant, v) => {
    const name = `variants[${v}]`;
    checkOptions(`read ${name}`, variant, ["A", "drives"]);
    const own = variant.drives === undefined ? drives : readDrives(`${name}.drives`, variant.drives);
    if (own.length !== drives.length) {
      throw new TypeError(`Cannot ${ACTION}: ${name} has ${own.length} drives, but the problem has ${drives.length}`);
    }
    return [variant.A === undefined ? A : readGenerator(`${name}.A`, variant.A, n), ...own];
  });
}

/** The jump operators, unless there are none or all are zero. */
export function readJumps(given: readonly OperatorInput[] | undefined, n: number): SparseMatrix[] | undefined {
  if (given === undefined || (Array.isArray(given) && given.length === 0)) return undefined;
  const jumps = readOperators("jumps", given).map((L, k) => readEntries(`jumps[${k}]`, L, n));
  return jumps.some((L) => largestEntry(L) > 0) ? jumps : undefined;
}
