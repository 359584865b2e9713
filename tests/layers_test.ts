// @ts-nocheck: tests are untyped
import { assertEquals } from "./support/assert.ts";
import { permitted } from "./support/permissions.ts";

/** A folder may import from its own line and those above. */
const LAYERS = [
  ["array"],
  ["linalg"],
  ["numeric"],
  ["solve"],
  ["magnus", "splitting", "runge_kutta", "delay", "stochastic"],
  ["quantum"],
  ["control"],
  ["ensemble"],
  ["analysis"],
  ["plot"],
  ["io"],
];
const root = new URL("../", import.meta.url), ignore = !permitted("read");

function* sources(folder) {
  for (const { name, isDirectory } of Deno.readDirSync(new URL(folder, root))) {
    if (isDirectory) yield* sources(`${folder}${name}/`);
    else if (name.endsWith(".ts")) yield folder + name;
  }
}

/** The files that a file imports by a relative path, at once or lazily, for code or for types. */
function importsOf(path) {
  const url = new URL(path, root), matches = Deno.readTextFileSync(url).matchAll(/(?:from |import\(?\s*)"(\.[^"]*)"/g);
  return [...matches].map(([, target]) => new URL(target, url).href.slice(root.href.length));
}

const layerOf = (path) => LAYERS.findIndex((folders) => folders.includes(path.split("/")[1]));

Deno.test("the library's imports point up the list of layers", { ignore }, () => {
  const wrong = [...sources("lib/")].filter((path) => path !== "lib/mod.ts").flatMap((path) =>
    importsOf(path).filter((target) => layerOf(target) < 0 || layerOf(target) > layerOf(path)).map((target) =>
      `${path} → ${target}`
    )
  );
  assertEquals(wrong, []);
});

Deno.test("the kernel and the notebooks use only the public exports", { ignore }, () => {
  const wrong = [...sources("kernel/"), ...sources("notebooks/")].filter((path) =>
    importsOf(path).some((target) => target.startsWith("lib/"))
  );
  assertEquals(wrong, []);
});

Deno.test("the main entry point loads no plotting code", { ignore }, () => {
  const reached = new Set(["lib/mod.ts"]);
  for (const path of reached) if (path.endsWith(".ts")) importsOf(path).forEach((target) => reached.add(target));
  assertEquals([...reached].filter((path) => path.startsWith("lib/plot/")), []);
});
