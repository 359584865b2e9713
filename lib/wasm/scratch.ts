import { allocate, heapBuffer } from "./heap.ts";

/** The product kernel packs its panels here. */
export const PANEL: number = allocate(16384);

/** The doubles in `SCRATCH`. */
export const SCRATCH_LENGTH = 8192;

/** Room in the WebAssembly memory for the arguments of one kernel call. Nothing in it outlives the call. */
export const SCRATCH_ADDRESS: number = allocate(8 * SCRATCH_LENGTH);

/** The room at `SCRATCH_ADDRESS`. */
export const SCRATCH: Float64Array = new Float64Array(heapBuffer(), SCRATCH_ADDRESS, SCRATCH_LENGTH);
