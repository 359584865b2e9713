/** Stochastic equations: their noise, their problems and their methods. @module */
export { fastCos, fastSin } from "../numeric/fast_trig.ts";
export { type RandomSource, randomSource } from "../numeric/random.ts";
export { type IntervalOptions, type MeanInterval, meanInterval, normalCdf, quantile } from "../numeric/statistics.ts";
export { additiveRungeKutta } from "./additive_runge_kutta.ts";
export { additiveSde, type AdditiveSdeSpec } from "./additive_sde.ts";
export {
  type BrownianPath,
  brownianPath,
  type GivenPathSpec,
  type IntegralOptions,
  type SeededPathSpec,
} from "./brownian_path.ts";
export type { AdditiveProblem, SdeProblem, StochasticMethod, StochasticProblem } from "./contracts.ts";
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
export { linearSde, type LinearSdeSpec } from "./linear/linear_sde.ts";
export { neumann, type SeriesOptions, stochasticMagnus } from "./linear/methods.ts";
export * from "./local/mod.ts";
export { type Moments, moments, type MomentsOptions } from "./moments.ts";
export { type StochasticOscillator, stochasticOscillator, type StochasticOscillatorSpec } from "./oscillator.ts";
export { oscillatorMagnus } from "./oscillator_schemes.ts";
export { eulerMaruyama, thetaMethod, type ThetaMethodOptions } from "./theta_method.ts";
