import { allocate, free, heapUsage } from "../../lib/wasm/heap.ts";

/** Makes the WebAssembly memory grow by a page or so, however large it is, and touches none of it. */
export function growMemory() {
  const { size, reserved } = heapUsage(), blocks: [number, number][] = [];
  for (let bytes = size - reserved; heapUsage().size === size; bytes = 2 ** 16) blocks.push([allocate(bytes), bytes]);
  for (const [address, bytes] of blocks) free(address, bytes);
}
