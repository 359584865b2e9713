import { readdirSync } from "node:fs";
import { PACKAGE_NAME } from "../package.ts";
import type { Node } from "./signatures.ts";

/** The tarball of `deno pack` has its types and documentation beside its JavaScript. */
function typesOf(url: string): string {
  return url.replace(/\.js$/, ".d.ts");
}

/** An import map that leads from the tarball's JavaScript to those files, which `deno doc` does not do by itself. */
function typesMap(main: string): Record<string, string> {
  if (!/^file:.*\.js$/.test(main)) return {};
  const names = readdirSync(new URL("./", main), { recursive: true }) as string[];
  const urls = names.filter((name) => name.endsWith(".d.ts")).map((name) => new URL(name, main).href);
  return Object.fromEntries(urls.map((url) => [url.replace(/\.d\.ts$/, ".js"), url]));
}

/** The symbols that `deno doc` finds in the module of each entry point. */
export async function readSymbols(
  entryPoints: Record<string, string>,
  signal: AbortSignal,
): Promise<[string, Node[]][]> {
  const map = await Deno.makeTempFile({ prefix: "lieflow-types-", suffix: ".json" });
  try {
    await Deno.writeTextFile(map, JSON.stringify({ imports: typesMap(entryPoints[PACKAGE_NAME]) }));
    // Without npm, the packages of `./plot/browser` are not downloaded for this.
    const flags = ["--json", "--quiet", "--no-config", "--no-lock", "--no-npm", "--import-map", map];
    const args = ["doc", ...flags, ...Object.values(entryPoints).map(typesOf)];
    const { stdout } = await new Deno.Command(Deno.execPath(), { args, signal, stderr: "null" }).output();
    const { nodes } = JSON.parse(new TextDecoder().decode(stdout));
    return Object.entries(entryPoints).map(([name, url]) => [name, nodes[typesOf(url)]?.symbols ?? []]);
  } finally {
    await Deno.remove(map);
  }
}
