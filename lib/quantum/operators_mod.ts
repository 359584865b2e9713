/** Operators of many-body systems, and open systems. @module */
export { type PauliSum, pauliSum } from "./pauli.ts";
export { type HubbardChain, hubbardChain, type HubbardChainSpec } from "./hubbard.ts";
export { lindblad, type LindbladSpec } from "./lindblad.ts";
