/**
 * Builds each `lib/wasm/kernels/NAME.as` into the module `generated/NAME.ts`, once with relaxed SIMD and once without.
 * Usage: `deno task build [--check] [NAME…]`. With `--check` it writes nothing, and fails if a module is out of date.
 */
import asc from "assemblyscript/asc";
import { fileURLToPath } from "node:url";
import { instantiate } from "../lib/wasm/kernels/host.ts";

const folder = fileURLToPath(new URL("../lib/wasm/kernels/", import.meta.url));
const FLAGS = "-O3 --noAssert --runtime stub --importMemory --noExportMemory " +
  "--sharedMemory --initialMemory 1 --maximumMemory 65536";

interface BinaryenModule {
  addMemoryImport(internal: string, module: string, name: string, shared: boolean): void;
  getNumMemorySegments?(): number;
  getNumDataSegments?(): number;
}

/** Makes the module import our one memory, which leaves no room for static data of its own. */
function shareMemory(module: BinaryenModule): void {
  if (module.getNumDataSegments?.() ?? module.getNumMemorySegments?.()) {
    throw new Error("Cannot build: a kernel uses static data (a string, an array or a Math table). Pass tables in");
  }
  module.addMemoryImport("0", "host", "memory", true);
}

/** The binary, in base64. */
async function compile(name: string, features: string): Promise<string> {
  let binary: Uint8Array = new Uint8Array();
  // The sources end in .as so that Deno does not take them for TypeScript; the compiler asks for them as .ts.
  const args = [`${name}.ts`, "--outFile", "out.wasm", "--enable", features, ...FLAGS.split(" ")];
  const { error, stderr } = await asc.main(args, {
    readFile: (path) => Deno.readTextFile(folder + path.replace(/\.ts$/, ".as")).catch(() => null),
    writeFile: (_, contents) => void (binary = contents as Uint8Array),
    transforms: [{ afterCompile: shareMemory } as never],
  });
  if (error) throw new Error(`Cannot build ${name}.as: ${error.message}\n${stderr}`);
  return binary.toBase64();
}

async function moduleOf(name: string): Promise<string> {
  const builds = new Set([await compile(name, "threads,simd,relaxed-simd"), await compile(name, "threads,simd")]);
  const functions = instantiate<Record<string, () => number>>([...builds][0]);
  const signatures = Object.entries(functions).map(([key, { length }]) =>
    `  ${key}: (${Array.from({ length }, (_, k) => `x${k}: number`).join(", ")}) => number;\n`
  );
  return `// deno-fmt-ignore-file
// Written by \`deno task build\` from ../${name}.as.
import { instantiate } from "../host.ts";

export const { ${Object.keys(functions).join(", ")} } = instantiate<{
${signatures.join("")}}>(
${[...builds].map((build) => `  "${build}",\n`).join("")});
`;
}

const check = Deno.args.includes("--check");
const wanted = Deno.args.filter((argument) => argument !== "--check");
// Files whose names start with an underscore hold parts that the modules import.
const all = [...Deno.readDirSync(folder)].flatMap((entry) => entry.name.match(/^([^_].*)\.as$/)?.[1] ?? []);
for (const name of wanted.length > 0 ? wanted : all) {
  const text = await moduleOf(name), target = `${folder}generated/${name}.ts`;
  if (!check) await Deno.writeTextFile(target, text);
  else if (text !== await Deno.readTextFile(target)) {
    throw new Error(`generated/${name}.ts is not what ${name}.as builds. Run: deno task build`);
  }
}
