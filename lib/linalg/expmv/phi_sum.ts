/** Σ hᵏ φₖ(hA) vₖ: the solution at time h of x' = Ax + v₁ + s v₂ + (s²/2) v₃ + …, x(0) = 0. A may be singular. */
import { copy } from "../../array/dense.ts";
import { Discs, pointEnclosure } from "../operator/enclosure.ts";
import { exponentialInto } from "../expm/exponential.ts";
import { ExponentialAction } from "./exponential_action.ts";
import { encloseDense, FullAction } from "../operator/full_operator.ts";
import { largestMagnitude, rowNorm } from "../flat/norms.ts";
import { Pade } from "../expm/pade.ts";
import { phiFunctions } from "../expm/phi.ts";
import { orderCap, type PhiOptions } from "./phi_options.ts";
import { ExponentialFailure } from "./propagator.ts";
import { addProduct, sameEntries } from "../flat/real_vectors.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { LARGEST_DENSE, prefersMatrix } from "./matrix_or_action.ts";

/** The default tolerance of Krylov spaces. */
const PHI_RTOL = 1e-13;
/** Up to this ‖hA‖ the Taylor series on the vector is cheapest, and does not cancel. */
const SERIES_NORM = 1;
/** The largest block matrix from which the φₖ are tabulated. */
const TABLE_SIZE = 2048;
/** 1/k, as far as the series needs it. */
const RECIPROCALS = Float64Array.from({ length: 32 }, (_, k) => 1 / k);

/** A real matrix that its owner changes in place. */
export interface ChangingMatrix {
  /** The entries. */
  readonly a: Float64Array;
  /** Whether they are expected to stay as they are. */
  readonly steady: boolean;
}

/** What a sum is lent. A solve's `Context` is one. */
interface Host {
  readonly workspace: Workspace;
  readonly stats: { exponentials: number };
}

/** The last column of exp [[hA, hᵖvₚ, …, hv₁], [0, shift]], for one p (Al-Mohy and Higham 2011). */
class Augmented {
  readonly #d: number;
  readonly #n: number;
  readonly #options: PhiOptions;
  readonly #matrix: Float64Array;
  readonly #column: Float64Array;
  readonly #pade?: Pade;
  readonly #krylov?: { exponential: ExponentialAction; action: FullAction; discs: Discs };

  constructor(workspace: Workspace, d: number, p: number, options: PhiOptions) {
    const n = d + p, { method = "auto", degrees, iterations } = options, maxProducts = 1000 + 50 * n;
    this.#d = d, this.#n = n, this.#options = options;
    this.#matrix = workspace.floats(n * n);
    this.#column = workspace.floats(n);
    if (degrees) this.#pade = new Pade(n, degrees, workspace);
    if (method !== "arnoldi" && !(method === "auto" && n > LARGEST_DENSE.krylov)) return;
    this.#krylov = {
      exponential: new ExponentialAction(workspace, n, false, { method: "arnoldi", iterations, maxProducts }),
      action: new FullAction(this.#matrix, n, pointEnclosure()),
      discs: new Discs(n),
    };
  }

  sum(out: Float64Array, a: Float64Array, h: number, vectors: readonly Float64Array[]): void {
    const d = this.#d, n = this.#n, matrix = this.#matrix, column = this.#column;
    // An accurate exponential gets columns of size 1, whatever the units. A rough one has its order only if the whole
    // matrix shrinks with h.
    const rough = orderCap(this.#options) < Infinity, shift = rough ? h : 1, ratio = h / shift;
    let size = 0;
    for (let k = 0, power = h; k < n - d; k++, power *= h) {
      size = Math.max(size, Math.abs(power) * largestMagnitude(vectors[k]));
    }
    if (!(size > 0)) return void out.fill(size);
    const unit = rough ? 1 : size;
    matrix.fill(0);
    for (let i = 0; i < d; i++) {
      for (let j = 0; j < d; j++) matrix[i * n + j] = h * a[i * d + j];
      for (let k = 0, power = h; k < n - d; k++, power *= ratio) {
        matrix[i * n + n - 1 - k] = power * vectors[k][i] / unit;
      }
    }
    for (let i = d; i < n - 1; i++) matrix[i * n + i + 1] = shift;
    this.#lastColumn();
    for (let i = 0; i < d; i++) out[i] = unit * column[i];
  }

  #lastColumn(): void {
    const n = this.#n, matrix = this.#matrix, column = this.#column, { method, rtol = PHI_RTOL } = this.#options;
    if (this.#krylov) {
      const { exponential, action, discs } = this.#krylov, range = encloseDense(matrix, n, discs, action.enclosure);
      if (method === "arnoldi" || !prefersMatrix({}, n, n * n, range, 1, 0, 1)) {
        column.fill(0)[n - 1] = 1;
        try {
          return exponential.apply(column, action, 1, 0, rtol);
        } catch (thrown) {
          // After so many products, the matrix is the cheaper way.
          if (!(thrown instanceof ExponentialFailure)) throw thrown;
        }
      }
    }
    if (this.#pade) this.#pade.exponential(matrix, matrix);
    else exponentialInto(matrix, matrix, n, false);
    for (let i = 0; i < n; i++) column[i] = matrix[i * n + n - 1];
  }
}

/** Sums of φ functions of one matrix. Give each length of step its own, since a steady matrix is tabulated for one. */
export class PhiSum {
  readonly #host: Host;
  readonly #source: ChangingMatrix;
  readonly #options: PhiOptions;
  readonly #automatic: boolean;
  readonly #d: number;
  readonly #term: Float64Array;
  readonly #next: Float64Array;
  readonly #augmented: Augmented[] = [];
  /** φ₀(hA), φ₁(hA), … for the longest step so far. */
  #table?: { a: Float64Array; h: number; phis: Float64Array[] };

