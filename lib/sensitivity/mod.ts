/** Derivatives of a solve. @module */
export { gradient, type GradientOptions, type GradientResult } from "./gradient.ts";
export { lyapunovExponents, type LyapunovOptions } from "./lyapunov.ts";
