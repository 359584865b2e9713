/** Quantum control: compiled Magnus polynomials, spline pulses, gates, and the optimiser that designs them. @module */
export { hermiteSpline, type HermiteSplineSpec, type Pulse } from "./spline.ts";
export { type CompiledMagnus, compileMagnus, type CompileMagnusSpec } from "./compile.ts";
export { type CostGradient, type CostOptions, type GateCost, gateCost } from "./cost.ts";
export {
  type ControlProblem,
  controlProblem,
  type ControlProblemSpec,
  type GlobalPhase,
  type Transfer,
} from "./problem.ts";
export { rydbergGate, type RydbergGateSpec } from "./rydberg.ts";
export { type OptimizedPulse, optimizePulse, type PulseHistory, type PulseStage } from "./optimize.ts";
export type { OptimizeOptions } from "./settings.ts";
export { type Verification, verifyPulse } from "./verify.ts";
