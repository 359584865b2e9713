/** General equations y' = f(t, y), and classical Runge-Kutta methods. @module */
export { ode, type OdeSpec } from "./ode.ts";
export { rungeKutta, type RungeKuttaOptions } from "./runge_kutta.ts";
export type { Tableau, TableauAlias, TableauName } from "./tableau.ts";
