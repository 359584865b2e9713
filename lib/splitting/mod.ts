/** Splitting methods, and equations that are given by the flows of their parts. @module */
export type { SplitProblem } from "./methods/contracts.ts";
export {
  twoStepController,
  windowController,
  type WindowControllerOptions,
} from "../solve/stepping/filter_controllers.ts";
export type { Flow, FlowPart } from "./flow_part.ts";
export type { LinearPart } from "./linear_part.ts";
export { splittingError, type SplittingErrorOptions } from "./methods/local_error.ts";
export type { SplittingName } from "./methods/schemes.ts";
export { type ReadyPart, type SplitOde, splitOde, type SplitOdeSpec, type SplitPart } from "./split_ode.ts";
export { splitting, type SplittingOptions } from "./methods/splitting.ts";
export type { SplittingTable, SplittingWeight } from "./methods/schemes.ts";
export { type SplittingScheme, splittingTable } from "./methods/table.ts";
