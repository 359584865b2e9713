/** Work on many cores: ensembles of paths, and sweeps over a parameter. @module */
export type { ProgressOptions, ProgressReport } from "../platform/progress.ts";
export { ensemble, type EnsembleOptions } from "./ensemble.ts";
export type { Executor } from "./workers/job.ts";
export type { PathFailure } from "./paths/subtotal.ts";
export type { PlacementOptions } from "./workers/placement.ts";
export type { EnsembleResult } from "./paths/result.ts";
export { pathSeed } from "./paths/sampler.ts";
export type { PointFailure, SweepResult } from "./points/result.ts";
export { sweep, type SweepOptions } from "./sweep.ts";
