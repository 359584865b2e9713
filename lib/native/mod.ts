/**
 * Hands work to the system's own code: large dense matrices to OpenBLAS, and sweeps and ensembles of formulas to its C
 * compiler. Nothing changes until {@linkcode useOpenBlas} or {@linkcode useCompiler} is called.
 *
 * @module
 */
export { type CompilerOptions, type OpenBlasOptions, useCompiler, useOpenBlas, useWebAssembly } from "./choice.ts";
