/** What is dear to derive from a problem, a program or a table, and is shared by all their solves. */

const kept = new WeakMap<object, Map<string, { sources: readonly unknown[]; value: unknown }>>();

/** What `make` gives, kept under `key` while its owner lives, and made again if one of its `sources` is another. */
export function remembered<T>(owner: object, key: string, make: () => T, sources: readonly unknown[] = []): T {
  if (!kept.has(owner)) kept.set(owner, new Map());
  const known = kept.get(owner)!;
  if (!known.get(key)?.sources.every((one, k) => one === sources[k])) known.set(key, { sources, value: make() });
  return known.get(key)!.value as T;
}
