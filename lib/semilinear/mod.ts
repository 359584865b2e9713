/** Equations with a stiff constant linear part, and the exponential method for them. @module */
export { exponentialRungeKutta } from "./exponential_runge_kutta.ts";
export type { SemilinearProblem } from "./phi/contracts.ts";
export { semilinearOde, type SemilinearOdeSpec } from "./semilinear_ode.ts";
