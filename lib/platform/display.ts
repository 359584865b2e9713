/** Handing output to Jupyter. */
import { notebook } from "./host.ts";

/** Content by media type. */
export type MediaBundle = Record<string, string>;

const PAUSE_MILLISECONDS = 30;
/** The kernel sends a bundle fewer microtasks than this after it gets it. */
const HANDOVER_MICROTASKS = 20;

/**
 * Returns `bundle` from a display hook so that it is not lost.
 *
 * Deno's kernel can report that it is idle before a cell's value has gone out, and clients such as nbclient then drop
 * the value. A hook cannot wait for what happens after it returns, and a timer would fire after the report. So this
 * lets the kernel take the bundle and then holds the thread for a moment, while another thread sends it.
 */
export function deliver(bundle: MediaBundle): MediaBundle {
  if (!notebook()) return bundle;
  queueMicrotask(async () => {
    for (let k = 0; k < HANDOVER_MICROTASKS; k++) await undefined;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MILLISECONDS);
  });
  return bundle;
}
