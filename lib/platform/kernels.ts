/** The built WebAssembly modules. The runtime loads them as it loads any import. */
export * from "../wasm/kernels/dense.wasm";
export * as elementary from "../wasm/kernels/elementary.wasm";
export * from "../wasm/kernels/fft.wasm";
export * from "../wasm/kernels/multifrontal.wasm";
export * from "../wasm/kernels/pointwise.wasm";
export * from "../wasm/kernels/random.wasm";
export * from "../wasm/kernels/series.wasm";
export * from "../wasm/kernels/sparse.wasm";
export * from "../wasm/kernels/vector.wasm";
