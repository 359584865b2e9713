/**
 * Tidying up after Stop in a notebook.
 *
 * Stop ends the running code where it stands, and no `finally` runs. Whatever only a `finally` would free or put back
 * is therefore also registered here. Lieflow's kernel owns the set of cleanups. Elsewhere there is none.
 */

const cleanups = (globalThis as Record<symbol, Set<() => void> | undefined>)[Symbol.for("lieflow.cleanups")];

function nothing(): void {}

/** Calls `cleanup` after every Stop, when no other code is running, until the returned function is called. */
export function onInterrupt(cleanup: () => void): () => void {
  if (!cleanups) return nothing;
  cleanups.add(cleanup);
  return () => cleanups.delete(cleanup);
}

/** What work that Stop has ended rejects with. The kernel knows it by its name, and does not report it again. */
export function interruption(): Error {
  return Object.assign(new Error("The work was ended by Stop"), { name: "Interrupted" });
}
