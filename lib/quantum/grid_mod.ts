/**
 * Fourier grids, and the wave equations on them.
 *
 * @module
 */
export { commutatorFreeSplitting, type CommutatorFreeSplittingOptions } from "./commutator_free_splitting.ts";
export { type FourierGrid, fourierGrid, type FourierGridSpec } from "./fourier_grid.ts";
export { type FourierPart, fourierPart, type FourierPartSpec } from "./fourier_part.ts";
export { type GridHamiltonian, gridHamiltonian, type GridHamiltonianSpec } from "./grid_hamiltonian.ts";
export type { GridTerms } from "./grid_model.ts";
export { type GrossPitaevskii, grossPitaevskii, type GrossPitaevskiiSpec } from "./gross_pitaevskii.ts";
export type { Resolution } from "./resolution.ts";
export { simplifiedMagnus, type SimplifiedMagnusOptions } from "./simplified_magnus.ts";
