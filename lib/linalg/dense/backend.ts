/** The slot into which `./native` puts its routines. While it is empty, everything runs in our own code. */
import { hooks } from "../../wasm/kernels/host.ts";

/** Routines for large matrices. Arrays are planar and row-major; addresses are in the WebAssembly memory. */
export interface Backend {
  /** out = ab, or out += ab. */
  product(
    out: number,
    a: number,
    b: number,
    rows: number,
    inner: number,
    columns: number,
    complex: number,
    accumulate: number,
  ): void;
  /** Overwrites `factors` with its LU factors, in the form that `LuSolver` keeps. */
  factor(factors: Float64Array, pivots: Int32Array, n: number, complex: boolean): void;
  /** Fills `values` with the eigenvalues of a Hermitian matrix; with `vectors`, overwrites it with its eigenvectors. */
  hermitianEigen(matrix: Float64Array, values: Float64Array, complex: boolean, vectors: boolean): void;
}

/** Below this size, calling out costs more than it saves. */
const BACKEND_SIZE = 24;

let current: Backend | undefined;

/** Installs a back end, or removes it. */
export function setBackend(backend: Backend | undefined): void {
  current = backend;
  hooks.product = backend && ((...operands: Parameters<Backend["product"]>) => backend.product(...operands));
}

/** The back end that should factor a matrix of this size, if any. */
export function backendFor(n: number): Backend | undefined {
  return n >= BACKEND_SIZE ? current : undefined;
}
