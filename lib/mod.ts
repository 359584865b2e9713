/**
 * Lieflow integrates differential equations with exponential methods that keep their structure.
 *
 * @module
 */
export * from "./array/mod.ts";
export * from "./solve/mod.ts";
export * from "./magnus/mod.ts";
export * from "./runge_kutta/mod.ts";
export * from "./splitting/mod.ts";
export * from "./stochastic/mod.ts";
export * from "./quantum/grid_mod.ts";
export * from "./analysis/mod.ts";
export { modifiedMagnus, type ModifiedMagnusOptions } from "./magnus/modified_magnus.ts";
export * from "./ensemble/mod.ts";
export * from "./delay/mod.ts";
export * from "./runge_kutta/pairs_mod.ts";
export { magnusPair, type MagnusPairOptions } from "./magnus/magnus_pair.ts";
export * from "./magnus/collocation_mod.ts";
export * from "./ensemble/parallel_mod.ts";
