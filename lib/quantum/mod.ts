/** Quantum systems: operators, open systems, grids, condensates and radial equations. @module */
export * from "./grid_mod.ts";
export * from "./operators_mod.ts";
export * from "./condensate_mod.ts";
export * from "./radial/mod.ts";
export { floquetMultipliers, type FloquetOptions } from "../delay/mod.ts";
