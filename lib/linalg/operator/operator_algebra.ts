/** Sums, products and Kronecker products of operators. */
import { checkArguments } from "../../array/arguments.ts";
import { isArrayInput, isComplexInput } from "../../array/input.ts";
import type { Complex } from "../../array/types.ts";
import { alongAxis, productAction, SumAction } from "./actions.ts";
import { type AnyComplex, toComplex } from "./operands.ts";
import { isAnyOperator, isOperator, type Operator } from "./operator.ts";
import { type OperatorInput, toOperator } from "./operator_use.ts";
import { SparseMatrix } from "./sparse_matrix.ts";
import { withRecipe } from "../../platform/recipe.ts";

/** A Kronecker product with more entries than this is applied factor by factor. */
const LARGEST_FORMED_KRON = 2 ** 22;
/** What it costs to gather an entry along an axis and to put it back, in multiplications. */
const AXIS_WORK = 16;

/** An operator, or an operator with its weight. */
export type WeightedOperator = OperatorInput | readonly [OperatorInput, number | Partial<Complex>];

/** Returns the common size of the operators. */
function checkSameSize(action: string, operators: readonly Operator[]): number {
  if (operators.length === 0) throw new TypeError(`Cannot ${action}: got no operator, but need at least one`);
  const { size } = operators[0], k = operators.findIndex((operator) => operator.size !== size);
  if (k < 0) return size;
  const other = operators[k].size;
  throw new TypeError(`Cannot ${action}: operator ${k + 1} is ${other}×${other}, but operator 1 is ${size}×${size}`);
}

/** The work of one product with each, if it is known for all. */
export function totalWork(operators: readonly Operator[]): number | undefined {
  const total = operators.reduce((sum, { work = NaN }) => sum + work, 0);
  return Number.isNaN(total) ? undefined : total;
}

function readAll(action: string, inputs: readonly OperatorInput[]): Operator[] {
  return inputs.map((input, k) => toOperator(input, `operator ${k + 1}`, action));
}

/** Σ (reₖ + i·imₖ)·operatorsₖ, for operators of one size. Those of one storage become one. */
export function weightedSum(operators: readonly Operator[], re: readonly number[], im: readonly number[]): Operator {
  const { size, merge } = operators[0];
  if (merge && operators.every((operator) => operator.merge === merge)) return merge(operators, re, im);
  return withRecipe("weightedSum", [operators, re, im], {
    size,
    complex: operators.some(({ complex }, k) => complex || im[k] !== 0),
    hermitian: operators.every(({ hermitian }, k) => hermitian && im[k] === 0),
    work: totalWork(operators),
    entries: operators.every(({ entries }) => entries) ? () => SparseMatrix.sum(operators, re, im) : undefined,
    bind(host, complex) {
      const sum = new SumAction(host.workspace, operators.map((operator) => operator.bind(host, complex)));
      sum.re.set(re);
      sum.im.set(im);
      return sum.update();
    },
  });
}

/** Tells `[operator, weight]` from a matrix of two rows. */
function isWeighted(term: WeightedOperator): term is readonly [OperatorInput, number | Partial<Complex>] {
  if (!Array.isArray(term) || term.length !== 2) return false;
  return isAnyOperator(term[0]) || (isArrayInput(term[0]) && (typeof term[1] === "number" || isComplexInput(term[1])));
}

/**
 * The sum of operators or matrices. Write `[M, weight]` for a multiple, with a real weight or `{ re, im }`.
 *
 * @example
 * ```ts
 * import { diagonal, expectation, operatorSum } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * const H = operatorSum(diagonal([1, 2]), [[[0, 1], [1, 0]], 0.5]);
 * assert.equal(expectation(H, [1, 1]), 4);
 * ```
 */
export function operatorSum<Terms extends WeightedOperator[]>(...terms: Terms): Operator<AnyComplex<Terms>>;
export function operatorSum(...terms: WeightedOperator[]): Operator {
  const action = "add operators";
  const pairs = terms.map((term) => isWeighted(term) ? term : [term, 1] as const);
  const operators = readAll(action, pairs.map(([operator]) => operator));
  checkSameSize(action, operators);
  const weights = pairs.map(([, weight], k) => toComplex(weight, `weight ${k + 1}`, action));
  return weightedSum(operators, weights.map(({ re }) => re), weights.map(({ im }) => im));
}

