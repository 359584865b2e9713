/** Fourier grids, and the wave equations on them: the part of `./quantum` that the main entry point shares. @module */
export { commutatorFreeSplitting, type CommutatorFreeSplittingOptions } from "./commutator_free_splitting.ts";
export { type FourierGrid, fourierGrid, type FourierGridSpec } from "./fourier_grid.ts";
export { fourierPart, type FourierPartSpec } from "./fourier_part.ts";
export {
  type GridHamiltonian,
  gridHamiltonian,
  type GridHamiltonianSpec,
  type GridSchrodinger,
} from "./grid_hamiltonian.ts";
export type { GridTerms } from "./grid_model.ts";
export type { GridProblem } from "./grid_problem.ts";
export {
  type CondensateTerms,
  type GrossPitaevskii,
  grossPitaevskii,
  type GrossPitaevskiiSpec,
  type StateInput,
} from "./gross_pitaevskii.ts";
export type { PointFunction } from "./lattice.ts";
export type { MeasureOptions } from "./measurements.ts";
export type { Potential, PotentialDerivative, PotentialFunction } from "./potential.ts";
export type { Resolution } from "./resolution.ts";
export { simplifiedMagnus, type SimplifiedMagnusOptions } from "./simplified_magnus.ts";
