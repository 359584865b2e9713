/** Splitting methods, and equations that are given by the flows of their parts. @module */
export type { SplitProblem } from "./contracts.ts";
export { twoStepController, windowController, type WindowControllerOptions } from "./controllers.ts";
export type { Flow, FlowPart } from "./flow_part.ts";
export type { LinearPart } from "./linear_part.ts";
export { splittingError, type SplittingErrorOptions } from "./local_error.ts";
export type { SplittingName } from "./schemes.ts";
export { type ReadyPart, type SplitOde, splitOde, type SplitOdeSpec, type SplitPart } from "./split_ode.ts";
export { splitting, type SplittingOptions } from "./splitting.ts";
export { type SplittingScheme, type SplittingTable, splittingTable, type SplittingWeight } from "./table.ts";
