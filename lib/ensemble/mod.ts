/** Many paths: their statistics, the workers that compute them, and convergence studies. @module */
export type { ProgressOptions, ProgressReport } from "../solve/progress.ts";
export { ensemble, type EnsembleOptions } from "./ensemble.ts";
export type { Executor } from "./job.ts";
export type { PathFailure } from "./part.ts";
export type { PlacementOptions } from "./placement.ts";
export type { EnsembleResult } from "./result.ts";
export { pathSeed } from "./sampler.ts";
export { sweep } from "./sweep.ts";
