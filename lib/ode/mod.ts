/** General equations of first and second order, and Runge-Kutta methods for them. @module */
export type { PhiOptions } from "../linalg/expmv/phi_options.ts";
export { embeddedPair } from "../solve/stepping/embedded_pair.ts";
export { nystrom, type NystromOptions } from "./methods/nystrom.ts";
export { ode, type OdeSpec } from "./ode.ts";
export { exponentialRosenbrock, type RosenbrockOptions } from "./methods/rosenbrock.ts";
export { rungeKutta, type RungeKuttaOptions } from "./methods/runge_kutta.ts";
export { bdf, type BdfOptions, type ImplicitProblem, radau, type RadauOptions } from "./stiff/methods.ts";
export type { Sparsity } from "./stiff/form.ts";
export { secondOrderOde, type SecondOrderOdeSpec } from "./second_order_ode.ts";
export { type TaylorOptions, taylorSeries } from "./taylor/taylor_series.ts";
export type { Tableau } from "./methods/contracts.ts";
export type { TableauAlias, TableauName } from "./methods/tableau.ts";
export type { SecondOrderProblem } from "./methods/contracts.ts";
