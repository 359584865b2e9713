/** Quantum control: compiled Magnus polynomials, spline pulses, gates, and the optimiser that designs them. @module */
export {
  hermiteSpline,
  type HermiteSplineSpec,
  type Pulse,
  steppedPulse,
  type SteppedPulseSpec,
} from "./pulse/spline.ts";
export { type CompiledMagnus, compileMagnus, type CompileMagnusSpec } from "./polynomials/compile.ts";
export { type CostGradient, type CostOptions, type GateCost, gateCost } from "./cost/cost.ts";
export type { ControlProblem, GlobalPhase } from "./cost/problem.ts";
export { controlProblem, type ControlProblemSpec, type Transfer } from "./control_problem.ts";
export type { ConstraintOptions } from "./search/constraints.ts";
export { rydbergGate, type RydbergGateSpec } from "./rydberg.ts";
export { type OptimizedPulse, optimizePulse, type PulseHistory, type PulseStage } from "./search/optimize.ts";
export type { OptimizeOptions } from "./search/settings.ts";
export { type Verification, verifyPulse } from "./cost/verify.ts";
