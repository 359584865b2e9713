/** Equations with constant delays, and the stability of periodic equations. @module */
export type { DelayProblem, LinearDelayProblem } from "./contracts.ts";
export type { DelaySpec } from "./delay_basics.ts";
export { delayMagnus, type DelayMagnusMethod, type DelayMagnusOptions } from "./delay_magnus.ts";
export { delayOde, type DelayOdeSpec, quasilinearDelayOde, type QuasilinearDelayOdeSpec } from "./delay_ode.ts";
export { floquetMultipliers, type FloquetOptions } from "./floquet.ts";
export { methodOfSteps, type MethodOfStepsOptions } from "./method_of_steps.ts";
export { type ChebyshevReduction, chebyshevReduction, type ReductionOptions } from "./reduction.ts";
export { type StabilityChart, stabilityChart, type StabilityChartOptions } from "./stability_chart.ts";
