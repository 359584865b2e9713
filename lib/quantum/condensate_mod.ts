/**
 * Ground states of condensates.
 *
 * @module
 */
export { type GroundState, groundState, GroundStateError, type GroundStateSpec } from "./ground_state.ts";
