/** The Magnus collocation methods. @module */
export { collocationMagnus, type CollocationMethod, type CollocationOptions, type SweepReport } from "./collocation.ts";
export type { CollocationName } from "./collocation_rules.ts";
