/** The switch between the built-in compiled code and that of `./native`, which holds for one thread. */

/** How another thread takes up a tier: it calls the export `open` of the module at `url` with `input`. */
export interface TierOpening {
  readonly url: string;
  readonly input: unknown;
}

/** Stand-ins for some of the library's functions. Each has the type of the one that it replaces. */
export interface Tier {
  readonly standIns: ReadonlyMap<unknown, unknown>;
  readonly opening: TierOpening;
}

let current: Tier | undefined;

/** Switches to a tier, or back to the built-in code. */
export function setTier(tier: Tier | undefined): void {
  current = tier;
}

/** What does the work of `builtIn` at present. */
export function inTier<T>(builtIn: T): T {
  return current?.standIns.get(builtIn) as T ?? builtIn;
}

/** What `followTier` needs on another thread. */
export function tierOpening(): TierOpening | undefined {
  return current?.opening;
}

/** Switches to the tier of the thread that gave `opening`. */
export async function followTier(opening: TierOpening | undefined): Promise<void> {
  setTier(opening && (await import(opening.url)).open(opening.input));
}
