/** Least squares and minimisation. @module */
export type { Bounds } from "./box.ts";
export { type Dataset, fit, type FitOptions } from "./fit.ts";
export { minimize, type MinimizeOptions, type MinimizeResult } from "./minimize.ts";
export type { FitResult } from "./result.ts";
