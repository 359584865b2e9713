/**
 * Runs ensembles and sweeps on a Slurm cluster, and reads the directories that such runs fill.
 *
 * @module
 */
export { mergeShards, type ShardStatus, shardStatus } from "./results.ts";
export { slurm } from "./slurm.ts";
export type { SlurmOptions } from "./options.ts";
