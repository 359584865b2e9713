/**
 * Linear systems with the generator G of a master equation. G is singular, so they are posed with
 * G̃X = GX − c·Tr(X)·|0⟩⟨0|, which equals G on matrices without trace, and is regular just if the steady state is unique.
 */
import type { Complex } from "../../array/types.ts";
import { type Context, plainContext } from "../../core/context.ts";
import { denseTrace } from "../../linalg/dense/dense_ops.ts";
import { addScaled, norm } from "../../linalg/flat/vector.ts";
import { Gmres, type Product } from "../../linalg/iterative/gmres.ts";
import type { BoundOperator } from "../../linalg/operator/bound_operator.ts";
import type { Operator } from "../../linalg/operator/operator.ts";
import { kronOf } from "../../linalg/operator/operator_algebra.ts";
import { complexMatrixOf } from "../../linalg/operator/operator_use.ts";
import { SparseMatrix } from "../../linalg/operator/sparse_matrix.ts";
import { eliminationPlan } from "../../linalg/sparse_lu/plan.ts";
import { SparseLu } from "../../linalg/sparse_lu/sparse_lu.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { fold, realForm, unfold } from "./real_form.ts";
import { plainSum, sparseSumAt } from "./jumps.ts";
import { Sylvester } from "./sylvester.ts";
import { effectiveGenerator, type OpenSystem } from "./system.ts";
import type { SparsePattern } from "../../linalg/operator/pattern.ts";

/** The iteration costs about this many real multiplications for each cubed level. An LU that needs fewer is taken. */
const ITERATION_WORK = 10_000, ALWAYS_FACTORED = 8e8;
/** The most entries of LU factors. The analysis is spared a generator with many entries, in all and in each row. */
const MOST_FACTOR_ENTRIES = 2 ** 26, MANY_ENTRIES = 2 ** 19, MANY_IN_ROW = 10;
/** A Krylov space holds up to this many doubles, within the two dimensions. */
const ROOM = 2 ** 26, LEAST_DIMENSION = 20, MOST_DIMENSION = 250, MOST_PRODUCTS = 2000;
/** The residual that the iteration aims at, and the largest that it accepts, relative to the right-hand side. */
const AIM = 1e-13, ACCEPTED = 1e-9;

/** A regular map of planar complex matrices. */
export interface Inverse {
  /** Applies the map itself. */
  readonly apply: Product;
  /** Replaces x by its preimage. It returns false if none is found. */
  solve(x: Float64Array): boolean;
  /** Whether it solves by an iteration, which may fail on a map that is regular. */
  readonly iterates: boolean;
}

/** Adds −c·Tr(X) to the first entry of `out`. */
export function subtractTrace(out: Float64Array, X: Float64Array, n: number, c: number): void {
  const { re, im } = denseTrace({ shape: [n, n], complex: true, data: X });
  out[0] -= c * re, out[n * n] -= c * im;
}

/** Prepares GMRES for matrices of order n. Without `complex` it takes real combinations, which stay Hermitian. */
export function iteration(
  workspace: Workspace,
  n: number,
  complex: boolean,
  aim = AIM,
): (apply: Product, precondition: Product) => Inverse {
  const length = 2 * n * n, dimension = Math.max(LEAST_DIMENSION, Math.min(MOST_DIMENSION, Math.floor(ROOM / length)));
  const gmres = new Gmres(workspace, length, complex, dimension), [b, guess, misfit] = workspace.several(3, length);
  return (apply, precondition) => ({
    apply,
    iterates: true,
    solve(x) {
      b.set(x);
      gmres.solve(x, (out, v) => (precondition(guess, v), apply(out, guess)), aim * norm(b), MOST_PRODUCTS);
      precondition(guess, x);
      x.set(guess);
      apply(misfit, x);
      addScaled(misfit, -1, 0, b);
      return norm(misfit) <= Math.max(ACCEPTED, 1e3 * aim) * norm(b);
    },
  });
}

/** The value of the constant K = −iH − ½ΣL†L. */
function constantGenerator(system: OpenSystem, context: Context): SparseMatrix {
  const { items, bind } = effectiveGenerator(system), { size: n } = system;
  if (items?.every(({ operator }) => operator.entries)) return sparseSumAt(items, "H", 0);
  const data = context.workspace.floats(2 * n * n);
  bind(context)(data, 0);
  return SparseMatrix.fromDense({ shape: [n, n], complex: true, data });
}

/** The inverse from an approximate one. Pivots that keep factors sparse may lose a few digits, which a correction wins back. */
function corrected(
  apply: Product,
  solve: ((x: Float64Array) => void) | undefined,
  [b, misfit]: Float64Array[],
): Inverse {
  return {
    apply,
    iterates: false,
    solve(x) {
      if (!solve) return false;
      b.set(x);
      solve(x);
      apply(misfit, x);
      addScaled(misfit, -1, 0, b);
      solve(misfit);
      addScaled(x, -1, 0, misfit);
      return norm(x) < Infinity;
    },
  };
}

