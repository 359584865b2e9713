/** The two things that the runtime needs of Deno and that its public interface lacks. */

interface Internals {
  Console: new (print: (text: string, level: number) => void) => Console;
  core: { setPromiseHooks(onCreation: (promise: Promise<unknown>) => void): void };
}

export function internals(): Internals {
  const deno = Deno as unknown as Record<symbol, Internals> & { internal: symbol };
  return deno[deno.internal];
}
