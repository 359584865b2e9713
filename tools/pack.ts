/**
 * Makes the tarball for Node and for bundlers. It is that of `deno pack`, with a manifest that npm's users can rely on.
 * Usage: `deno task pack [FILE]`. The default is `lieflow.tgz`. It needs `tar`.
 */
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import manifest from "../deno.json" with { type: "json" };

const ROOT = fileURLToPath(new URL("../", import.meta.url));

/** Only `openInBrowser` needs it, and it brings more packages than all the others together. */
const OPTIONAL = "nodeplotlib";
/** `deno pack` lists no package that holds only types. */
const TYPES = Object.keys(manifest.imports).filter((name) => name.startsWith("@types/"));

const PARSER = `import * as acorn from "acorn";

export function parser() {
  return acorn;
}
`;

async function run(program: string, args: string[], cwd: string): Promise<void> {
  const { success, stderr } = await new Deno.Command(program, { args, cwd }).output();
  if (!success) throw new Error(`Cannot pack: ${program} failed.\n${new TextDecoder().decode(stderr)}`);
}

/** The version with which the package was tested. */
function pinned(name: string): string {
  return (manifest.imports as Record<string, string>)[name].split("@").at(-1)!;
}

function forNpm(packed: { dependencies: Record<string, string> }): object {
  const needed = [...Object.keys(packed.dependencies), ...TYPES].filter((name) => name !== OPTIONAL).sort();
  return {
    ...packed,
    engines: { node: ">=24" },
    // Its usual build needs Node's `Buffer` as soon as it loads.
    browser: { "csv-parse/sync": "csv-parse/browser/esm/sync" },
    dependencies: Object.fromEntries(needed.map((name) => [name, pinned(name)])),
    peerDependencies: { [OPTIONAL]: pinned(OPTIONAL) },
    peerDependenciesMeta: { [OPTIONAL]: { optional: true } },
  };
}

const target = resolve(Deno.env.get("INIT_CWD") ?? ".", Deno.args[0] ?? "lieflow.tgz");
const folder = await Deno.makeTempDir(), inside = (path: string) => join(folder, "package", path);
try {
  // Source maps would treble the size, and name the folders of this machine.
  await run(Deno.execPath(), ["pack", "--allow-dirty", "--no-source-maps", "--output", join(folder, "raw.tgz")], ROOT);
  await run("tar", ["-xzf", "raw.tgz"], folder);
  const packed = JSON.parse(await Deno.readTextFile(inside("package.json")));
  await Deno.writeTextFile(inside("package.json"), JSON.stringify(forNpm(packed), null, 2) + "\n");
  await Deno.writeTextFile(inside("lib/platform/parser.js"), PARSER, { create: false });
  await run("tar", ["-czf", target, "package"], folder);
  console.log(target);
} finally {
  await Deno.remove(folder, { recursive: true });
}
