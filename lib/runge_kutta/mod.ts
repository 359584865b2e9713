/** General equations of first and second order, and Runge-Kutta methods for them. @module */
export type { PhiOptions } from "../linalg/phi_options.ts";
export { embeddedPair } from "./embedded_pair.ts";
export { nystrom, type NystromOptions } from "./nystrom.ts";
export { ode, type OdeSpec } from "./ode.ts";
export { exponentialRosenbrock, type RosenbrockOptions } from "./rosenbrock.ts";
export { rungeKutta, type RungeKuttaOptions } from "./runge_kutta.ts";
export { secondOrderOde, type SecondOrderOdeSpec, type SecondOrderProblem } from "./second_order_ode.ts";
export type { Tableau, TableauAlias, TableauName } from "./tableau.ts";
