/** Equations with delays. @module */
export type { DelayProblem, LinearDelayProblem } from "./contracts.ts";
export type { Delay, DelaySpec } from "./delay_basics.ts";
export { delayMagnus, type DelayMagnusMethod, type DelayMagnusOptions } from "./delay_magnus.ts";
export {
  delayOde,
  type DelayOdeSpec,
  type GeneralDelayOdeSpec,
  quasilinearDelayOde,
  type QuasilinearDelayOdeSpec,
} from "./delay_ode.ts";
export { methodOfSteps, type MethodOfStepsOptions } from "./method_of_steps.ts";
export { type ChebyshevReduction, chebyshevReduction, type ReductionOptions } from "./reduction.ts";
