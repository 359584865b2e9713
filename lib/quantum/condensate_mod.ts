/**
 * Ground states of condensates.
 *
 * @module
 */
export { type GroundState, groundState, GroundStateError, type GroundStateOptions } from "./ground_state.ts";
