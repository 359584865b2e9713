import { checkArguments } from "../../array/arguments.ts";
import { checkInteger, checkNumber, checkOptions } from "../../array/checks.ts";
import { type Dense, realView, toView, zeros } from "../../array/dense.ts";
import { toDense, toVector, tryRead } from "../../array/input.ts";
import type { ArrayInput, ComplexArray, RealArray, RealInput } from "../../array/types.ts";
import { denseExponential } from "../../linalg/expm/exponential.ts";
import { expmv } from "../../linalg/expmv.ts";
import { isOperator, type Operator } from "../../linalg/operator/operator.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import { scale } from "../../linalg/flat/vector.ts";
import type { PauliSum } from "../../quantum/pauli.ts";
import { FREE_DIMENSION, LieBasis, MAX_BASIS_DOUBLES } from "./bracket_space.ts";
import { checkSameLevels, levelsOf, readGenerators } from "./generators.ts";
import { MatrixSpace } from "./matrix_space.ts";
import { PauliSpace } from "./pauli_space.ts";
import { MagnusPolynomials } from "./polynomials.ts";
import type { Truncation } from "./word_series.ts";
import { INSPECT } from "../../array/print.ts";

const MAX_DEPTH = 12, MAX_DEGREE = 20;
/** The most rows of a matrix that is taken or given. */
const MAX_LEVELS = 1024;

/** The Hamiltonian H(t) = A + d(t)B, and where to cut its Magnus series. */
export interface CompileMagnusSpec {
  /** The drift: a Hermitian matrix or operator. If both A and B come from `pauliSum`, no matrix is formed. */
  A: ArrayInput | Operator;
  /** The operator that the drive multiplies. */
  B: ArrayInput | Operator;
  /** k_M, the most factors in a commutator: from 1 to 12. Default 8. */
  depth?: number;
  /** Γ, the highest power of t: from 1 to 20. Default `depth + 2`, the least that keeps an even depth's full order. */
  degree?: number;
  /** m, the highest derivative of the drive. Default `degree - 1`; higher ones could not enter. */
  derivatives?: number;
  /** A commutator joins the basis if this much of it is new, where A and B have size 1. Default 1e-9. */
  tolerance?: number;
}

/**
 * The exponent M = Σ a_μ(t, d) L_μ of one step U = exp(−iM) from 0 to t. Each call takes the drive as the list `d` of its
 * derivatives at time 0, d(t) = Σ d_γ t^γ/γ!. Missing ones are zero. The series converges if ∫‖H‖dt < π.
 */
export interface CompiledMagnus {
  /** k_M. */
  readonly depth: number;
  /** Γ. */
  readonly degree: number;
  /** m. */
  readonly derivatives: number;
  /** The number of elements L_μ of the Lie basis. */
  readonly dimension: number;
  /** The number of monomials in (t, d). */
  readonly monomials: number;
  /** L_μ as a matrix. The elements are Hermitian, and tr(L_μ L_ν) is δ_μν times the number of rows. */
  basis(index: number): ComplexArray;
  /** The coefficients a_μ. */
  coefficients(t: number, d: RealInput): RealArray;
  /** The share of the commutators of depth k_M in the coefficients. It does not see what `degree` cuts off. */
  lastTerm(t: number, d: RealInput): RealArray;
  /** Row μ holds the derivatives of a_μ by t, d_0, …, d_m. */
  jacobian(t: number, d: RealInput): RealArray;
  /** The matrix M. */
  exponent(t: number, d: RealInput): ComplexArray;
  /** The matrix exp(−iM). */
  propagator(t: number, d: RealInput): ComplexArray;
  /** exp(−iM) times a state vector. With Pauli sums it needs no matrix. */
  evolve(t: number, d: RealInput, state: ArrayInput): ComplexArray;
}

const EVALUATE = "evaluate the Magnus polynomials";

class Compiled implements CompiledMagnus {
  readonly depth: number;
  readonly degree: number;
  readonly derivatives: number;
  readonly dimension: number;
  readonly monomials: number;
  readonly #space: MatrixSpace | PauliSpace;
  readonly #levels: number;
  readonly #basis: LieBasis;
  readonly #polynomials: MagnusPolynomials;
  readonly #drive: Float64Array;

