/**
 * The one memory that all our WebAssembly modules import. No other thread sees it: it is declared shared because
 * growing a shared memory leaves existing views valid, so a callback may start a larger solve in mid-step.
 */
export const memory: WebAssembly.Memory = new WebAssembly.Memory({ initial: 16, maximum: 65536, shared: true });
