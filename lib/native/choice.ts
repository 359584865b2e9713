/** The calls that choose between the built-in kernels and the system's own code. */
import { checkArguments } from "../array/arguments.ts";
import { checkOptions, describeValue } from "../array/checks.ts";
import { setBackend } from "../linalg/dense/backend.ts";
import { OpenBlas } from "./openblas.ts";
import { operatingSystem } from "../platform/ffi.ts";
import { setTier } from "../platform/tier.ts";
import { openToolchain, withPermissions } from "../platform/toolchain.ts";
import { lanesOf } from "../formula/c/vectors.ts";
import { open } from "./tier.ts";

/** Options of {@linkcode useOpenBlas}. */
export interface OpenBlasOptions {
  /** The shared library to load. By default, the usual names for this operating system are tried. */
  path?: string;
}

/** Options of {@linkcode useCompiler}. */
export interface CompilerOptions {
  /** The name or path of GCC or Clang, with no arguments. By default `cc`, `gcc` and `clang` are tried. */
  path?: string;
  /** A folder for the built code, which no other user can change. By default `lieflow/native` in the user's cache. */
  cache?: string;
}

const USUAL_PATHS: Record<string, string[]> = {
  darwin: ["libopenblas.dylib", "/opt/homebrew/opt/openblas/lib/libopenblas.dylib"],
  windows: ["libopenblas.dll"],
  linux: ["libopenblas.so.0", "libopenblas.so"],
};

let loaded: OpenBlas | undefined;

function load(paths: readonly string[]): OpenBlas {
  const failures: string[] = [];
  for (const path of paths) {
    try {
      return new OpenBlas(path);
    } catch (cause) {
      if ((cause as Error).name === "NotCapable") {
        throw new Error("Cannot use OpenBLAS: Deno has no permission to load it. Run with --allow-ffi", { cause });
      }
      failures.push(`${path}: ${(cause as Error).message}`);
    }
  }
  throw new Error(
    `Cannot use OpenBLAS: it did not load (${failures.join("; ")}). ` +
      "Install it, on Debian with `apt install libopenblas0`, or give its `path`",
  );
}

/**
 * From now on, in this thread, OpenBLAS does the large products (also inside `expm` and the solvers), LU
 * factorisations and Hermitian eigenproblems. Returns the library's description of itself. If it cannot be loaded, this
 * throws and nothing changes.
 *
 * It serves matrices from about 24 rows on, but never `eig`. OpenBLAS reads its number of threads from
 * `OPENBLAS_NUM_THREADS`.
 *
 * @example
 * ```ts ignore
 * import { useOpenBlas } from "@lieflow/lieflow/native";
 *
 * console.log(useOpenBlas());
 * ```
 */
export function useOpenBlas(options: OpenBlasOptions = {}): string {
  checkArguments("useOpenBlas", arguments, 1);
  checkOptions("use OpenBLAS", options, ["path"]);
  const { path } = options;
  if (path !== undefined && (typeof path !== "string" || path === "")) {
    throw new TypeError(`Cannot use OpenBLAS: path is ${describeValue(path)}, but must name a shared library`);
  }
  const library = load(path ? [path] : USUAL_PATHS[operatingSystem()] ?? USUAL_PATHS.linux);
  loaded?.close();
  setBackend(loaded = library);
  return library.description;
}

/**
 * From now on, in this thread and on its workers, sweeps and ensembles of formulas run as C, which the system's compiler
 * builds for the widest vectors of this processor. A seed gives the same noise as before. Returns a description of the
 * compiler. If there is none, or a permission is missing, this throws and nothing changes.
 *
 * It needs the permissions `run`, `ffi`, `read`, `write`, `env` and `sys`, and on Debian the packages `gcc` and
 * `libc6-dev`. It serves sweeps by `taylorSeries`, ensembles of formulas with fixed steps, and the noise of other
 * ensembles whose paths step together. Building takes some tenths of a second, once for each processor. A program of
 * more than 20,000 operations stays in WebAssembly. Functions other than `sin`, `cos`, `exp`, `log` and the power gain
 * little, and so do processors other than x86. Windows is refused. On a cluster, call it at the top of the module that
 * defines the problem.
 *
 * Built code is found by a digest of its source, the compiler and the processor, so machines and processes may share
 * the cache. The source holds only operations and numbers, and no text or parameter of yours. A folder that another
 * user could change is refused, and a damaged file is built again. Nothing is ever removed, and you may delete the
 * folder whenever no program uses it.
 *
 * @example
 * ```ts ignore
 * import { useCompiler } from "@lieflow/lieflow/native";
 *
 * console.log(useCompiler()); // cc 12.2.0, 8 lanes
 * ```
 */
export function useCompiler(options: CompilerOptions = {}): string {
  checkArguments("useCompiler", arguments, 1);
  checkOptions("use a C compiler", options, ["path", "cache"]);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || (typeof value === "string" && value !== "")) continue;
    throw new TypeError(`Cannot use a C compiler: ${name} is ${describeValue(value)}, but must be a path`);
  }
  const toolchain = withPermissions(() => openToolchain({ compiler: options.path, cache: options.cache }));
  const { compiler, macros } = toolchain;
  setTier(open(toolchain));
  return `${compiler} ${macros.match(/__VERSION__ "(.*)"/)?.[1] ?? "of unknown version"}, ${lanesOf(macros)} lanes`;
}

/** Returns to the built-in kernels from both OpenBLAS and the C compiler, and unloads OpenBLAS. */
export function useWebAssembly(): void {
  setTier(undefined);
  setBackend(undefined);
  loaded?.close();
  loaded = undefined;
}
