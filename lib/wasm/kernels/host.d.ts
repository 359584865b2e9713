/**
 * The one memory that all our WebAssembly modules import. No other thread sees it: it is declared shared because
 * growing a shared memory leaves existing views valid, so a callback may start a larger solve in mid-step.
 */
export const memory: WebAssembly.Memory;

/** `product`, if it is set, takes over the large matrix products of the kernels. */
export const hooks: { product?: (...operands: never[]) => void };

/** Called by the kernels for a large product. Returns 1 if the hook has done the work. */
export function delegateProduct(...operands: number[]): number;

/** JavaScript's functions, for the rare arguments that the kernels' own do not cover. */
export const sin: Math["sin"], cos: Math["cos"], log: Math["log"], pow: Math["pow"];
