/** Where this copy of the package is, whether in files or behind a URL, and what it exports and imports. */

type Names = Record<string, string>;

/** The package's top folder. */
export const PACKAGE_ROOT: URL = new URL("../", import.meta.url);

function mapValues<T>(record: Record<string, T>, map: (value: T, key: string) => string): Names {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}

/** The tarball of `deno pack` holds JavaScript, and a `package.json` in place of `deno.json`. */
const PACKED = import.meta.url.endsWith(".js");

async function readManifest(): Promise<{ name: string; exports: Names; imports: Names }> {
  if (!PACKED) return (await import("../deno.json", { with: { type: "json" } })).default;
  const { name, exports, dependencies } = await (await fetch(new URL("package.json", PACKAGE_ROOT))).json();
  return {
    name,
    exports: mapValues<{ default: string }>(exports, (entry) => entry.default),
    imports: mapValues<string>(dependencies, (range, dependency) => `npm:${dependency}@${range}`),
  };
}

const manifest = await readManifest();

export const PACKAGE_NAME: string = manifest.name;

/** The import map of the npm packages that ours uses. */
export const DEPENDENCIES: Names = manifest.imports;

/** The URL of a file in one of those. JSR knows a package by its full specifier alone, and the tarball by its name. */
export function dependencyUrl(name: string, path: string): URL {
  return new URL(import.meta.resolve(`${PACKED ? name : DEPENDENCIES[name]}/${path}`));
}

/** The import map from each public name to its module. */
export const ENTRY_POINTS: Names = Object.fromEntries(
  Object.entries(manifest.exports).map((
    [path, file],
  ) => [PACKAGE_NAME + path.slice(1), new URL(file, PACKAGE_ROOT).href]),
);
