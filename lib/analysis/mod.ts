/** Studies of error and cost, and the drift of invariants. @module */
export {
  type ConvergenceOptions,
  convergenceStudy,
  type StudyOptions,
  type WorkPrecisionOptions,
  workPrecisionStudy,
} from "./convergence.ts";
export { type Drift, invariantDrift } from "./drift.ts";
export { mergeStudies, readStudy } from "./reading.ts";
export { fitSlope } from "./slope.ts";
export { absoluteTolerance, stepSizes } from "./step_control.ts";
export type { MethodList, Study, StudyRun, StudySeries } from "./study.ts";
export type { ReferenceSolve, SampledRun, SampledStudy, SampledStudyOptions } from "./sampled_study.ts";
export {
  strongConvergenceStudy,
  type StrongStudyOptions,
  weakConvergenceStudy,
  type WeakStudyOptions,
} from "./stochastic_convergence.ts";
