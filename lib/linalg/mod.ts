/** Linear algebra on real and complex arrays: products, linear systems, eigenvalues and exponentials. @module */
export { add, commutator, dot, multiply, scale, subtract, trace, transpose } from "./arithmetic.ts";
export { eig, type Eigensystem, eigenvalues, eigh } from "./eigen.ts";
export { adjoint, kron } from "./kron_adjoint.ts";
export { determinant, inverse, linearSolve, lu, type LuFactorization } from "./linear_systems.ts";
export { expm, phi } from "./matrix_functions.ts";
export { distance, norm, type NormKind, symplecticDefect, unitarityDefect } from "./measures.ts";
export type { ArrayOfBoth, ScalarOf } from "./operands.ts";
export { fft, type FftOptions, ifft } from "./fft.ts";
export * from "./operators_mod.ts";
