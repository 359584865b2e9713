// @ts-self-types="./host.d.ts"
// What our WebAssembly modules import. It is JavaScript because they name it, and packing renames TypeScript files.

export const memory = new WebAssembly.Memory({ initial: 16, maximum: 65536, shared: true });

export const hooks = { product: undefined };

export function delegateProduct(...operands) {
  hooks.product?.(...operands);
  return hooks.product ? 1 : 0;
}

export const { sin, cos, log, pow } = Math;
