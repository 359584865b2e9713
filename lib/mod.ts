/**
 * Lieflow integrates differential equations with exponential methods that keep their structure.
 *
 * A problem says what the equation is, a method takes one step, and {@linkcode solve} does the rest.
 *
 * ```ts
 * import { schrodinger, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // A Landau-Zener sweep: the qubit stays in its state with the probability exp(−π/2).
 * const { final } = solve(schrodinger({ H: (t) => [[t / 2, 0.5], [0.5, -t / 2]], y0: [1, 0], span: [-200, 200] }));
 * assert(Math.abs(final.re.get(0) ** 2 + final.im.get(0) ** 2 - Math.exp(-Math.PI / 2)) < 0.005);
 * ```
 *
 * The other entry points are `./linalg`, `./quantum`, `./control`, `./plot`, `./plot/browser`, `./io`, `./cluster`,
 * `./native` and `./cli`.
 *
 * @module
 */
import "./catalogue.ts";

export * from "./array/mod.ts";
export * from "./model/mod.ts";
export * from "./solve/mod.ts";
export * from "./lie/mod.ts";
export * from "./splitting/mod.ts";
export * from "./mechanics/mod.ts";
export * from "./ode/mod.ts";
export * from "./semilinear/mod.ts";
export * from "./delay/mod.ts";
export * from "./stability/mod.ts";
export * from "./numeric/random/mod.ts";
export * from "./stochastic/mod.ts";
export * from "./quantum/grid_mod.ts";
export * from "./custom/mod.ts";
export * from "./sensitivity/mod.ts";
export * from "./fitting/mod.ts";
export * from "./ensemble/mod.ts";
export * from "./parallel_in_time/mod.ts";
export * from "./analysis/mod.ts";
