// @ts-nocheck: tests are untyped
/** Preloaded, this makes the engine one without relaxed SIMD, for which V8 has no flag. Binaryen judges each module. */
import binaryen from "assemblyscript/binaryen";

const { Features } = binaryen;

function validate(bytes) {
  const module = binaryen.readBinary(bytes);
  module.setFeatures(Features.All & ~Features.RelaxedSIMD);
  const valid = module.validate();
  module.dispose();
  return Boolean(valid);
}

WebAssembly.validate = validate;
WebAssembly.Module = new Proxy(WebAssembly.Module, {
  construct(Module, [bytes]) {
    if (!validate(bytes)) throw new WebAssembly.CompileError("This engine has no relaxed SIMD");
    return new Module(bytes);
  },
});

const { HAS_RELAXED_SIMD } = await import("../../lib/wasm/kernels/host.ts");
if (HAS_RELAXED_SIMD) throw new Error("Cannot test plain SIMD: the library still finds relaxed SIMD");
