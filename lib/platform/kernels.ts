/** The functions of the built WebAssembly modules. */
export * from "../wasm/kernels/generated/adjoint.ts";
export * from "../wasm/kernels/generated/dense.ts";
export * as elementary from "../wasm/kernels/generated/elementary.ts";
export * from "../wasm/kernels/generated/fft.ts";
export * from "../wasm/kernels/generated/multifrontal.ts";
export * from "../wasm/kernels/generated/pointwise.ts";
export * from "../wasm/kernels/generated/random.ts";
export * from "../wasm/kernels/generated/series.ts";
export * from "../wasm/kernels/generated/sparse.ts";
export * from "../wasm/kernels/generated/spins.ts";
export * from "../wasm/kernels/generated/vector.ts";
