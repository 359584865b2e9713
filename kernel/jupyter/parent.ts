import process from "node:process";

const INTERVAL_MS = 500;

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as { code?: string }).code === "EPERM";
  }
}

/** A signal that aborts when the Jupyter named by JPY_PARENT_PID has died, and so can no longer end its kernels. */
export function watchParent(): Disposable & { signal: AbortSignal } {
  const pid = Number(Deno.env.get("JPY_PARENT_PID")), death = new AbortController();
  // On Windows the number is a handle. In a container, it may name a process that cannot be seen.
  const isKnown = Deno.build.os !== "windows" && Number.isInteger(pid) && pid > 0 && exists(pid);
  // A dead process exists until its own parent has noticed, but its children are adopted at once.
  const wasParent = process.ppid === pid;
  const timer = setInterval(() => {
    if (!isKnown || (wasParent ? process.ppid === pid : exists(pid))) return;
    death.abort(new Error(`The kernel ends, because Jupyter (process ${pid}) has died`));
  }, INTERVAL_MS);
  return { signal: death.signal, [Symbol.dispose]: () => clearInterval(timer) };
}
