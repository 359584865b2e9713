/** Linear systems with Newton's matrix λM − J, for the real and complex shifts λ of a stiff method. */
import { LuSolver } from "../linalg/dense/lu.ts";
import { addScaled, norm, scale } from "../linalg/flat/vector.ts";
import { Gmres, type Product } from "../linalg/iterative/gmres.ts";
import { IncompleteLu } from "../linalg/iterative/incomplete_lu.ts";
import { eliminationPlan } from "../linalg/sparse_lu/plan.ts";
import { SparseLu } from "../linalg/sparse_lu/sparse_lu.ts";
import type { Workspace } from "../wasm/workspace.ts";
import type { Context } from "../core/context.ts";
import { addImage, type Entries, fullPattern, SMALL, spreadOver } from "./jacobian/entries.ts";
import type { LinearSolver } from "./newton.ts";
import type { SparsePattern } from "../linalg/operator/pattern.ts";
import { unitePatterns } from "../linalg/operator/sparse_matrix.ts";

/** Factors with more entries than this, or as in three dimensions with this much fill and work, are left incomplete. */
const MOST_ENTRIES = 5e7, HEAVY_FILL = 50, HEAVY_WORK = 2e9;
/** GMRES lowers the residual to this share of the tolerance or of its first size, and always tenfold. */
const KRYLOV_SHARE = 1e-4;
const RESTART = 40, MOST_PRODUCTS = 400;
/** About the products in one solve by GMRES, and the passes over a vector in each, for estimates of the work. */
const USUAL_PRODUCTS = 20, USUAL_PASSES = 15;

/** Solves with λM − J. */
export interface ShiftedSolver extends LinearSolver {
  /** The real part of the λ that it is prepared for. */
  readonly re: number;
  /** Prepares for λ = re + i·im and the latest J, unless it is for a λ within the share `slack`. False if singular. */
  shift(re: number, im: number, slack: number): boolean;
}

/** About the multiplications of a product with J, of a real factorisation and of a real solve. */
export type Work = Readonly<Record<"product" | "factor" | "solve", number>>;

interface Factors extends LinearSolver {
  factor(re: Float64Array, im?: Float64Array): boolean;
}

/** What is allocated for one pattern. */
interface Storage {
  readonly pattern: SparsePattern;
  /** J, M and the two parts of λM − J, all in the order of the pattern. */
  readonly arrays: Float64Array[];
  readonly incomplete: boolean;
}

function denseFactors(workspace: Workspace, size: number, complex: boolean): Factors {
  const lu = new LuSolver(size, complex, workspace);
  return {
    factor(re, im) {
      lu.factors.set(re);
      if (im) lu.factors.set(im, re.length);
      return lu.factor(lu.factors);
    },
    solve: (x) => lu.solve(x, x, 1),
  };
}

function isTooFull(pattern: SparsePattern): boolean {
  const { entryCount = 0, work = 0 } = eliminationPlan(pattern) ?? {};
  return entryCount > MOST_ENTRIES || (entryCount > HEAVY_FILL * pattern.columns.length && work > HEAVY_WORK);
}

/** The matrices M and J. It solves by LU factors if J has entries and the factors fit, and otherwise by GMRES. */
export class Pencil {
  /** The error that each entry may have, by which GMRES weighs them. The owner keeps it up to date. */
  readonly allowances: Float64Array;
  readonly #context: Context;
  readonly #mass?: Entries;
  readonly #store: Workspace;
  #storage!: Storage;
  #product?: Product;
  #version = 0;

  constructor(context: Context, size: number, mass?: Entries) {
    this.#context = context;
    this.#mass = mass;
    this.#store = context.workspace.child();
    this.allowances = context.workspace.floats(size);
  }

  /** Whether it solves by GMRES. */
  get iterates(): boolean {
    return this.#product !== undefined || this.#storage.incomplete;
  }

  /** What its operations cost. */
  get work(): Work {
    const { pattern, incomplete } = this.#storage, { size } = pattern, product = pattern.columns.length;
    const plan = size > SMALL && !incomplete ? eliminationPlan(pattern) : undefined, once = plan?.entryCount ?? product;
    const solve = this.iterates ? USUAL_PRODUCTS * (once + product + USUAL_PASSES * size) : once;
    return { product, factor: plan?.work ?? product * Math.min(size, SMALL) / 3, solve };
  }

