/** Finds out how another process can load the code that the caller has loaded, without the network. */
import { writeAtomically } from "../../platform/atomic.ts";
import type { Fingerprint } from "./manifest.ts";
import { ACTION } from "./options.ts";
import { TASK_URL } from "./task.ts";
import { digest } from "../../platform/digest.ts";
import {
  dirname,
  disk,
  existsSync,
  fileURLToPath,
  join,
  resolve,
  runProgram,
  thisProcess,
} from "../../platform/system.ts";
import { ENTRY_POINTS } from "../workers/packing.ts";

/** How to start Deno for a model. */
export interface Launch {
  /** The folder from which Deno looks for its configuration. */
  readonly folder: string;
  readonly flags: readonly string[];
  /** The folder of the caller's cache. */
  readonly cache: string;
  readonly code: Fingerprint;
  /** The digest of each source file, by its path. */
  readonly sources: Record<string, string>;
}

/** The part of `deno info --json` that we read. */
interface Graph {
  readonly modules: Module[];
  readonly redirects: Record<string, string>;
}

interface Module {
  readonly specifier: string;
  readonly local?: string;
  readonly error?: string;
  readonly dependencies?: { specifier: string; isDynamic?: boolean; code?: { specifier?: string; error?: string } }[];
}

/** Deno's flags that say what an import means: those with a path, and the others. */
const WITH_PATH = /^(--config|-c|--import-map|--lock)(?:=([^]*))?$/;
const PLAIN = /^--(no-config|no-lock|vendor|node-modules-\w+|unstable-[\w-]+|conditions(?==))(=|$)/;

/** The caller's own flags of these kinds. Deno has no call that tells them, but Linux does. */
async function callerFlags(): Promise<string[]> {
  const words = (await disk.readTextFile("/proc/self/cmdline").catch(() => "")).split("\0");
  return words.slice(0, -1 - thisProcess.args.length).flatMap((word, k) => {
    const [, flag, path = words[k + 1]] = word.match(WITH_PATH) ?? [];
    if (!flag) return PLAIN.test(word) ? [word] : [];
    if (/^(https?|file|data):/.test(path)) return [flag, path];
    // The caller may have moved since it started. A shell has left its first folder in PWD.
    const found = [resolve(path), resolve(thisProcess.env.get("PWD") ?? "", path)].find((file) => existsSync(file));
    return found ? [flag, found] : [];
  });
}

/** Deno looked for the caller's configuration from the script's folder, or without a script from the working one. */
function callerFolder(): string {
  const script = thisProcess.mainModule?.startsWith("file:") && fileURLToPath(thisProcess.mainModule);
  return script && existsSync(script) ? dirname(script) : thisProcess.cwd();
}

function cannotLoad(module: string, why: string): Error {
  return new Error(`Cannot ${ACTION}: Deno cannot load ${module.slice(0, 200)}:\n${why.trim()}`);
}

/** A module that does nothing but import others. */
function importing(urls: readonly string[]): string {
  return `data:text/javascript,${encodeURIComponent(urls.map((url) => `import ${JSON.stringify(url)};`).join(""))}`;
}

async function denoInfo<Answer>(module: string, cwd: string, args: string[]): Promise<Answer> {
  const options = { args: ["info", "--json", ...args], cwd, env: { NO_COLOR: "1" } };
  const { code, out, errors } = await runProgram(thisProcess.execPath(), options);
  if (code !== 0) throw cannotLoad(module, errors);
  return JSON.parse(out);
}

/** Lists what a task imports for a model. On the way, Deno downloads whatever its cache lacks. */
function inspect(module: string, cwd: string, flags: string[]): Promise<Graph> {
  return denoInfo(module, cwd, ["--allow-import", ...flags, importing([module, TASK_URL, ...ENTRY_POINTS])]);
}

/** What a name means to the caller. A file in Deno's npm cache goes back to the package that it came from. */
function callerTarget(name: string): string | undefined {
  try {
    const url = import.meta.resolve(name), subpath = name.replace(/^(@[^/]+\/)?[^/]+/, "");
    const [, pack, version] = url.match(/^file:.*\/npm\/.*?\/((?:@[^/]+\/)?[^/]+)\/(\d+\.\d+\.\d+[^/_]*)/) ?? [];
    return pack ? `npm:${pack}@${version}${subpath}` : url;
  } catch {
    return undefined;
  }
}

