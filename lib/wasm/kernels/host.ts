/** What our WebAssembly modules import, and how they are started. */

/**
 * The one memory that all our WebAssembly modules import. No other thread sees it: it is declared shared because
 * growing a shared memory leaves existing views valid, so a callback may start a larger solve in mid-step. Browsers
 * allow that on any page, and ask for special headers only if it is sent to another thread.
 */
export const memory: WebAssembly.Memory = new WebAssembly.Memory({ initial: 16, maximum: 65536, shared: true });

/** `product`, if it is set, takes over the large matrix products of the kernels. */
export const hooks: { product?: (...operands: never[]) => void } = { product: undefined };

/** Called by the kernels for a large product. Returns 1 if the hook has done the work. */
function delegateProduct(...operands: never[]): number {
  hooks.product?.(...operands);
  return hooks.product ? 1 : 0;
}

/** JavaScript's functions, for the rare arguments that the kernels' own do not cover. */
const { sin, cos, log, pow } = Math;

/** A module whose one function is `f64x2.relaxed_madd` of its three arguments. */
// deno-fmt-ignore
const RELAXED_PROBE = Uint8Array.of(
  0, 0x61, 0x73, 0x6d, 1, 0, 0, 0,
  1, 8, 1, 0x60, 3, 0x7b, 0x7b, 0x7b, 1, 0x7b,
  3, 2, 1, 0,
  10, 13, 1, 11, 0, 0x20, 0, 0x20, 1, 0x20, 2, 0xfd, 0x87, 0x02, 0x0b,
);

/** Whether the engine has relaxed SIMD, and with it the fused multiply-add. Without it, plain SIMD serves. */
export const HAS_RELAXED_SIMD: boolean = WebAssembly.validate(RELAXED_PROBE);

function decode(base64: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.fromBase64?.(base64) ?? Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
}

/**
 * The functions of a kernel, from its two builds in base64. They are text in a module because no way to load a `.wasm`
 * file is common to Deno, Node and bundlers. The engine compiles each function at its first call.
 */
export function instantiate<Functions>(relaxed: string, plain: string = relaxed): Functions {
  const module = new WebAssembly.Module(decode(HAS_RELAXED_SIMD ? relaxed : plain));
  return new WebAssembly.Instance(module, { host: { memory, delegateProduct, sin, cos, log, pow } })
    .exports as Functions;
}