  constructor(space: MatrixSpace | PauliSpace, levels: number, truncation: Truncation, tolerance: number) {
    ({ depth: this.depth, degree: this.degree, derivatives: this.derivatives } = truncation);
    this.#space = space;
    this.#levels = levels;
    this.#basis = new LieBasis(space, this.depth, tolerance);
    this.#polynomials = new MagnusPolynomials(this.#basis, truncation, false);
    this.#drive = new Float64Array(this.derivatives + 1);
    this.dimension = this.#basis.length;
    this.monomials = this.#polynomials.terms;
  }

  basis(index: number): ComplexArray {
    const unit = new Float64Array(this.dimension);
    unit[checkInteger("give an element of the basis", "index", index, 0, this.dimension - 1)] = 1;
    return toView(this.#matrix(unit));
  }

  coefficients(t: number, d: RealInput): RealArray {
    return realView(this.#evaluate(t, d));
  }

  lastTerm(t: number, d: RealInput): RealArray {
    return realView(this.#evaluate(t, d, this.depth));
  }

  jacobian(t: number, d: RealInput): RealArray {
    this.#load(t, d);
    const count = this.derivatives + 2, result = zeros([this.dimension, count]), [a, b] = this.#basis.scales;
    const column = new Float64Array(this.dimension);
    const fill = (j: number, rates: Float64Array) => {
      this.#polynomials.differentiate(column, rates);
      column.forEach((x, row) => result.data[row * count + j] = x);
    };
    const byTime = new Float64Array(count).fill(a, 0, 1);
    for (let gamma = 0, factor = b; gamma <= this.derivatives; factor *= t / ++gamma) {
      byTime[gamma + 1] = (gamma + 1) * factor * this.#drive[gamma];
      fill(gamma + 1, byTime.map((_, j) => j === gamma + 1 ? factor * t : 0));
    }
    fill(0, byTime);
    return toView(result);
  }

  exponent(t: number, d: RealInput): ComplexArray {
    return toView(this.#matrix(this.#evaluate(t, d)));
  }

  propagator(t: number, d: RealInput): ComplexArray {
    const exponent = this.#matrix(this.#evaluate(t, d));
    scale(exponent.data, 0, -1, exponent.data);
    return toView(denseExponential(exponent));
  }

  evolve(t: number, d: RealInput, state: ArrayInput): ComplexArray {
    const vector = toDense(state, "state", { action: "evolve a state", shape: [this.#levels], complex: true });
    const space = this.#space, x = this.#basis.expand(this.#evaluate(t, d));
    const asStrings = space instanceof PauliSpace && (this.#levels > MAX_LEVELS || space.length < this.#levels);
    const exponent = asStrings ? space.sum(x) : toView(space.matrix(x));
    return expmv(exponent, toView<ComplexArray>(vector), { t: { im: -1 } });
  }

  [INSPECT](): string {
    const { depth, degree, derivatives, dimension, monomials } = this;
    const facts = Object.entries({ depth, degree, derivatives, dimension, monomials });
    return `CompiledMagnus { ${facts.map((fact) => fact.join(": ")).join(", ")} }`;
  }

  #load(t: number, d: RealInput): void {
    checkNumber(EVALUATE, "t", t);
    const drive = this.#drive, { variables } = this.#polynomials, [a, b] = this.#basis.scales;
    if (!tryRead({ shape: [drive.length], complex: false, data: drive }, d) || !allFinite(drive)) {
      const given = toVector(d, "d", { action: EVALUATE });
      if (given.length > drive.length) {
        throw new RangeError(
          `Cannot ${EVALUATE}: d has ${given.length} entries, but they were compiled for ${drive.length}. ` +
            `Compile with derivatives: ${given.length - 1}`,
        );
      }
      drive.fill(0).set(given);
    }
    variables[0] = a * t;
    for (let gamma = 0, factor = b * t; gamma < drive.length; factor *= t / ++gamma) {
      variables[gamma + 1] = factor * drive[gamma];
    }
  }

  #evaluate(t: number, d: RealInput, depth?: number): Float64Array {
    this.#load(t, d);
    const out = new Float64Array(this.dimension);
    this.#polynomials.evaluate(out, 0, depth);
    if (allFinite(out)) return out;
    throw new RangeError(`Cannot ${EVALUATE}: they overflow at t = ${t}. The series needs ∫‖H‖dt < π`);
  }

  #matrix(coefficients: Float64Array): Dense {
    if (this.#levels > MAX_LEVELS) {
      throw new RangeError(
        `Cannot form a matrix of ${this.#levels} rows: the limit is ${MAX_LEVELS}. Use evolve() on a state`,
      );
    }
    return this.#space.matrix(this.#basis.expand(coefficients));
  }
}

function isPauliSum(value: unknown): value is PauliSum {
  return isOperator(value) && "strings" in value;
}

function spaceOf(action: string, { A, B }: CompileMagnusSpec, depth: number): MatrixSpace | PauliSpace {
  if (isPauliSum(A) && isPauliSum(B)) {
    checkSameLevels(action, A.size, B.size);
    if (A.hermitian && B.hermitian) return new PauliSpace(A, B, depth, action);
    throw new RangeError(`Cannot ${action}: ${A.hermitian ? "B" : "A"} is not Hermitian, for a coefficient is complex`);
  }
  const levels = Math.max(levelsOf(A), levelsOf(B));
  const most = Math.min(MAX_LEVELS, Math.floor(Math.sqrt(MAX_BASIS_DOUBLES / FREE_DIMENSION[depth])));
  if (levels <= most) return new MatrixSpace(...readGenerators(action, A, B));
  throw new RangeError(
    `Cannot ${action}: the matrices have ${levels} rows, but the limit at depth ${depth} is ${most}. ` +
      "Give both A and B as pauliSum(), or lower the depth",
  );
}

/**
 * Compiles the Magnus series of H(t) = A + d(t)B into polynomials over a Lie basis, once for all drives (dos Santos and
 * Kokkelmans 2025). One step has the error O(t^(depth + 3)) at an even depth, if `degree` is at least `depth + 2`.
 *
 * At an odd depth the error is O(t^(depth + 2)), and it is never better than O(t^(degree + 1)). Nothing checks that a
 * step is short enough for the series to converge.
 *
 * Matrices may have 1024 rows up to depth 7, 972 at depth 8, 544 at depth 10 and 299 at depth 12. The commutators of
 * Pauli sums may reach 945,000 strings at depth 8, 296,000 at depth 10 and 89,000 at depth 12, and their number times
 * the terms of A and B must stay below 2²⁴. Beyond 1024 rows, use `evolve` in place of `propagator`.
 *
 * @example
 * ```ts
 * import { compileMagnus } from "@lieflow/lieflow/control";
 * import { pauliSum } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const qubit = compileMagnus({ A: pauliSum({ Z: 1 }), B: pauliSum({ X: 1 }), depth: 8, degree: 10, derivatives: 3 });
 * assert.equal(qubit.dimension, 3);
 * // Under the constant drive 0.75 the qubit turns at the rate 1.25.
 * assert(Math.abs(qubit.propagator(0.2, [0.75]).re.get(0, 0) - Math.cos(0.25)) < 1e-15);
 * ```
 */
export function compileMagnus(options: CompileMagnusSpec): CompiledMagnus {
  checkArguments("compileMagnus", arguments, 1);
  const action = "compile the Magnus series";
  checkOptions(action, options, ["A", "B", "depth", "degree", "derivatives", "tolerance"]);
  const depth = checkInteger(action, "depth", options.depth ?? 8, 1, MAX_DEPTH);
  const degree = checkInteger(action, "degree", options.degree ?? depth + 2, 1, MAX_DEGREE);
  const derivatives = checkInteger(action, "derivatives", options.derivatives ?? degree - 1, 0, MAX_DEGREE);
  const small = (x: number) => x >= 1e-14 && x < 1;
  const tolerance = checkNumber(action, "tolerance", options.tolerance ?? 1e-9, "from 1e-14 to below 1", small);
  return new Compiled(spaceOf(action, options, depth), levelsOf(options.A), { depth, degree, derivatives }, tolerance);
}
