/** Linear stochastic equations and their methods. @module */
export { additiveRungeKutta } from "./additive_runge_kutta.ts";
export { type ExpansionOptions, type MagnusExpansion, magnusExpansion } from "./linear/expansion.ts";
export type { Calculus, LinearSde } from "./linear/form.ts";
export { linearSde, type LinearSdeSpec } from "./linear/linear_sde.ts";
export { neumann, type SeriesOptions, stochasticMagnus } from "./linear/methods.ts";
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
