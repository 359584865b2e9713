import { memory } from "./kernels/host.ts";

const PAGE = 65536;
const CAPACITY = 2 ** 32 - PAGE;
/** Blocks start on cache lines. */
const ALIGNMENT = 64;

/** Gaps below `top`, by address, never adjacent. Address 0 is left unused, so that kernels can read it as "none". */
const gaps: { address: number; bytes: number }[] = [];
let top = ALIGNMENT;
/** Nothing from here on has ever been handed out. */
let untouched = top;
let buffer = memory.buffer;
/** Each growth gives a new buffer object over the same bytes. */
const buffers = new WeakSet<ArrayBufferLike>([buffer]);

/** `bytes`, rounded up to the size of the block that would hold them. */
export function blockSize(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / ALIGNMENT)) * ALIGNMENT;
}

function shortage(bytes: number, reason: string, cause?: unknown): RangeError {
  return new RangeError(
    `Cannot reserve ${Math.ceil(bytes / 2 ** 20)} MiB of workspace: ${reason}. ` +
      "Use a smaller problem, a sparse operator, or a method with fewer stages",
    cause ? { cause } : undefined,
  );
}

/** Refuses working arrays of more bytes in all than the memory can hold. */
export function checkCapacity(bytes: number): void {
  if (!(bytes <= CAPACITY)) throw shortage(bytes, "the limit is 4 GiB");
}

/** Reserves a block of WebAssembly memory with undefined contents, and returns its address. */
export function allocate(bytes: number): number {
  bytes = blockSize(bytes);
  for (let i = 0; i < gaps.length; i++) {
    const gap = gaps[i], address = gap.address;
    if (gap.bytes < bytes) continue;
    gap.address += bytes;
    gap.bytes -= bytes;
    if (gap.bytes === 0) gaps.splice(i, 1);
    return address;
  }
  checkCapacity(top + bytes);
  if (top + bytes > buffer.byteLength) {
    try {
      memory.grow(Math.ceil((top + bytes - buffer.byteLength) / PAGE));
    } catch (cause) {
      throw shortage(top + bytes, "the system has no more for this process", cause);
    }
    buffers.add(buffer = memory.buffer);
  }
  top += bytes;
  untouched = Math.max(untouched, top);
  return top - bytes;
}

/** The address from which on the memory is still zero. The system lends those pages only when they are written. */
export function firstUntouched(): number {
  return untouched;
}

/** Returns a block that `allocate` gave for the same `bytes`. */
export function free(address: number, bytes: number): void {
  bytes = blockSize(bytes);
  let i = 0;
  while (i < gaps.length && gaps[i].address < address) i++;
  if (i < gaps.length && gaps[i].address === address + bytes) bytes += gaps.splice(i, 1)[0].bytes;
  if (i > 0 && gaps[i - 1].address + gaps[i - 1].bytes === address) {
    const [before] = gaps.splice(--i, 1);
    address = before.address;
    bytes += before.bytes;
  }
  if (address + bytes === top) top = address;
  else gaps.splice(i, 0, { address, bytes });
}

/** The whole memory as it is now. */
export function heapBuffer(): ArrayBufferLike {
  return buffer;
}

/** Whether an array lives in the WebAssembly memory, so that its `byteOffset` is its address. */
export function inHeap(array: ArrayBufferView): boolean {
  const owner = array.buffer;
  return owner === buffer || buffers.has(owner);
}

/** The bytes that are reserved at present, and the size to which the memory has grown. */
export function heapUsage(): { reserved: number; size: number } {
  return { reserved: gaps.reduce((sum, gap) => sum - gap.bytes, top - ALIGNMENT), size: buffer.byteLength };
}