/** Inverts G̃ for a system that does not depend on time: by a sparse LU if that is cheap, and else by an iteration. */
export class Resolvent {
  readonly #workspace: Workspace;
  readonly #n: number;
  /** The mean rate of the jumps. */
  readonly #c: number;
  readonly #K: SparseMatrix;
  readonly #G: Operator;
  readonly #bound: BoundOperator;
  /** Whether G has so few entries that its factors are worth planning. */
  readonly #sparse: boolean;

  constructor(workspace: Workspace, system: OpenSystem) {
    const { size: n } = system, context = plainContext(workspace), K = constantGenerator(system, context);
    const jumps = system.jumps.map(({ at }) => at(0));
    let loss = 0;
    K.forEach((i, j, re) => loss -= i === j ? 2 * re : 0);
    this.#workspace = workspace, this.#n = n, this.#K = K, this.#c = loss > 0 ? loss / n : 1;
    this.#G = plainSum(
      [kronOf([K, n]), kronOf([n, K.conjugate()]), ...jumps.map((L) => kronOf([L, L.conjugate()]))],
      n * n,
    );
    this.#bound = this.#G.bind(context, true);
    this.#sparse =
      jumps.reduce((sum, L) => sum + L.count ** 2, 2 * n * K.count) <= Math.max(MANY_ENTRIES, MANY_IN_ROW * n * n);
  }

  /** G̃⁻¹ on Hermitian matrices, which is a real problem. It lives in the given workspace. */
  onHermitian(workspace: Workspace): Inverse {
    const n = this.#n, M = this.#sparse ? realForm(this.#entries(), n) : undefined, zero = { re: 0, im: 0 };
    if (!M || !this.#affords(M.compressed.pattern, 1)) return this.#iterated(workspace, false)(zero);
    const lu = new SparseLu(workspace, M.compressed.pattern, false), folded = workspace.floats(n * n);
    const solve = (x: Float64Array) => (fold(folded, x, n), lu.solve(folded), unfold(x, folded, n));
    return corrected(
      this.#product(zero),
      lu.factor(M.compressed.re) ? solve : undefined,
      workspace.several(2, 2 * n * n),
    );
  }

  /** Prepares (G̃ − s)⁻¹ for any s. Each inverse is valid until the next is asked for. */
  shifted(): (s: Complex) => Inverse {
    const workspace = this.#workspace, size = this.#n ** 2, entries = this.#sparse ? this.#entries() : undefined;
    const pattern = entries && SparseMatrix.collect(size, false, (add) => {
      entries.forEach((i, j) => add(i, j, 1, 0));
      for (let i = 0; i < size; i++) add(i, i, 1, 0);
    }).compressed.pattern;
    if (!pattern || !this.#affords(pattern, 4)) return this.#iterated(workspace, true);
    const lu = new SparseLu(workspace, pattern, true), [re, im] = workspace.several(2, pattern.columns.length);
    const spare = workspace.several(2, 2 * size);
    function add(i: number, j: number, x: number, y: number): void {
      const at = pattern!.find(i, j);
      re[at] += x, im[at] += y;
    }
    return (s) => {
      re.fill(0), im.fill(0);
      entries.forEach(add);
      for (let i = 0; i < size; i++) add(i, i, -s.re, -s.im);
      return corrected(this.#product(s), lu.factor(re, im) ? (x) => lu.solve(x) : undefined, spare);
    };
  }

  /** The entries of G̃. */
  #entries(): SparseMatrix {
    const n = this.#n;
    const trace = SparseMatrix.collect(n * n, false, (add) => {
      for (let k = 0; k < n; k++) add(0, k * (n + 1), 1, 0);
    });
    return SparseMatrix.sum([this.#G, trace], [1, -this.#c], [0, 0]);
  }

  /** Whether to factor, if each multiplication costs `price` real ones. A pattern without a plan is singular at once. */
  #affords(pattern: SparsePattern, price: number): boolean {
    const { work = 0, entryCount = 0 } = eliminationPlan(pattern) ?? {};
    return price * work <= Math.max(ALWAYS_FACTORED, ITERATION_WORK * this.#n ** 3) &&
      entryCount <= MOST_FACTOR_ENTRIES;
  }

  #product(s: Complex): Product {
    return (out, x) => {
      this.#bound.apply(out, x);
      addScaled(out, -s.re, -s.im, x);
      subtractTrace(out, x, this.#n, this.#c);
    };
  }

  #iterated(workspace: Workspace, complex: boolean): (s: Complex) => Inverse {
    const between = new Sylvester(workspace, complexMatrixOf(this.#K), false, this.#c);
    const iterate = iteration(workspace, this.#n, complex);
    return (s) => iterate(this.#product(s), (out, x) => between.solve(out, x, s));
  }
}