  /** `options` come from `readPhiOptions`. */
  constructor(host: Host, source: ChangingMatrix, options: PhiOptions = {}) {
    this.#host = host, this.#source = source, this.#options = options;
    this.#automatic = (options.method ?? "auto") === "auto";
    this.#d = Math.round(Math.sqrt(source.a.length));
    [this.#term, this.#next] = host.workspace.several(2, this.#d);
  }

  /** out = Σ hᵏ φₖ(hA) vectors[k − 1], or NaN if something is not finite. `out` is none of the vectors. */
  sum(out: Float64Array, h: number, vectors: readonly Float64Array[]): void {
    const { a, steady } = this.#source, d = this.#d, p = vectors.length;
    if (steady && this.#automatic && this.#fromTable(out, h, vectors)) return;
    this.#host.stats.exponentials++;
    const norm = Math.abs(h) * rowNorm(a, d);
    if (this.#automatic && norm <= SERIES_NORM) this.#series(out, h, vectors, norm);
    else (this.#augmented[p] ??= new Augmented(this.#host.workspace, d, p, this.#options)).sum(out, a, h, vectors);
  }

  /** The Taylor series of x, whose derivatives obey xₖ = A xₖ₋₁ + vₖ. */
  #series(out: Float64Array, h: number, vectors: readonly Float64Array[], norm: number): void {
    const { a } = this.#source, d = this.#d, p = vectors.length;
    let count = p, term = this.#term, next = this.#next;
    for (let bound = norm / 2; bound > Number.EPSILON / 4; count++) bound *= norm * RECIPROCALS[count - p + 3];
    if (d === 2) return planarSeries(out, a, h, vectors, count);
    copy(term, vectors[0]);
    for (let i = 0; i < d; i++) out[i] = term[i] *= h;
    for (let k = 2, power = h; k <= count; k++) {
      const weight = h * RECIPROCALS[k], swap = term;
      power *= weight;
      for (let i = 0; i < d; i++) next[i] = k <= p ? power * vectors[k - 1][i] : 0;
      addProduct(next, weight, a, term);
      for (let i = 0; i < d; i++) out[i] += next[i];
      term = next, next = swap;
    }
  }

  /** Uses the table if it fits, after making it if the step is the longest yet. */
  #fromTable(out: Float64Array, h: number, vectors: readonly Float64Array[]): boolean {
    const { a } = this.#source, d = this.#d, p = vectors.length;
    if ((p + 1) * d > TABLE_SIZE) return false;
    if (!this.#table || Math.abs(h) > Math.abs(this.#table.h) || this.#table.phis.length <= p) {
      this.#host.stats.exponentials++;
      const phis = phiFunctions({ shape: [d, d], complex: false, data: a.map((x) => h * x) }, p);
      this.#table = { a: a.slice(), h, phis: phis.map(({ data }) => data) };
    }
    const table = this.#table;
    if (h !== table.h || !sameEntries(a, table.a)) return false;
    for (let i = 0; i < d; i++) out[i] = 0;
    for (let k = 0, power = h; k < p; k++, power *= h) addProduct(out, power, table.phis[k + 1], vectors[k]);
    return true;
  }
}

/** The series in scalars, for a 2×2 matrix. */
function planarSeries(
  out: Float64Array,
  a: Float64Array,
  h: number,
  vectors: readonly Float64Array[],
  count: number,
): void {
  const a00 = h * a[0], a01 = h * a[1], a10 = h * a[2], a11 = h * a[3];
  let x = 0, y = 0, sumX = 0, sumY = 0;
  for (let k = 1, power = h, weight = 1; k <= count; k++, power *= h) {
    const nextX = a00 * x + a01 * y;
    y = a10 * x + a11 * y, x = nextX;
    if (k <= vectors.length) x += power * vectors[k - 1][0], y += power * vectors[k - 1][1];
    weight *= RECIPROCALS[k];
    sumX += weight * x, sumY += weight * y;
  }
  out[0] = sumX, out[1] = sumY;
}
