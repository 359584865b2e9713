/** Local linearization: strong, weak and stiff methods, jumps, and stochastic transport. @module */
export {
  partitionedEuler,
  type PartitionedEulerOptions,
  predictorCorrector,
  type PredictorCorrectorOptions,
} from "./baselines.ts";
export { characteristics, type CharacteristicsOptions } from "./characteristics.ts";
export { jumpAdapted } from "./jump_adapted.ts";
export type { JumpProblem, JumpSource } from "./jump_problem.ts";
export { locallyLinearized, type LocallyLinearizedOptions } from "./remainder.ts";
export { localLinearization, type LocalLinearizationOptions } from "./strong.ts";
export { stochasticTransport, type StochasticTransportSpec, type TransportProblem } from "./transport.ts";
export {
  weakLocalLinearization,
  type WeakLocalLinearizationOptions,
  weakTransition,
  type WeakTransitionOptions,
} from "./weak.ts";
