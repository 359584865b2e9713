// @ts-nocheck: tests are untyped
import { useCompiler, useWebAssembly } from "../../lib/native/mod.ts";
import { permitted } from "../support/permissions.ts";

function hasCompiler() {
  try {
    return new Deno.Command("cc", { args: ["--version"] }).outputSync().success;
  } catch {
    return false;
  }
}

/** A test that needs a compiler. It gets a folder of its own, and leaves the built-in tier behind. */
export function nativeTest(name, fn) {
  const ignore = !permitted("run", "ffi", "read", "write", "env", "sys") || !hasCompiler();
  Deno.test(name, { ignore, sanitizeResources: false }, async () => {
    const folder = Deno.makeTempDirSync();
    try {
      await fn(folder);
    } finally {
      useWebAssembly();
      Deno.removeSync(folder, { recursive: true });
    }
  });
}

/** What `work` gives in WebAssembly, and then natively. */
export async function inBothTiers(cache, work) {
  useWebAssembly();
  const builtIn = await work();
  useCompiler({ cache });
  return [builtIn, await work()];
}

/** The names of the libraries in a cache. */
export function librariesIn(cache) {
  return [...Deno.readDirSync(cache)].map(({ name }) => name).filter((name) => name.endsWith(".so"));
}

/** A compiler that runs these lines of shell, with the arguments in "$@". */
export function scriptedCompiler(folder, name, lines) {
  Deno.writeTextFileSync(`${folder}/${name}`, `#!/bin/sh\n${lines}\n`, { mode: 0o700 });
  return `${folder}/${name}`;
}

/** The compiler, and on x86 the same for processors with narrower vectors. */
export function everyWidth(folder) {
  const flags = Deno.build.arch === "x86_64" ? ["", "-mno-avx512f", "-mno-avx"] : [""];
  return flags.map((flag) => scriptedCompiler(folder, `cc${flag}`, `exec cc "$@" ${flag}`));
}
