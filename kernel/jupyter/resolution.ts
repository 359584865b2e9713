/**
 * Makes the package's name resolve in a kernel.
 *
 * `deno jupyter` takes no flags for this: it reads the `deno.json` that it finds above its starting folder. We must not
 * write into the user's folder, so the kernel starts in a private one, whose configuration joins the user's to ours,
 * and moves to the user's folder before the first cell. Workers share the kernel's import map.
 */
import { existsSync } from "node:fs";
import { dirname, join, parse, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { jsonText, reason } from "../files.ts";
import { DEPENDENCIES, ENTRY_POINTS, PACKAGE_ROOT } from "../package.ts";

type Imports = Record<string, string>;

interface Configuration {
  imports?: Imports;
  scopes?: Record<string, Imports>;
  importMap?: string;
  name?: string;
  exports?: string | Imports;
  links?: string[];
  compilerOptions?: unknown;
  unstable?: string[];
  permissions?: unknown;
  /** Of `package.json`. */
  dependencies?: Imports;
  /** Of `package.json`. */
  devDependencies?: Imports;
}

function folderUrl(folder: string): string {
  return pathToFileURL(folder).href.replace(/\/?$/, "/");
}

/** The nearest file with one of these names, in `folder` or above it. */
function findAbove(folder: string, ...names: string[]): URL | undefined {
  const found = names.map((name) => join(folder, name)).find((path) => existsSync(path));
  if (found) return pathToFileURL(found);
  return dirname(folder) === folder ? undefined : findAbove(dirname(folder), ...names);
}

/** Reads JSON that may have comments and trailing commas, as Deno's configuration may. */
async function readConfiguration(url: URL | undefined): Promise<Configuration> {
  if (!url) return {};
  try {
    const text = (await (await fetch(url)).text())
      .replace(/("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[^]*?\*\//g, "$1")
      .replace(/("(?:[^"\\]|\\.)*")|,(?=\s*[}\]])/g, "$1");
    return JSON.parse(text.trim() || "{}");
  } catch (cause) {
    throw new Error(`Cannot read ${url}: ${reason(cause)}`, { cause });
  }
}

/** The same map with its relative paths made absolute, so that it holds in another folder. */
function anchored(imports: Imports = {}, base?: URL): Imports {
  const anchor = (text: string) => /^\.{0,2}\//.test(text) ? new URL(text, base).href : text;
  return Object.fromEntries(Object.entries(imports).map(([name, target]) => [anchor(name), anchor(target)]));
}

/** What the user's project says about imports, compiling and permissions, in a form that holds in another folder. */
async function projectConfiguration(folder: string): Promise<Configuration> {
  const file = findAbove(folder, "deno.json", "deno.jsonc");
  const own = await readConfiguration(file);
  const mapFile = own.importMap ? new URL(own.importMap, file) : file;
  const map = own.importMap ? await readConfiguration(mapFile) : own;
  const { dependencies, devDependencies } = await readConfiguration(findAbove(folder, "package.json"));
  const npm = Object.entries({ ...devDependencies, ...dependencies })
    .filter(([, range]) => !/[:/]/.test(range)).map(([name, range]) => [name, `npm:${name}@${range}`]);
  const exported = Object.entries(typeof own.exports === "string" ? { ".": own.exports } : own.exports ?? {})
    .map(([subpath, target]) => [own.name + subpath.slice(1), target]);
  const scopes = Object.entries(map.scopes ?? {})
    .map(([scope, imports]) => [new URL(scope, mapFile).href, anchored(imports, mapFile)]);
  return {
    imports: {
      ...anchored(Object.fromEntries([...npm, ...own.name ? exported : []]), file),
      ...anchored(map.imports, mapFile),
    },
    scopes: Object.fromEntries(scopes),
    links: own.links?.map((link) => new URL(link, file).href),
    compilerOptions: own.compilerOptions,
    unstable: own.unstable,
    permissions: own.permissions,
  };
}

/** Whether Deno finds the package from `folder` unaided: in a checkout, or in a project that depends on it. */
async function resolvesIn(folder: string): Promise<boolean> {
  if (!findAbove(folder, "deno.json", "deno.jsonc", "package.json")) return false;
  const code = `for (const name of ${JSON.stringify(Object.keys(ENTRY_POINTS))}) import.meta.resolve(name)`;
  const probe = new Deno.Command(Deno.execPath(), { args: ["eval", "--no-lock", code], cwd: folder, stdin: "null" });
  return (await probe.output()).success;
}

/** The folder in which to start a kernel that is to work in `folder`. It may be made inside `scratch`. */
export async function startingFolder(folder: string, scratch: string): Promise<string> {
  if (await resolvesIn(folder)) return folder;

  // Cells resolve relative imports against the starting folder for good. So it lies in an empty mirror of the file
  // system, which the import map sends to the real one: both "./model.ts" and "../model.ts" then find their file.
  const { root } = parse(folder);
  const mirror = join(scratch, "mirror");
  const start = join(mirror, relative(root, folder));
  await Deno.mkdir(start, { recursive: true });

  const project = await projectConfiguration(folder);
  const configuration = {
    ...project,
    imports: { ...project.imports, ...ENTRY_POINTS, [folderUrl(mirror)]: folderUrl(root) },
    scopes: { ...project.scopes, [PACKAGE_ROOT.href]: DEPENDENCIES },
    nodeModulesDir: "none",
  };
  await Deno.writeTextFile(join(scratch, "deno.json"), jsonText(configuration));
  const lock = [findAbove(folder, "deno.lock"), new URL("deno.lock", PACKAGE_ROOT)]
    .find((url) => url?.protocol === "file:" && existsSync(url));
  if (lock) await Deno.writeFile(join(scratch, "deno.lock"), await Deno.readFile(lock));
  return start;
}
