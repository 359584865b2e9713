/** OpenBLAS behind the `Backend` contract. LAPACK's arrays are column-major, with complex entries interleaved. */
import type { Backend } from "../linalg/dense/backend.ts";
import { heapBuffer } from "../wasm/heap.ts";
import { addressOf, openLibrary, type SharedLibrary, textAt } from "../platform/ffi.ts";

const SYMBOLS = {
  openblas_get_config: { parameters: [], result: "pointer" },
  cblas_dgemm: {
    // deno-fmt-ignore
    parameters: ["i32", "i32", "i32", "i32", "i32", "i32", "f64", "usize", "i32", "usize", "i32", "f64", "usize", "i32"],
    result: "void",
  },
  dgetrf_: { parameters: Array<"buffer">(6).fill("buffer"), result: "void" },
  zgetrf_: { parameters: Array<"buffer">(6).fill("buffer"), result: "void" },
  // Fortran passes the lengths of the two character arguments last.
  dsyevd_: { parameters: [...Array<"buffer">(11).fill("buffer"), "usize", "usize"], result: "void" },
  zheevd_: { parameters: [...Array<"buffer">(13).fill("buffer"), "usize", "usize"], result: "void" },
} as const;

const ROW_MAJOR = 101, AS_IS = 111;
/** Room for LAPACK's blocked algorithms, per row. */
const BLOCK = 66;

/** Copies a planar row-major matrix to LAPACK's layout, or with `back`, from it. */
function rearrange(ours: Float64Array, theirs: Float64Array, n: number, back: boolean): void {
  const parts = ours.length / (n * n);
  for (let part = 0, at = 0; part < parts; part++) {
    for (let i = 0; i < n; i++) {
      for (let j = 0, to = parts * i + part; j < n; j++, at++, to += parts * n) {
        if (back) ours[at] = theirs[to];
        else theirs[to] = ours[at];
      }
    }
  }
}

/** The routines of one loaded OpenBLAS. */
export class OpenBlas implements Backend {
  /** The library's own account of its version and kernels. */
  readonly description: string;
  readonly #library: SharedLibrary<keyof typeof SYMBOLS>;
  /** Where the WebAssembly memory starts. A shared memory never moves. */
  readonly #origin: number;
  readonly #size = new Int32Array(1);
  readonly #status = new Int32Array(1);
  /** Kept between calls, so that a step which factors a matrix allocates nothing. */
  #copy: Float64Array = new Float64Array(0);

  /** Loads the library, and throws if that fails. */
  constructor(path: string) {
    this.#origin = addressOf(heapBuffer());
    this.#library = openLibrary(path, SYMBOLS);
    this.description = textAt(this.#library.symbols.openblas_get_config());
    if (this.description.includes("USE64BITINT")) {
      this.close();
      throw new Error("it is built with 64-bit integers");
    }
  }

  close(): void {
    this.#library.close();
  }

  product(c: number, a: number, b: number, m: number, k: number, n: number, complex: number, accumulate: number): void {
    this.#realProduct(c, a, b, m, k, n, 1, accumulate);
    if (!complex) return;
    const aIm = a + 8 * m * k, bIm = b + 8 * k * n, cIm = c + 8 * m * n;
    this.#realProduct(c, aIm, bIm, m, k, n, -1, 1);
    this.#realProduct(cIm, a, bIm, m, k, n, 1, accumulate);
    this.#realProduct(cIm, aIm, b, m, k, n, 1, 1);
  }

  factor(factors: Float64Array, pivots: Int32Array, n: number, complex: boolean): void {
    const copy = this.#load(factors, n), size = this.#size;
    this.#library.symbols[complex ? "zgetrf_" : "dgetrf_"](size, size, copy, size, pivots, this.#status);
    rearrange(factors, copy, n, true);
    for (let k = 0; k < n; k++) pivots[k]--;
  }

  hermitianEigen(matrix: Float64Array, values: Float64Array, complex: boolean, vectors: boolean): void {
    const n = values.length, copy = this.#load(matrix, n), size = this.#size, status = this.#status;
    const [job, triangle] = [vectors ? "V" : "N", "L"].map((letter) => Uint8Array.of(letter.charCodeAt(0)));
    const room = (vectors ? 2 * n * n : 0) + BLOCK * n, integers = 5 * n + 3;
    const work = (parts: number) => [new Float64Array(parts * room), Int32Array.of(room)];
    this.#library.symbols[complex ? "zheevd_" : "dsyevd_"](
      ...[job, triangle, size, copy, size, values, ...(complex ? work(2) : []), ...work(1)],
      ...[new Int32Array(integers), Int32Array.of(integers), status, 1, 1],
    );
    if (status[0] !== 0) values.fill(NaN);
    if (vectors) rearrange(matrix, copy, n, true);
  }

  #load(matrix: Float64Array, n: number): Float64Array {
    if (this.#copy.length < matrix.length) this.#copy = new Float64Array(matrix.length);
    rearrange(matrix, this.#copy, n, false);
    this.#size[0] = n;
    return this.#copy;
  }

  /** c = alpha·ab + beta·c. The kernel hands over its unsigned addresses as signed numbers. */
  #realProduct(c: number, a: number, b: number, m: number, k: number, n: number, alpha: number, beta: number): void {
    const left = this.#origin + (a >>> 0), right = this.#origin + (b >>> 0), out = this.#origin + (c >>> 0);
    this.#library.symbols.cblas_dgemm(ROW_MAJOR, AS_IS, AS_IS, m, n, k, alpha, left, k, right, n, beta, out, n);
  }
}
