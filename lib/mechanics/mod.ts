/** Hamiltonian systems, with and without constraints, and charged particles. @module */
export { boris, type ChargedParticle, chargedParticle, type ChargedParticleSpec } from "./charged_particle.ts";
export type { CompositionOptions } from "./compositions.ts";
export { hamiltonianOde, type HamiltonianOdeSpec } from "./hamiltonian_ode.ts";
export { type HamiltonianProblem, rattle } from "./rattle.ts";
