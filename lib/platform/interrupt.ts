/**
 * Tidying up after Stop in a notebook.
 *
 * Stop ends the running code where it stands, and no `finally` runs. Whatever only a `finally` would free or put back
 * is therefore also registered here. Outside Lieflow's kernel, nothing here has any effect.
 */

interface Kernel {
  cleanups: Set<() => void>;
  loading<Module>(module: Promise<Module>): Promise<Module>;
}

const kernel = (globalThis as Record<symbol, Kernel | undefined>)[Symbol.for("lieflow.kernel")];

function nothing(): void {}

/** Calls `cleanup` after every Stop, when no other code is running, until the returned function is called. */
export function onInterrupt(cleanup: () => void): () => void {
  if (!kernel) return nothing;
  kernel.cleanups.add(cleanup);
  return () => kernel.cleanups.delete(cleanup);
}

/** Wrap each `import()` in this. Deno crashes if it is cut short while it loads a module, so Stop waits for that. */
export function loading<Module>(module: Promise<Module>): Promise<Module> {
  return kernel?.loading(module) ?? module;
}

/** What work that Stop has ended rejects with. The kernel knows it by its name, and does not report it again. */
export function interruption(): Error {
  return Object.assign(new Error("The work was ended by Stop"), { name: "Interrupted" });
}
