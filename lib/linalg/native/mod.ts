/**
 * Hands large dense products and factorisations to the system's OpenBLAS. It needs `--allow-ffi`. Nothing changes until
 * {@linkcode useOpenBlas} is called.
 *
 * @module
 */
import { checkArguments } from "../../array/arguments.ts";
import { checkOptions, describeValue } from "../../array/checks.ts";
import { setBackend } from "../dense/backend.ts";
import { OpenBlas } from "./openblas.ts";
import { operatingSystem } from "../../platform/ffi.ts";

/** Options of {@linkcode useOpenBlas}. */
export interface OpenBlasOptions {
  /** The shared library to load. By default, the usual names for this operating system are tried. */
  path?: string;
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
  useWebAssembly();
  setBackend(loaded = library);
  return library.description;
}

/** Returns to the built-in kernels, and unloads OpenBLAS. */
export function useWebAssembly(): void {
  setBackend(undefined);
  loaded?.close();
  loaded = undefined;
}