/** Imports that fail in a graph, but that the caller can resolve. */
function knownToCaller({ modules }: Graph): [string, string][] {
  const failed = modules.flatMap(({ dependencies = [] }) => dependencies.filter(({ code }) => code?.error));
  return failed.flatMap(({ specifier }) => {
    const target = callerTarget(specifier);
    return target ? [[specifier, target]] : [];
  });
}

/** The modules whose code the roots reach, in a fixed order, without passing through those to `skip`. */
function reached({ modules, redirects }: Graph, roots: string[], skip?: (module: Module) => boolean): Module[] {
  const byName = new Map(modules.map((module) => [module.specifier, module])), found = new Set<Module>();
  function visit(name: string): void {
    const module = byName.get(name);
    if (!module && redirects[name]) visit(redirects[name]);
    else if (module && !skip?.(module)) found.add(module);
  }
  roots.forEach(visit);
  for (const { dependencies = [] } of found) {
    dependencies.forEach(({ code }) => code?.specifier && visit(code.specifier));
  }
  return [...found];
}

/** The digest of a module's contents, or of its name if that says it all, as a package's does. */
async function digestOf({ specifier, local }: Module): Promise<string> {
  if (!local) return digest(specifier);
  if (specifier.startsWith("file:")) return digest(await disk.readFile(local));
  // Deno ends its copy of a remote module with a line about the download.
  return digest((await disk.readTextFile(local)).replace(/\n\/\/ denoCacheMetadata=.*$/, ""));
}

/** Digests the code. Where it lies does not count, so a project may move. */
async function fingerprint(graph: Graph, module: string): Promise<Pick<Launch, "code" | "sources">> {
  const home = new URL("../../", TASK_URL).href, sources: Record<string, string> = {};
  const isOurs = ({ specifier }: Module) => specifier.startsWith(home);
  async function digestAll(modules: Module[]): Promise<string> {
    const lines = [];
    for (const one of modules) {
      const sum = await digestOf(one);
      if (one.local && one.specifier.startsWith("file:")) sources[one.local] = sum;
      lines.push(sum, one.specifier.match(/[?#].*/)?.[0]);
    }
    return digest(lines.join());
  }
  const model = await digestAll(reached(graph, [module], isOurs));
  const library = await digestAll(reached(graph, [TASK_URL, ...ENTRY_POINTS, module]).filter(isOurs));
  return { code: { model, library }, sources };
}

/** Refuses a model that is sure to fail at loading, before it waits in the queue. A lazy import may never be reached. */
function checkImports(graph: Graph, module: string): void {
  const eager = graph.modules.map((one) => ({ ...one, dependencies: one.dependencies?.filter((to) => !to.isDynamic) }));
  for (const { specifier, error, dependencies } of reached({ ...graph, modules: eager }, [module])) {
    const unknown = dependencies?.find(({ code }) => code?.error)?.code?.error;
    if (error ?? unknown) throw cannotLoad(module, error ?? `${unknown}, in ${specifier}`);
  }
}

/**
 * Puts a model and all that it imports into Deno's cache, without running it, and says how to load it from there. A problem
 * of formulas has the URL "", and needs only the library.
 */
export async function prepareLaunch(url: string, directory: string): Promise<Launch> {
  const module = new URL(url || TASK_URL).href, folder = callerFolder(), imports: Record<string, string> = {};
  let flags = await callerFlags(), graph = await inspect(module, folder, flags);
  // A notebook kernel's configuration may be private to it. Then the tasks get one that holds what they need of it.
  for (let more; (more = knownToCaller(graph).filter(([name]) => !Object.hasOwn(imports, name))).length > 0;) {
    Object.assign(imports, Object.fromEntries(more));
    const text = JSON.stringify({ imports }, null, 2);
    const path = join(directory, "jobs", `imports-${digest(text).slice(0, 8)}.json`);
    await writeAtomically(path, text);
    flags = ["--no-lock", "--config", path];
    graph = await inspect(module, folder, flags);
  }
  checkImports(graph, module);
  const { denoDir } = await denoInfo<{ denoDir: string }>(module, thisProcess.cwd(), ["--no-config"]);
  return { folder, flags, cache: resolve(denoDir), ...await fingerprint(graph, module) };
}
