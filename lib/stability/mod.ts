/** The stability of periodic equations, with or without delays. @module */
export { floquetMultipliers, type FloquetOptions } from "./floquet.ts";
export { type StabilityChart, stabilityChart, type StabilityChartOptions } from "./stability_chart.ts";
