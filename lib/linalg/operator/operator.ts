/**
 * Linear operators that are known by their action on a vector. An `Operator` is an immutable description. Binding it to
 * a workspace gives a `BoundOperator`, which owns the scratch space and allocates nothing when it is applied.
 */
import type { SparseMatrix } from "./sparse_matrix.ts";
import type { BoundOperator, Host } from "./bound_operator.ts";

/**
 * A constant square operator, such as a sparse matrix. It can stand wherever a generator or a Hamiltonian is asked for.
 * `Operator<false>` is known to be real, and `Operator<true>` to be complex.
 */
export interface Operator<IsComplex extends boolean = boolean> {
  /** The number of rows, and of columns. */
  readonly size: number;
  /** Whether it can turn a real vector into a complex one. */
  readonly complex: IsComplex;
  /** Whether it is known to equal its adjoint. */
  readonly hermitian: boolean;
  /** @internal About the number of multiplications in a product. Without it, no matrix is formed unless asked for. */
  readonly work?: number;
  /** @internal Prepares for real or for complex vectors. A real operator serves both, a complex one only the latter. */
  bind(host: Host, complex: boolean): BoundOperator;
  /** @internal Its entries, if they are known without applying it. */
  entries?(): SparseMatrix;
  /** @internal Σ (reₖ + i·imₖ)·operatorsₖ in one piece, for operators that share this very function. */
  readonly merge?: (operators: readonly Operator[], re: readonly number[], im: readonly number[]) => Operator;
}

/** The operator Σ wₖ·(sample k), for weights that change from step to step. */
export interface Combination extends BoundOperator {
  /**
   * Fixes the sum, with one weight for each sample, and updates `enclosure`. It is valid until a sample is replaced.
   * A sample with weight zero may never have been taken. `imaginary` is given only if complex weights were asked for.
   */
  set(weights: Float64Array, imaginary?: Float64Array): void;
}

/** Numbered places for values of a time-dependent operator, whose linear combinations cost no more than one value. */
export interface OperatorSamples {
  /** Keeps M(t) as sample k. */
  take(k: number, t: number): void;
  /** The work of a product with the latest sample, where that is known only once it is taken. */
  work?(): number | undefined;
  /** True if sample k is known to be Hermitian, which spares a test. */
  isHermitian?(k: number): boolean;
  /** A new combination, independent of the others. Call it while preparing, since it allocates. */
  combination(complexWeights: boolean): Combination;
  /** Whether `combination(true)` is supported. If not, the caller pairs two combinations with real weights. */
  readonly complexWeights?: boolean;
}

/** A square operator that depends on time, such as Σ fᵢ(t)Mᵢ or a kinetic part plus a potential. */
export interface TimeOperator {
  /** The number of rows, and of columns. */
  readonly size: number;
  /** Whether it can turn a real vector into a complex one. */
  readonly complex: boolean;
  /** Whether it is known to equal its adjoint at all times. */
  readonly hermitian: boolean;
  /** @internal True if it does not depend on time after all. */
  readonly constant?: boolean;
  /** @internal As in `Operator`. */
  readonly work?: number;
  /** @internal Times at which it may jump. */
  readonly stops?: readonly number[];
  /** @internal Prepares `count` samples, for real or for complex vectors. */
  samples(host: Host, complex: boolean, count: number): OperatorSamples;
}

/** Whether a value is a constant operator. */
export function isOperator(value: unknown): value is Operator {
  return typeof (value as Operator | undefined)?.bind === "function" && typeof value === "object";
}

/** Whether a value is a time-dependent operator. */
export function isTimeOperator(value: unknown): value is TimeOperator {
  return typeof (value as TimeOperator | undefined)?.samples === "function";
}

/** Whether a value is an operator of either sort, and so not an array. */
export function isAnyOperator(value: unknown): value is Operator | TimeOperator {
  return isOperator(value) || isTimeOperator(value);
}
