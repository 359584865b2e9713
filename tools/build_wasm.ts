/**
 * Builds each `lib/wasm/kernels/NAME.as` into `NAME.wasm`.
 * Usage: `deno task build [--check] [NAME…]`. With `--check` it writes nothing, and fails if a module is out of date.
 */
import asc from "assemblyscript/asc";
import { fileURLToPath } from "node:url";

const folder = fileURLToPath(new URL("../lib/wasm/kernels/", import.meta.url));
const FLAGS = "-O3 --noAssert --runtime stub --enable simd,relaxed-simd,threads --importMemory --noExportMemory " +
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
  module.addMemoryImport("0", "./host.js", "memory", true);
}

async function compile(name: string): Promise<Uint8Array> {
  let binary: Uint8Array = new Uint8Array();
  // The sources end in .as so that Deno does not take them for TypeScript; the compiler asks for them as .ts.
  const { error, stderr } = await asc.main([`${name}.ts`, "--outFile", "out.wasm", ...FLAGS.split(" ")], {
    readFile: (path) => Deno.readTextFile(folder + path.replace(/\.ts$/, ".as")).catch(() => null),
    writeFile: (_, contents) => void (binary = contents as Uint8Array),
    transforms: [{ afterCompile: shareMemory } as never],
  });
  if (error) throw new Error(`Cannot build ${name}.as: ${error.message}\n${stderr}`);
  return binary;
}

const check = Deno.args.includes("--check");
const wanted = Deno.args.filter((argument) => argument !== "--check");
// Files whose names start with an underscore hold parts that the modules import.
const all = [...Deno.readDirSync(folder)].flatMap((entry) => entry.name.match(/^([^_].*)\.as$/)?.[1] ?? []);
for (const name of wanted.length > 0 ? wanted : all) {
  const binary = await compile(name), target = `${folder}${name}.wasm`;
  if (!check) await Deno.writeFile(target, binary);
  else if (binary.join() !== (await Deno.readFile(target)).join()) {
    throw new Error(`${name}.wasm is not what ${name}.as builds. Run: deno task build`);
  }
}
