/** Fourier grids, and the wave equations on them: the part of `./quantum` that the main entry point shares. @module */
export { commutatorFreeSplitting, type CommutatorFreeSplittingOptions } from "./waves/commutator_free_splitting.ts";
export { type FourierGrid, fourierGrid, type FourierGridSpec } from "../grid/fourier_grid.ts";
export { fourierPart, type FourierPartSpec } from "../grid/fourier_part.ts";
export {
  type GridHamiltonian,
  gridHamiltonian,
  type GridHamiltonianSpec,
  type GridSchrodinger,
} from "./waves/grid_hamiltonian.ts";
export type { GridTerms } from "./waves/grid_model.ts";
export type { GridProblem } from "./waves/grid_problem.ts";
export {
  type CondensateTerms,
  type GrossPitaevskii,
  grossPitaevskii,
  type GrossPitaevskiiSpec,
  type StateInput,
} from "./waves/gross_pitaevskii.ts";
export type { PointFunction } from "../grid/lattice.ts";
export type { MeasureOptions } from "./waves/measurements.ts";
export type { Potential, PotentialDerivative, PotentialFunction } from "./waves/potential.ts";
export type { Resolution } from "../grid/resolution.ts";
export { simplifiedMagnus, type SimplifiedMagnusOptions } from "./simplified_magnus/simplified_magnus.ts";
