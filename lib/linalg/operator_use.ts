/** Reading operators from users' input, and what can be asked of one. */
import { asComplex, type Dense, describeShape, toView, zeros } from "../array/dense.ts";
import { toDense, toSquare } from "../array/input.ts";
import type { ArrayInput, Complex, ComplexArray, ComplexInput, NumericArray } from "../array/types.ts";
import { alongAxis } from "./actions.ts";
import { matrixOperator } from "./full_operator.ts";
import { type Action, type Host, isOperator, isTimeOperator, type Operator } from "./operator.ts";
import { dot, fillIrregular, imaginaryDot, norm } from "./vector.ts";
import { withWorkspace, type Workspace } from "./workspace.ts";

/** An operator, or a square matrix in any accepted form. */
export type OperatorInput = Operator | ArrayInput;

/** A host for work outside a solve. */
export function plainHost(workspace: Workspace): Host {
  return { workspace, stats: { ffts: 0 } };
}

/** The operator that `value` stands for. `action` completes the words "Cannot …". */
export function toOperator(value: OperatorInput, name: string, action: string): Operator {
  if (isOperator(value)) return value;
  if (!isTimeOperator(value)) return matrixOperator(toSquare(value, name, { action }));
  if (!value.constant) throw new TypeError(`Cannot ${action}: ${name} depends on time, but must be constant`);
  const { size, complex, hermitian } = value;
  const bind = (host: Host, complexVectors: boolean) => {
    const samples = value.samples(host, complexVectors, 1), combination = samples.combination(false);
    samples.take(0, 0);
    combination.set(Float64Array.of(1));
    return combination;
  };
  return { size, complex, hermitian, bind };
}

/** A checked copy of a vector, or of a matrix of columns, on which an operator of this size can act. */
export function toOperand(value: ArrayInput, name: string, action: string, size: number, complex: boolean): Dense {
  const operand = toDense(value, name, { action }), { shape } = operand;
  if (shape[0] !== size || shape.length > 2 || shape[1] === 0) {
    throw new TypeError(`Cannot ${action}: ${name} is ${describeShape(shape)}, but the operator is ${size}×${size}`);
  }
  return complex ? asComplex(operand) : operand;
}

/** The action of an operator on each column of arrays like `operand`. */
function bindToColumns(host: Host, operator: Operator, { shape, complex }: Dense): Action {
  return alongAxis(host.workspace, operator.bind(host, complex), [1, operator.size, shape[1] ?? 1], complex);
}

function image(operator: Operator, operand: Dense): Dense {
  return withWorkspace((workspace) => {
    const out = workspace.floats(operand.data.length);
    bindToColumns(plainHost(workspace), operator, operand).apply(out, workspace.copy(operand.data));
    return { ...operand, data: out.slice() };
  });
}

/** The matrix of an operator. */
export function operatorToDense(operator: Operator): Dense {
  const { size: n, complex } = operator, result = zeros([n, n], complex), { data } = result;
  if (!operator.entries) {
    for (let i = 0; i < n; i++) data[i * n + i] = 1;
    return image(operator, result);
  }
  operator.entries().forEach((i, j, re, im) => {
    data[i * n + j] = re;
    if (complex) data[n * n + i * n + j] = im;
  });
  return result;
}

/** Below this, products lose digits to underflow, as in the tail of a Gaussian pulse, and show no symmetry. */
export const UNDERFLOW = 1e-300;

/** Tests actions for symmetry with one irregular pair of vectors, at the cost of two products. */
export class HermitianProbe {
  readonly #vectors: Float64Array[];

  /** Prepares for vectors of `length` doubles. */
  constructor(workspace: Workspace, length: number) {
    this.#vectors = workspace.several(3, length);
    fillIrregular(this.#vectors[0], 1);
    fillIrregular(this.#vectors[1], 2);
  }

  /** False if x†My and (Mx)†y differ by more than rounding, given that M is made of parts of the norm `scale`. */
  passes(action: Action, scale = 0): boolean {
    const [x, y, out] = this.#vectors;
    action.apply(out, y);
    const one = dot(x, out), size = Math.max(norm(out), scale * norm(y));
    action.apply(out, x);
    return !(Math.abs(one - dot(out, y)) > 1e-10 * (size + norm(out)) + UNDERFLOW);
  }
}

/** Whether an operator equals its adjoint: by its own word, or else by a probe. */
export function provesHermitian(operator: Operator): boolean {
  return operator.hermitian || probeHermitian(operator);
}

/** Whether an operator passes the probe, whatever it says of itself. */
export function probeHermitian(operator: Operator): boolean {
  const { size, complex } = operator;
  return withWorkspace((workspace) =>
    new HermitianProbe(workspace, complex ? 2 * size : size).passes(operator.bind(plainHost(workspace), complex))
  );
}

/** The dense matrix of an operator, which is complex if the operator is. */
export function toMatrix(operator: OperatorInput): NumericArray {
  return toView(operatorToDense(toOperator(operator, "the operator", "form a matrix")));
}

/** The product of an operator with a complex vector, or with each column of a complex matrix. */
export function applyOperator(operator: OperatorInput, x: ComplexInput): ComplexArray;
/** The product of an operator with a vector, or with each column of a matrix. It is complex if either is. */
export function applyOperator(operator: OperatorInput, x: ArrayInput): NumericArray;
export function applyOperator(operator: OperatorInput, x: ArrayInput): NumericArray {
  const action = "apply an operator", M = toOperator(operator, "the operator", action);
  return toView(image(M, toOperand(x, "x", action, M.size, M.complex)));
}

/** ψ†Mψ for a vector ψ, or the trace of Mρ for a matrix ρ. */
function expect(M: Operator, state: ArrayInput, action: string): Complex {
  const operand = toOperand(state, "the state", action, M.size, M.complex), { shape, complex, data } = operand;
  const n = M.size, columns = shape[1] ?? 1;
  if (columns !== 1 && columns !== n) {
    throw new TypeError(`Cannot ${action}: the state is ${describeShape(shape)}, but must be a vector or ${n}×${n}`);
  }
  if (columns === 1 && (n > 1 || shape.length === 1)) {
    return withWorkspace((workspace) => {
      const psi = workspace.copy(data), out = workspace.floats(data.length);
      M.bind(plainHost(workspace), complex).apply(out, psi);
      return { re: dot(psi, out), im: complex ? imaginaryDot(psi, out) : 0 };
    });
  }
  const product = image(M, operand).data, trace = { re: 0, im: 0 };
  for (let i = 0; i < n * n; i += n + 1) {
    trace.re += product[i];
    if (complex) trace.im += product[n * n + i];
  }
  return trace;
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
  const action = "take an expectation value", M = toOperator(operator, "the operator", action);
  if (!provesHermitian(M)) {
    throw new TypeError(`Cannot ${action}: the operator is not Hermitian. Use complexExpectation()`);
  }
  return expect(M, state, action).re;
}

/** Like `expectation`, for an operator that need not be Hermitian. */
export function complexExpectation(operator: OperatorInput, state: ArrayInput): Complex {
  const action = "take an expectation value";
  return expect(toOperator(operator, "the operator", action), state, action);
}
