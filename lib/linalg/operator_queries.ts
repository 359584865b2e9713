/** What users can ask of an operator. */
import { checkArguments } from "../array/arguments.ts";
import { describeShape, sameShape, sizeOf, toView } from "../array/dense.ts";
import type { ArrayInput, Complex, ComplexArray, RealArray } from "../array/types.ts";
import { denseTrace } from "./dense/dense_ops.ts";
import type { ArrayOfAll } from "./operator/operands.ts";
import type { Operator } from "./operator/operator.ts";
import {
  image,
  type OperatorInput,
  operatorToDense,
  plainHost,
  provesHermitian,
  toOperand,
  toOperator,
} from "./operator/operator_use.ts";
import { SparseMatrix } from "./operator/sparse_matrix.ts";
import { dot, imaginaryDot } from "./flat/vector.ts";
import { withWorkspace } from "../wasm/workspace.ts";

/** The dense matrix of an operator, which is complex if the operator is. */
export function toMatrix<M extends OperatorInput>(operator: M): ArrayOfAll<[M]> {
  checkArguments("toMatrix", arguments, 1);
  return toView(operatorToDense(toOperator(operator, "the operator", "form a matrix")));
}

/** The product of an operator with a vector, or with each column of a matrix. It is complex if either is. */
export function applyOperator<M extends OperatorInput, X extends ArrayInput>(operator: M, x: X): ArrayOfAll<[M, X]> {
  checkArguments("applyOperator", arguments, 2);
  const action = "apply an operator", M = toOperator(operator, "the operator", action);
  return toView(image(M, toOperand(x, "x", action, M.size, M.complex)));
}

const knownEntries = new WeakMap<Operator, SparseMatrix>();

/** The trace of Mρ from the entries of M alone, if it has them and ρ is a complex view such as a solve shows. */
function sparseTrace(M: Operator, state: ArrayInput): Complex | undefined {
  const { re, im } = (state ?? {}) as Partial<ComplexArray>, sum = { re: 0, im: 0 };
  const fits = (part?: RealArray) => part?.data instanceof Float64Array && sameShape(part.shape, [M.size, M.size]);
  if (!M.entries || !fits(re) || !fits(im)) return undefined;
  if (!knownEntries.has(M)) knownEntries.set(M, M.entries());
  knownEntries.get(M)!.forEach((i, j, a, b) => {
    const x = re!.data[re!.offset + j * re!.stride[0] + i * re!.stride[1]];
    const y = im!.data[im!.offset + j * im!.stride[0] + i * im!.stride[1]];
    sum.re += a * x - b * y;
    sum.im += a * y + b * x;
  });
  return Number.isFinite(sum.re + sum.im) ? sum : undefined;
}

/** Up to this many entries, a plain loop is quicker than binding the operator. */
const FEW_ENTRIES = 4096;

/** ψ†Mψ from the entries of a small sparse M, if ψ is a complex view such as a solve shows. */
function sparseForm(M: Operator, state: ArrayInput): Complex | undefined {
  const { re: x, im: y } = (state ?? {}) as Partial<ComplexArray>;
  const fits = (part?: RealArray) =>
    part?.data instanceof Float64Array && part.shape.length === 1 && part.shape[0] === M.size;
  if (!(M instanceof SparseMatrix) || M.count > FEW_ENTRIES || !fits(x) || !fits(y)) return undefined;
  const { pattern: { starts, columns }, re: a, im: b } = M.compressed;
  const { data: xs, offset: x0, stride: [dx] } = x!, { data: ys, offset: y0, stride: [dy] } = y!;
  let re = 0, im = 0;
  for (let i = 0; i < M.size; i++) {
    let p = 0, q = 0;
    for (let k = starts[i]; k < starts[i + 1]; k++) {
      const u = xs[x0 + columns[k] * dx], v = ys[y0 + columns[k] * dy], imaginary = b ? b[k] : 0;
      p += a[k] * u - imaginary * v, q += a[k] * v + imaginary * u;
    }
    const u = xs[x0 + i * dx], v = ys[y0 + i * dy];
    re += u * p + v * q, im += u * q - v * p;
  }
  return Number.isFinite(re + im) ? { re, im } : undefined;
}

/** ψ†Mψ for a vector ψ, or the trace of Mρ for a matrix ρ. */
function expect(M: Operator, state: ArrayInput, action: string): Complex {
  const quick = sparseForm(M, state) ?? sparseTrace(M, state);
  if (quick) return quick;
  const n = M.size, operand = toOperand(state, "the state", action, n, M.complex), { shape, complex, data } = operand;
  if (shape[0] === n && shape[1] === n) return denseTrace(image(M, operand));
  if (sizeOf(shape) !== n) {
    throw new TypeError(`Cannot ${action}: the state is ${describeShape(shape)}, but must be a vector or ${n}×${n}`);
  }
  return withWorkspace((workspace) => {
    const psi = workspace.copy(data), out = workspace.floats(data.length);
    M.bind(plainHost(workspace), complex).apply(out, psi);
    return { re: dot(psi, out), im: complex ? imaginaryDot(psi, out) : 0 };
  });
}

/**
 * The expectation value of a Hermitian operator: ψ†Mψ for a vector ψ, and the trace of Mρ for a density matrix ρ. The
 * state is taken as it is, without normalising.
 *
 * @example
 * ```ts
 * import { expectation } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * assert.equal(expectation([[1, 0], [0, -1]], [0, 1]), -1);
 * assert.equal(expectation([[1, 0], [0, -1]], [[0.75, 0], [0, 0.25]]), 0.5);
 * ```
 */
export function expectation(operator: OperatorInput, state: ArrayInput): number {
  checkArguments("expectation", arguments, 2);
  const action = "take an expectation value", M = toOperator(operator, "the operator", action);
  if (!provesHermitian(M)) {
    throw new TypeError(`Cannot ${action}: the operator is not Hermitian. Use complexExpectation()`);
  }
  return expect(M, state, action).re;
}

/** Like `expectation`, for an operator that need not be Hermitian. */
export function complexExpectation(operator: OperatorInput, state: ArrayInput): Complex {
  checkArguments("complexExpectation", arguments, 2);
  const action = "take an expectation value";
  return expect(toOperator(operator, "the operator", action), state, action);
}
