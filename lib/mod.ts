/**
 * Lieflow integrates differential equations with exponential methods that keep their structure.
 *
 * @module
 */
export * from "./array/mod.ts";
export * from "./solve/mod.ts";
