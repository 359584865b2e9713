/** Quantum systems: operators, open systems, grids, condensates and radial equations. @module */
export { floquetMultipliers, type FloquetOptions } from "../stability/mod.ts";
export * from "./grid_mod.ts";
export { type GroundState, groundState, GroundStateError, type GroundStateSpec } from "./ground_state/ground_state.ts";
export { type HubbardChain, hubbardChain, type HubbardChainSpec } from "./hubbard.ts";
export { lindblad, type LindbladSpec } from "./lindblad.ts";
export { type PauliSum, pauliSum } from "./pauli.ts";
export * from "./radial/mod.ts";
export type { RelaxationOptions } from "./ground_state/relaxation.ts";
export { create, destroy, embed, type EmbedOptions, numberOperator, spin } from "./ladders.ts";
export {
  concurrence,
  entropy,
  fidelity,
  partialTrace,
  type PartialTraceOptions,
  traceDistance,
} from "./state_measures.ts";
export { basisState, coherentState, densityMatrix, thermalState } from "./states.ts";
export { wigner, type WignerOptions } from "./wigner.ts";
export { gateFidelity, type GateFidelityOptions } from "./gate_fidelity.ts";
export { propagator, type PropagatorOptions, type PropagatorSpec } from "./propagator.ts";
export { type FloquetModes, floquetModes, type FloquetModesSpec } from "./floquet_modes.ts";
export {
  correlation,
  type CorrelationSpec,
  type OperatorPairSpec,
  spectrum,
  type SpectrumSpec,
} from "./open/correlation.ts";
export { quantumJumps, type QuantumJumpsProblem, type QuantumJumpsSpec } from "./open/quantum_jumps.ts";
export { steadyState, type SteadyStateSpec } from "./open/steady_state.ts";
export type { OpenSystemSpec } from "./open/system.ts";
export { type RydbergArray, rydbergArray, type RydbergArraySpec } from "./rydberg_array.ts";
