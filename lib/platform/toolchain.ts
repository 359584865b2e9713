/** The system's C compiler, and the cache of the libraries that it has built. */
import { dirname, join, resolve } from "node:path";
import { onlyDeno } from "./host.ts";
import { onInterrupt } from "./interrupt.ts";
import { digest } from "./digest.ts";

/** A compiler that is known to run, as plain data. */
export interface Toolchain {
  readonly compiler: string;
  /** Its predefined macros, which tell its version and the instructions of this processor. */
  readonly macros: string;
  /** The real path of a folder that no other user can change. */
  readonly cache: string;
}

const ACTION = "use a C compiler";
const USUAL_COMPILERS = ["cc", "gcc", "clang"];
const INSTALL = "Install one, on Debian with `apt install gcc libc6-dev`, or name yours as `path`";
const PERMISSIONS = ["run", "ffi", "read", "write", "env", "sys"].map((name) => `--allow-${name}`).join(" ");
const GROUP_WRITES = 0o020, OTHERS_WRITE = 0o002, STICKY = 0o1000;

/** No flag lets the compiler change a rounding. Products are fused only where the source says so. */
function flags(): string[] {
  const processor = Deno.build.arch === "x86_64" ? "-march=native" : "-mcpu=native";
  return [processor, "-O1", "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing", "-fPIC", "-pipe", "-w"];
}

/** GCC needs the first to leave the wide registers clean. The others skip slow searches for what the source lacks. */
const GCC_FLAGS = ["-fexpensive-optimizations", "-fno-tree-dse", "-fno-dse"];

/** Runs `work`, and explains a missing permission. */
export function withPermissions<T>(work: () => T): T {
  const { errors } = onlyDeno(ACTION);
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof errors.NotCapable)) throw cause;
    const lacking = cause.message.replace(/, run again.*/s, "");
    throw new Error(`Cannot ${ACTION}: Deno lacks a permission (${lacking}). Run with ${PERMISSIONS}`, { cause });
  }
}

/** Runs a compiler with no shell, and returns what it prints. */
function runCompiler(compiler: string, args: string[], options: Deno.CommandOptions = {}): string {
  const { success, stdout, stderr } = new Deno.Command(compiler, { ...options, args, stdin: "null" }).outputSync();
  if (!success) throw new Error(new TextDecoder().decode(stderr).trim().slice(0, 600) || "it gave no reason");
  return new TextDecoder().decode(stdout);
}

/** The macros of the compilers that have been asked. */
const asked = new Map<string, string>();

function findCompiler(candidates: readonly string[]): { compiler: string; macros: string } {
  const failures: string[] = [];
  for (const name of candidates) {
    const compiler = name.includes("/") ? resolve(name) : name;
    try {
      const macros = asked.get(compiler) ?? runCompiler(compiler, [...flags(), "-dM", "-E", "-x", "c", "-"]);
      if (!macros.includes("__GNUC__")) throw new Error("it is not like GCC or Clang");
      asked.set(compiler, macros);
      return { compiler, macros };
    } catch (cause) {
      if (cause instanceof Deno.errors.NotCapable) throw cause;
      failures.push(`${name}: ${cause instanceof Deno.errors.NotFound ? "not found" : (cause as Error).message}`);
    }
  }
  throw new Error(`Cannot ${ACTION}: none runs (${failures.join("; ")}). ${INSTALL}`);
}

/** What is in the cache gets run. So nobody else may write to it, nor swap a folder on the way to it. */
function checkPrivate(cache: string): void {
  const user = Deno.uid();
  for (let folder = cache, last = ""; folder !== last; last = folder, folder = dirname(folder)) {
    const { uid, gid, mode } = Deno.lstatSync(folder), above = folder !== cache;
    // A group with the user's own number has no other member.
    const shared = mode! & (above && gid === user ? OTHERS_WRITE : OTHERS_WRITE | GROUP_WRITES);
    if (uid !== user && !(above && uid === 0)) throw new Error(`${folder} belongs to another user`);
    if (shared && !(above && mode! & STICKY)) throw new Error(`other users can write to ${folder}`);
  }
}

/** Makes the cache if it is missing, and returns its real path. */
function openCache(path: string | undefined): string {
  try {
    if (path === undefined) {
      const home = Deno.env.get("HOME"), caches = Deno.env.get("XDG_CACHE_HOME") || home && join(home, ".cache");
      if (!caches) throw new Error("HOME is not set");
      path = join(caches, "lieflow", "native");
    }
    Deno.mkdirSync(path, { recursive: true, mode: 0o700 });
    const cache = Deno.realPathSync(path);
    checkPrivate(cache);
    return cache;
  } catch (cause) {
    if (cause instanceof Deno.errors.NotCapable) throw cause;
    const why = (cause as Error).message;
    throw new Error(`Cannot keep compiled code: ${why}. Give a folder that only you can change as \`cache\``, {
      cause,
    });
  }
}

/** Finds the compiler and the cache, and throws if either is unfit. */
export function openToolchain({ compiler, cache }: { compiler?: string; cache?: string }): Toolchain {
  if (Deno.build.os === "windows") throw new Error(`Cannot ${ACTION} on Windows. Run inside WSL`);
  return { ...findCompiler(compiler === undefined ? USUAL_COMPILERS : [compiler]), cache: openCache(cache) };
}

/** The library that an entry of the cache names, if it is whole. Loading a damaged one could end the process. */
function cached(cache: string, key: string): string | undefined {
  try {
    const name = Deno.readTextFileSync(join(cache, key)), path = join(cache, `${name}.so`);
    return /^[0-9a-f]{64}$/.test(name) && digest(Deno.readFileSync(path)) === name ? path : undefined;
  } catch (error) {
    if (!(error instanceof Deno.errors.NotFound)) throw error;
  }
}

/**
 * The path of a shared library that is built from `source`. A library is named by the digest of its bytes, and a small
 * file with the digest of the source names it. Both are made in a private folder and then renamed, so processes that
 * build at the same time need no lock.
 */
export function buildLibrary({ compiler, macros, cache: path }: Toolchain, source: string): string {
  const args = [
    ...flags(),
    ...macros.includes("__clang__") ? [] : GCC_FLAGS,
    "-shared",
    "source.c",
    "-o",
    "library.so",
    "-lm",
  ];
  const cache = openCache(path), key = digest(JSON.stringify([macros, args, source])), known = cached(cache, key);
  if (known) return known;
  const folder = Deno.makeTempDirSync({ dir: cache, prefix: "build-" }), inside = (name: string) => join(folder, name);
  const clear = () => Deno.removeSync(folder, { recursive: true }), forget = onInterrupt(clear);
  try {
    Deno.writeTextFileSync(inside("source.c"), source);
    try {
      runCompiler(compiler, args, { cwd: folder, env: { TMPDIR: folder } });
    } catch (cause) {
      throw new Error(`Cannot ${ACTION}: ${compiler} failed (${(cause as Error).message}). ${INSTALL}`, { cause });
    }
    const name = digest(Deno.readFileSync(inside("library.so"))), library = join(cache, `${name}.so`);
    Deno.writeTextFileSync(inside(key), name, { mode: 0o600 });
    Deno.chmodSync(inside("library.so"), 0o700);
    Deno.renameSync(inside("library.so"), library);
    Deno.renameSync(inside(key), join(cache, key));
    return library;
  } finally {
    forget();
    clear();
  }
}
