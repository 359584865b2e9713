import { onInterrupt } from "../platform/interrupt.ts";
import { allocate, free, heapBuffer } from "./heap.ts";

/** The product kernel packs its panels here. */
export const PANEL: number = allocate(16384);

/** The doubles in `SCRATCH`. */
export const SCRATCH_LENGTH = 8192;

/** Room in the WebAssembly memory for the arguments of one kernel call. Nothing in it outlives the call. */
export const SCRATCH_ADDRESS: number = allocate(8 * SCRATCH_LENGTH);

/** The room at `SCRATCH_ADDRESS`. */
export const SCRATCH: Float64Array = new Float64Array(heapBuffer(), SCRATCH_ADDRESS, SCRATCH_LENGTH);

/** The block that stands in for `SCRATCH` during a kernel call that needs more. */
let larger: { address: number; bytes: number } | undefined;

/** The address of room for `length` doubles during one kernel call, after which `returnScratch` is due. */
export function borrowScratch(length: number): number {
  if (length <= SCRATCH_LENGTH) return SCRATCH_ADDRESS;
  larger = { address: allocate(8 * length), bytes: 8 * length };
  return larger.address;
}

/** Frees what `borrowScratch` has reserved, if anything. */
export function returnScratch(): void {
  if (!larger) return;
  const { address, bytes } = larger;
  larger = undefined;
  free(address, bytes);
}

onInterrupt(returnScratch);
