/** Work on many cores: ensembles of paths, sweeps over a parameter, and several time steps at once. @module */
export type { ProgressOptions, ProgressReport } from "../solve/progress.ts";
export { ensemble, type EnsembleOptions } from "./ensemble.ts";
export type { Executor } from "./job.ts";
export { type ParallelOptions, type ParallelSolution, parallelSolve } from "./parallel_solve.ts";
export type { PathFailure } from "./part.ts";
export type { PlacementOptions } from "./placement.ts";
export type { EnsembleResult } from "./result.ts";
export { pathSeed } from "./sampler.ts";
export { sweep } from "./sweep.ts";
