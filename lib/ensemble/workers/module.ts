/** The user's module, from which every thread takes the functions that cannot be sent to it. */
import { loading } from "../../platform/interrupt.ts";
import { describeValue } from "../../array/checks.ts";
import { fileUrl } from "../../platform/files.ts";

/** Whether this thread is one of our workers, and how many modules it is loading. */
const thread = { isWorker: false, loading: 0 };

/** Whether a call names a module in place of a problem. */
export function isModuleName(source: unknown): source is string | URL {
  return typeof source === "string" || source instanceof URL;
}

/** The URL of a user's module. A path counts from the working directory, since notebook cells have no URL. */
export function moduleUrl(action: string, module: string | URL): string {
  if (module instanceof URL) return module.href;
  if (typeof module !== "string" || module === "") {
    throw new TypeError(`Cannot ${action}: the module is ${describeValue(module)}, but must be a URL or a file's path`);
  }
  return /^(file|https?|data|blob|npm|jsr):/.test(module) ? module : fileUrl(module);
}

/** Says that this thread was started to load a user's module. */
export function markAsWorker(): void {
  thread.isWorker = true;
}

/** A module that starts workers on itself as it loads would do so again in each of them, until the memory is full. */
export function checkNotLoading(action: string): void {
  if (!thread.isWorker || thread.loading === 0) return;
  throw new Error(
    `Cannot ${action}: the module makes this call whenever it is loaded, so each worker would start more workers. ` +
      "Put the call under `if (import.meta.main)`, or in another file",
  );
}

/** Loads a module. */
export async function defaultExport(module: string): Promise<unknown> {
  thread.loading++;
  try {
    return (await loading(import(module))).default;
  } finally {
    thread.loading--;
  }
}

/** The error for a default export of the wrong kind. */
export function wrongExport(module: string, exported: unknown, wanted: string): TypeError {
  return new TypeError(`Cannot run ${module}: its default export is ${describeValue(exported)}, but must be ${wanted}`);
}

/** The function that a module exports. */
export async function loadFunction(module: string): Promise<(parameter: never, index: number) => unknown> {
  const exported = await defaultExport(module);
  if (typeof exported !== "function") throw wrongExport(module, exported, "a function of one parameter");
  return exported as (parameter: never, index: number) => unknown;
}