  /** The latest J, or what resembles it. */
  get entries(): Entries {
    return { pattern: this.#storage.pattern, values: this.#storage.arrays[0] };
  }

  /** Takes a new J. If its `product` is given, `entries` need only resemble it. */
  set(entries: Entries, product?: Product): void {
    this.#version++;
    this.#product = product;
    if (this.#storage && spreadOver(this.#storage.arrays[0], this.#storage.pattern, entries)) return;
    const { size, columns } = entries.pattern, mass = this.#mass, small = size <= SMALL;
    const pattern = small
      ? fullPattern(size)
      : unitePatterns(size, [entries.pattern, mass?.pattern, this.#storage?.pattern]);
    this.#store.release();
    const arrays = this.#store.several(4, pattern.columns.length);
    this.#storage = { pattern, arrays, incomplete: !small && columns.length < size * size && isTooFull(pattern) };
    spreadOver(arrays[0], pattern, entries);
    if (mass) spreadOver(arrays[1], pattern, mass);
    else for (let i = 0; i < size; i++) arrays[1][pattern.columns.indexOf(i, pattern.starts[i])] = 1;
  }

  /** A solver for real shifts and vectors, or for complex ones. */
  solver(complex: boolean): ShiftedSolver {
    let storage: Storage | undefined, factors: Factors, iterate: ((x: Float64Array) => void) | undefined;
    let version = -1, regular = false;
    const shift = Float64Array.of(NaN, NaN);
    return {
      get re() {
        return shift[0];
      },
      shift: (re, im, slack) => {
        if (regular && version === this.#version && Math.abs(re - shift[0]) <= slack * Math.abs(shift[0])) return true;
        if (storage !== this.#storage) factors = this.#allocate(storage = this.#storage, complex);
        version = this.#version, shift[0] = re, shift[1] = im;
        return regular = this.#factor(factors, re, im, complex);
      },
      solve: (x) => {
        if (!this.iterates) return factors.solve(x);
        (iterate ??= this.#krylov(complex, shift, (x) => factors.solve(x)))(x);
      },
    };
  }

  #allocate({ pattern, incomplete }: Storage, complex: boolean): Factors {
    if (incomplete) return new IncompleteLu(this.#store, pattern);
    return pattern.size <= SMALL
      ? denseFactors(this.#store, pattern.size, complex)
      : new SparseLu(this.#store, pattern, complex);
  }

  #factor(factors: Factors, shiftRe: number, shiftIm: number, complex: boolean): boolean {
    const { arrays, incomplete } = this.#storage, j = arrays[0], m = arrays[1], re = arrays[2], im = arrays[3];
    // Incomplete factors are real. A real shift of the same size preconditions a complex one well.
    const real = incomplete ? Math.sign(shiftRe) * Math.hypot(shiftRe, shiftIm) : shiftRe;
    for (let p = 0; p < j.length; p++) re[p] = real * m[p] - j[p];
    if (!complex || incomplete) return factors.factor(re);
    for (let p = 0; p < j.length; p++) im[p] = shiftIm * m[p];
    return factors.factor(re, im);
  }

  /** GMRES on the system that is preconditioned from the left, so that its residual is close to the error. */
  #krylov(complex: boolean, shift: Float64Array, precondition: (x: Float64Array) => void): (x: Float64Array) => void {
    const { workspace, stats } = this.#context;
    const { allowances } = this;
    const n = allowances.length;
    const length = complex ? 2 * n : n;
    const gmres = new Gmres(workspace, length, complex, RESTART), [v, image] = workspace.several(2, length);

    function weigh(x: Float64Array): void {
      precondition(x);
      for (let at = 0; at < length; at += n) for (let i = 0; i < n; i++) x[at + i] /= allowances[i];
    }
    function unweigh(out: Float64Array, x: Float64Array): void {
      for (let at = 0; at < length; at += n) for (let i = 0; i < n; i++) out[at + i] = x[at + i] * allowances[i];
    }
    const apply: Product = (out, x) => {
      const mass = this.#mass;
      stats.products++;
      unweigh(v, x);
      if (mass) image.fill(0);
      for (let at = 0; mass && at < length; at += n) addImage(image, 1, mass, v, at);
      scale(out, shift[0], shift[1], mass ? image : v);
      for (let at = 0; at < length; at += n) {
        if (this.#product) this.#product(image.subarray(at, at + n), v.subarray(at, at + n));
        else addImage(out, -1, this.entries, v, at);
      }
      if (this.#product) addScaled(out, -1, 0, image);
      weigh(out);
    };
    return (x) => {
      weigh(x);
      const size = norm(x), tolerance = Math.min(size / 10, KRYLOV_SHARE * Math.max(size, Math.sqrt(n)));
      // Newton's iteration then fails, and a shorter step has an easier system.
      if (!gmres.solve(x, apply, tolerance, MOST_PRODUCTS)) x.fill(NaN);
      unweigh(x, x);
    };
  }
}
