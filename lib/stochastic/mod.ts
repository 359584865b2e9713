/** Stochastic equations: their noise, their problems and their methods. @module */
export { additiveRungeKutta } from "./classical/additive_runge_kutta.ts";
export { additiveSde, type AdditiveSdeSpec } from "./additive_sde.ts";
export {
  type BrownianPath,
  brownianPath,
  type GivenPathSpec,
  type IntegralOptions,
  type SeededPathSpec,
} from "./noise/brownian_path.ts";
export type { AdditiveProblem, SdeProblem, StochasticMethod, StochasticProblem } from "./noise/contracts.ts";
export { fourierSde, type FourierSdeSpec } from "./gaussian/fourier_sde.ts";
export {
  type LinearAdditiveSde,
  linearAdditiveSde,
  type LinearAdditiveSdeSpec,
} from "./gaussian/linear_additive_sde.ts";
export {
  balancedEuler,
  fluctuationDissipation,
  type FluctuationDissipationOptions,
  type GaussianProblem,
} from "./gaussian/methods.ts";
export { type ExpansionOptions, type MagnusExpansion, magnusExpansion } from "./linear/expansion.ts";
export type { Calculus, LinearSde } from "./linear/form.ts";
export { linearSde, type LinearSdeSpec } from "./linear_sde.ts";
export { neumann, type SeriesOptions, stochasticMagnus } from "./linear/methods.ts";
export * from "./linearization/mod.ts";
export { type Moments, moments, type MomentsOptions } from "./moments.ts";
export type { StochasticOscillator } from "./oscillator/contracts.ts";
export { stochasticOscillator, type StochasticOscillatorSpec } from "./oscillator/oscillator.ts";
export { oscillatorMagnus } from "./oscillator/schemes.ts";
export { eulerMaruyama, thetaMethod, type ThetaMethodOptions } from "./classical/theta_method.ts";
export {
  partitionedEuler,
  type PartitionedEulerOptions,
  predictorCorrector,
  type PredictorCorrectorOptions,
} from "./classical/predictor_corrector.ts";
export { characteristics, type CharacteristicsOptions } from "./transport/characteristics.ts";
export { jumpAdapted } from "./jumps/jump_adapted.ts";
export type { JumpProblem } from "./jumps/contracts.ts";
export type { JumpSource } from "./jumps/jump_problem.ts";
export type { TransportProblem } from "./transport/contracts.ts";
export { stochasticTransport, type StochasticTransportSpec } from "./transport/transport.ts";
export { type GeneralSde, sde, type SdeSpec } from "./sde.ts";
export { manifoldSde, type ManifoldSdeSpec } from "./manifold_sde.ts";
export type { NoiseKind } from "./rules/equation.ts";
export {
  milstein,
  type MilsteinOptions,
  stochasticHeun,
  stochasticRungeKutta,
  type StochasticRungeKuttaOptions,
  weakRungeKutta,
} from "./general/methods.ts";
