/** Quantum control: compiled Magnus polynomials, spline pulses, gates, and the optimiser that designs them. @module */
export { hermiteSpline, type Pulse, type SplineData } from "./spline.ts";
