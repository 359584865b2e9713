/** The forces of a plain function on a batch of oscillators, each a pair (x, v). */

type Force = (t: number, x: number) => number;

/** Beyond this many different functions, the rest share one loop. */
const MOST_COPIES = 64;

/** It must use nothing but its arguments, since it is copied as text. */
function forcesOn(out: Float64Array, t: number, y: Float64Array, force: Force): void {
  for (let k = 0; k < out.length; k++) {
    const value = force(t, y[2 * k]);
    out[k] = typeof value === "number" ? value : NaN;
  }
}

const copies = new Map<string, typeof forcesOn>();

function copyOfLoop(): typeof forcesOn {
  try {
    // The number keeps the engine from finding the same text in its cache, with all that it has seen there.
    return new Function(`return ${forcesOn} // ${copies.size}`)();
  } catch {
    return forcesOn; // A page may forbid code from text.
  }
}

/**
 * V8 inlines a call only while it has seen one function there, and a call that is not inlined boxes every number, which
 * can cost more than the rest of a step. So each force gets a copy of the loop. Its source is a key, and is never run.
 */
export function closureForces(force: Force): (out: Float64Array, t: number, y: Float64Array) => void {
  const key = Function.prototype.toString.call(force);
  if (!copies.has(key) && copies.size < MOST_COPIES) copies.set(key, copyOfLoop());
  const loop = copies.get(key) ?? forcesOn;
  return (out, t, y) => loop(out, t, y, force);
}
