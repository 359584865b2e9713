/**
 * Writes the list of the public API, `tests/public_api.txt`, from the output of `deno doc`.
 * Usage: `deno task api [--lint]`. With `--lint` it writes nothing, and lints the documentation of every entry point.
 */
import { fileURLToPath } from "node:url";
import manifest from "../deno.json" with { type: "json" };
import { declaration, type Node, withoutBodies } from "../kernel/help/signatures.ts";

const ROOT = new URL("../", import.meta.url);

/** The committed list. */
export const LIST: URL = new URL("tests/public_api.txt", ROOT);

function denoDoc(flag: string): Promise<Deno.CommandOutput> {
  const args = ["doc", flag, ...Object.values(manifest.exports)];
  return new Deno.Command(Deno.execPath(), { args, cwd: fileURLToPath(ROOT) }).output();
}

const decode = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

/** The exports of each entry point in alphabetical order, with a line for each signature and each member. */
export async function publicApi(): Promise<string> {
  const { success, stdout, stderr } = await denoDoc("--json");
  if (!success) throw new Error(`Cannot list the API: ${decode(stderr)}`);
  const { nodes } = JSON.parse(decode(stdout));
  return Object.entries(manifest.exports).map(([path, file]) => {
    const symbols: Node[] = nodes[new URL(file, ROOT).href].symbols;
    const lines = symbols.sort((a, b) => a.name.localeCompare(b.name, "en")).flatMap(({ name, declarations }) =>
      withoutBodies(declarations, (node) => node.def).flatMap((node) => declaration(name, node))
    );
    return [`# ${manifest.name}${path.slice(1)}`, "", ...lines, ""].join("\n");
  }).join("\n");
}

if (import.meta.main && Deno.args.includes("--lint")) {
  const { code, stderr } = await denoDoc("--lint");
  // Deno warns once for each file of Node's own types that it does not follow.
  console.error(decode(stderr).replace(/^.*Failed resolving types.*\n.*\n/gm, "").trim());
  Deno.exit(code);
} else if (import.meta.main) {
  await Deno.writeTextFile(LIST, await publicApi());
}