/** The product of operators or matrices, of which the last acts first. It is sparse if all factors are. */
export function operatorProduct<Factors extends OperatorInput[]>(...factors: Factors): Operator<AnyComplex<Factors>>;
export function operatorProduct(...factors: OperatorInput[]): Operator {
  const action = "multiply operators", operators = readAll(action, factors), size = checkSameSize(action, operators);
  if (operators.length === 1) return operators[0];
  const formed = () => operators.map((factor) => factor.entries!()).reduce((product, next) => product.times(next));
  if (operators.every((factor) => factor instanceof SparseMatrix)) return formed();
  return withRecipe("operatorProduct", operators, {
    size,
    complex: operators.some(({ complex }) => complex),
    hermitian: false,
    work: totalWork(operators),
    entries: operators.every(({ entries }) => entries) ? formed : undefined,
    bind: (host, complex) =>
      productAction(host.workspace, complex ? 2 * size : size, operators.map((factor) => factor.bind(host, complex))),
  });
}

/** The commutator AB − BA of two operators or matrices. */
export function operatorCommutator<A extends OperatorInput, B extends OperatorInput>(
  A: A,
  B: B,
): Operator<AnyComplex<[A, B]>>;
export function operatorCommutator(A: OperatorInput, B: OperatorInput): Operator {
  checkArguments("operatorCommutator", arguments, 2);
  const action = "form a commutator", [a, b] = readAll(action, [A, B]);
  checkSameSize(action, [a, b]);
  return weightedSum([operatorProduct(a, b), operatorProduct(b, a)], [1, -1], [0, 0]);
}

/** The entries of an operator, or an error that says that `name` has none. */
export function entriesOf(operator: Operator, name: string, action: string): SparseMatrix {
  if (operator.entries) return operator.entries();
  throw new TypeError(`Cannot ${action}: ${name} is matrix-free, but its entries are needed. Pass toMatrix() of it`);
}

/** The Kronecker product, applied one axis at a time. A number stands for the identity of that order. */
export function lazyKron(factors: readonly (Operator | number)[]): Operator {
  const sizes = factors.map((factor) => typeof factor === "number" ? factor : factor.size);
  const size = sizes.reduce((product, n) => product * n), operators = factors.filter(isOperator);
  const hermitian = operators.every((factor) => factor.hermitian);
  const bind: Operator["bind"] = (host, complex) => {
    let after = size;
    const axes = factors.flatMap((factor, k) => {
      const before = size / after;
      after /= sizes[k];
      if (typeof factor === "number") return [];
      return alongAxis(host.workspace, factor.bind(host, complex), [before, sizes[k], after], complex);
    });
    if (axes.length === 1) return axes[0];
    const { apply, enclosure } = productAction(host.workspace, complex ? 2 * size : size, axes);
    return { apply, enclosure: hermitian ? { ...enclosure, bottom: 0, top: 0 } : enclosure };
  };
  const work = operators.reduce((sum, { work = NaN, size: n }) => sum + (work / n + AXIS_WORK) * size, 0) || undefined;
  const entries = operators.every((factor) => factor.entries) ? () => formKron(factors.map(sparseFactor)) : undefined;
  return withRecipe("lazyKron", [factors], {
    size,
    complex: operators.some(({ complex }) => complex),
    hermitian,
    work,
    bind,
    entries,
  });
}

function sparseFactor(factor: Operator | number): SparseMatrix {
  return typeof factor === "number" ? SparseMatrix.identity(factor) : factor.entries!();
}

function formKron(matrices: readonly SparseMatrix[]): SparseMatrix {
  return matrices.reduce((product, next) => product.kron(next));
}

/** The Kronecker product: a sparse matrix while that is small, and applied axis by axis beyond. */
export function kronOf(factors: readonly (Operator | number)[]): Operator {
  const lazy = lazyKron(factors);
  if (!lazy.entries || lazy.size > LARGEST_FORMED_KRON) return lazy;
  const matrices = factors.map(sparseFactor);
  const count = matrices.reduce((product, next) => product * next.count, 1);
  return count > Math.min(LARGEST_FORMED_KRON, lazy.work ?? Infinity) ? lazy : formKron(matrices);
}
