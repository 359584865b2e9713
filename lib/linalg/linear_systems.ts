/** Linear systems, inverses and determinants, by LU with pivoting. */
import { checkArguments } from "../array/arguments.ts";
import { asComplex, type Dense, denseIdentity, describeShape, toView, zeros } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, NumericArray } from "../array/types.ts";
import { LuSolver } from "./dense/lu.ts";
import { largestMagnitude } from "./flat/norms.ts";
import { type ArrayOfAll, type ScalarOf, toMatrixOrVector, toModerateSquare, toScalar } from "./operator/operands.ts";
import { Workspace } from "../wasm/workspace.ts";
import { isAnyOperator, type Operator } from "./operator/operator.ts";
import { solveByProducts } from "./iterative/solve_by_products.ts";
import { type OperatorInput, toOperator } from "./operator/operator_use.ts";
import { refinedSolve } from "./sparse_lu/refined_solve.ts";

/** The factors of PA = LU, for a matrix that was given as `Input`. */
export interface LuFactorization<Input> {
  /** L: lower triangular, with a unit diagonal. */
  readonly lower: ArrayOf<Input>;
  /** U: upper triangular. */
  readonly upper: ArrayOf<Input>;
  /** Row i of LU is row `permutation[i]` of A. */
  readonly permutation: number[];
  /** Solves Ax = b for a vector or matrix b. Throws a `RangeError` if A is singular. */
  solve<B extends ArrayInput>(b: B): ArrayOfAll<[Input, B]>;
}

function factor({ shape: [n], complex, data }: Dense): LuSolver {
  const solver = new LuSolver(n, complex, new Workspace("collected"));
  solver.factor(data);
  return solver;
}

function rightSide(b: Dense, n: number, complex: boolean, action: string): Dense {
  if (b.shape[0] === n) return complex ? asComplex(b) : b;
  throw new TypeError(`Cannot ${action}: b is ${describeShape(b.shape)}, but A needs ${n} rows`);
}

function solveOperator(A: Operator, b: Dense, action: string): Dense {
  if (!A.entries) return solveByProducts(A, rightSide(b, A.size, A.complex, action), action);
  const x = refinedSolve(A.entries(), rightSide(b, A.size, A.complex, action));
  if (x) return x;
  throw new RangeError(`Cannot ${action}: A is singular, or so nearly that rounding decides the result`);
}

function solveFactored(solver: LuSolver, b: Dense, action: string): Dense {
  const { n } = solver, [, columns = 1] = b.shape;
  const right = rightSide(b, n, solver.complex, action), x = zeros(b.shape, right.complex);
  // A real matrix takes the two parts of a complex b in turn.
  const length = (solver.complex ? 2 : 1) * n * columns;
  for (let at = 0; at < x.data.length; at += length) {
    solver.solve(x.data.subarray(at, at + length), right.data.subarray(at, at + length), columns);
  }
  if (largestMagnitude(x.data) < Infinity) return x;
  throw new RangeError(`Cannot ${action}: A is singular, or so nearly that the result overflows`);
}

/** Factors a square matrix with partial pivoting, to solve many systems with it. It may be singular. */
export function lu<Input extends ArrayInput>(A: Input): LuFactorization<Input> {
  checkArguments("lu", arguments, 1);
  const solver = factor(toModerateSquare(A, { action: "factor" })), { n, complex, factors, pivots } = solver;
  const lower = denseIdentity(n, complex), upper = zeros([n, n], complex);
  factors.forEach((entry, at) => (at % n < Math.floor(at / n) % n ? lower : upper).data[at] = entry);
  const permutation = Array.from(pivots.keys()), action = "solve the linear system";
  pivots.forEach((pivot, k) => [permutation[k], permutation[pivot]] = [permutation[pivot], permutation[k]]);
  return {
    lower: toView(lower),
    upper: toView(upper),
    permutation,
    solve: (b) => toView(solveFactored(solver, toMatrixOrVector(b, "b", action), action)),
  };
}

/**
 * Solves Ax = b for a vector or matrix b. Throws a `RangeError` if A is singular.
 *
 * A dense matrix is refused only at a zero pivot, and its condition is not estimated. An operator is factored as a
 * sparse matrix, with approximate minimum degree (Amestoy, Davis and Duff 1996), threshold pivoting (Duff and Reid
 * 1984) and two steps of refinement. The columns of b share one factorisation. A matrix-free operator is solved by
 * GMRES, and is refused if 10,000 products leave a residual above 1e-10 of b.
 *
 * @example
 * ```ts
 * import { toArray } from "@lieflow/lieflow";
 * import { linearSolve } from "@lieflow/lieflow/linalg";
 * import assert from "node:assert";
 *
 * assert.deepStrictEqual(toArray(linearSolve([[0, 2], [1, 0]], [6, 5])), [5, 3]);
 * ```
 */
export function linearSolve<Input extends ArrayInput, B extends ArrayInput>(A: Input, b: B): ArrayOfAll<[Input, B]>;
/** Solves Ax = b for an operator A, by sparse LU, or by GMRES if it is matrix-free. Throws a `RangeError` if A is singular. */
export function linearSolve<Input extends OperatorInput, B extends ArrayInput>(A: Input, b: B): ArrayOfAll<[Input, B]>;
export function linearSolve(A: OperatorInput, b: ArrayInput): NumericArray {
  checkArguments("linearSolve", arguments, 2);
  const action = "solve the linear system";
  if (isAnyOperator(A)) {
    return toView(solveOperator(toOperator(A, "A", action), toMatrixOrVector(b, "b", action), action));
  }
  return toView(solveFactored(factor(toModerateSquare(A, { action })), toMatrixOrVector(b, "b", action), action));
}

/** The inverse of a square matrix. Throws a `RangeError` if it is singular. */
export function inverse<Input extends ArrayInput>(A: Input): ArrayOf<Input> {
  checkArguments("inverse", arguments, 1);
  const matrix = toModerateSquare(A, { action: "invert" });
  return toView(solveFactored(factor(matrix), denseIdentity(matrix.shape[0]), "invert"));
}

/** The determinant of a square matrix. */
export function determinant<Input extends ArrayInput>(A: Input): ScalarOf<Input> {
  checkArguments("determinant", arguments, 1);
  const solver = factor(toModerateSquare(A, { action: "take the determinant" }));
  return toScalar(solver.determinant(), solver.complex);
}
