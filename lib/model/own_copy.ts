/** Beyond this many different callbacks, the rest share the original loop. */
const MOST_COPIES = 64;

const copies = new Map<string, unknown>();

/**
 * A copy of `loop` that only ever calls `callback`, or closures with the same source. V8 inlines a call only while it
 * has seen one function there, and a call that is not inlined boxes every number, which can cost more than the rest of
 * a step. `loop` must use nothing but its arguments. The callback's source serves as a key, and is never run.
 */
export function ownCopy<Loop extends (...args: never[]) => void>(
  loop: Loop,
  callback: (...args: never[]) => unknown,
): Loop {
  const key = `${loop.name} ${Function.prototype.toString.call(callback)}`;
  // The number keeps V8 from finding the same text in its cache, with all that it has seen there.
  if (!copies.has(key) && copies.size < MOST_COPIES) {
    copies.set(key, new Function(`return ${loop} // ${copies.size}`)());
  }
  return copies.get(key) as Loop ?? loop;
}
