/** Where this copy of the package is, whether in files or behind a URL, and what it exports and imports. */
import manifest from "../deno.json" with { type: "json" };

/** The folder that holds the package's `deno.json`. */
export const PACKAGE_ROOT: URL = new URL("../", import.meta.url);

export const PACKAGE_NAME: string = manifest.name;

/** The import map of the npm packages that ours uses. */
export const DEPENDENCIES: Record<string, string> = manifest.imports;

/** The import map from each public name to its module. In the tarball of `deno pack`, modules end in `.js`. */
export function entryPoints(): Record<string, string> {
  const extension = import.meta.url.slice(-3);
  return Object.fromEntries(
    Object.entries(manifest.exports).map(([subpath, file]) => [
      PACKAGE_NAME + subpath.slice(1),
      new URL(file.replace(/\.ts$/, extension), PACKAGE_ROOT).href,
    ]),
  );
}
