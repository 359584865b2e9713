/** Reads operators and their operands from users' input, and tests and applies them outside a solve. */
import { asComplex, type Dense, describeShape, sizeOf, zeros } from "../../array/dense.ts";
import { toDense, toSquare } from "../../array/input.ts";
import type { ArrayInput } from "../../array/types.ts";
import { alongAxis } from "./actions.ts";
import { matrixOperator } from "./full_operator.ts";
import type { BoundOperator, Host } from "./bound_operator.ts";
import { isOperator, isTimeOperator, type Operator, type TimeOperator } from "./operator.ts";
import { dot, fillIrregular, norm } from "../flat/vector.ts";
import { withWorkspace, type Workspace } from "../../wasm/workspace.ts";

/** An operator, or a square matrix in any accepted form. A `gridHamiltonian` must not depend on time. */
export type OperatorInput = Operator | TimeOperator | ArrayInput;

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

/** A checked copy of a matrix of columns of this size, or of one vector, which may have the shape of a grid. */
export function toOperand(value: ArrayInput, name: string, action: string, size: number, complex: boolean): Dense {
  const operand = toDense(value, name, { action }), { shape } = operand;
  if (sizeOf(shape) !== size && !(shape.length === 2 && shape[0] === size && shape[1] > 0)) {
    throw new TypeError(`Cannot ${action}: ${name} is ${describeShape(shape)}, but the operator is ${size}×${size}`);
  }
  return complex ? asComplex(operand) : operand;
}

/** The product of an operator with each column of an operand. */
export function image(operator: Operator, operand: Dense): Dense {
  const { size } = operator, { shape, complex, data } = operand;
  return withWorkspace((workspace) => {
    const out = workspace.floats(data.length), bound = operator.bind(plainHost(workspace), complex);
    alongAxis(workspace, bound, [1, size, sizeOf(shape) / size], complex).apply(out, workspace.copy(data));
    return { shape, complex, data: out.slice() };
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

/** The same as a complex matrix. */
export function complexMatrixOf(operator: Operator): Dense {
  return asComplex(operatorToDense(operator));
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
  passes(action: BoundOperator, scale = 0): boolean {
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
