// @ts-nocheck: tests are untyped
import { assert, assertEquals } from "./support/assert.ts";
import { permitted } from "./support/permissions.ts";

/** A folder may import from itself and from those before it. One that is not listed counts as part of its parent. */
const LAYERS = `
  array
  wasm/kernels platform wasm
  linalg/flat linalg/dense linalg/expm linalg/operator linalg/sparse_lu linalg/expmv linalg/iterative linalg/fft linalg
  numeric numeric/random
  formula/graph formula/emit formula/c formula/reader formula
  core
  model
  implicit
  solve/lookout solve/zeros solve/stepping solve/events solve/output solve
  ode/methods ode/stiff ode/taylor ode
  lie/algebra lie/dyson lie/product lie/magnus lie/nonlinear lie/manifold lie
  splitting/methods splitting
  mechanics
  delay
  stability
  grid
  semilinear/phi semilinear
  stochastic/noise stochastic/rules stochastic/oscillator stochastic/jumps stochastic/classical stochastic/linearization stochastic/transport stochastic/linear stochastic/gaussian stochastic/general stochastic
  quantum/waves quantum/simplified_magnus quantum/ground_state quantum/radial quantum
  control/polynomials control/pulse control/cost control/search control
  custom
  sensitivity fitting
  ensemble/paths ensemble/points ensemble/workers ensemble ensemble/cluster
  native
  parallel_in_time
  analysis
  plot
  io
`.trim().split(/\s+/);
/** Entry points, which gather their exports from any layer. So no layer may import them. */
const ENTRIES = ["lib/mod.ts", "lib/catalogue.ts", "lib/linalg/mod.ts"];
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

function layerOf(path) {
  const folder = path.slice(0, Math.max(0, path.lastIndexOf("/"))), place = LAYERS.indexOf(folder.slice("lib/".length));
  return place >= 0 || folder === "" ? place : layerOf(folder);
}

Deno.test("the library's imports point to earlier layers", { ignore }, () => {
  const wrong = [...sources("lib/")].filter((path) => !ENTRIES.includes(path)).flatMap((path) =>
    importsOf(path).filter((target) =>
      ENTRIES.includes(target) || layerOf(target) < 0 || layerOf(target) > layerOf(path)
    ).map((target) => `${path} → ${target}`)
  );
  assertEquals(wrong, []);
});

Deno.test("no file imports itself by way of others", { ignore }, () => {
  const done = new Set();
  function visit(path, trail) {
    assert(!trail.includes(path), [...trail.slice(trail.indexOf(path)), path].join(" → "));
    if (done.has(path) || !path.endsWith(".ts")) return;
    for (const target of importsOf(path)) visit(target, [...trail, path]);
    done.add(path);
  }
  for (const path of [...sources("lib/"), ...sources("kernel/")]) visit(path, []);
});

Deno.test(
  "the kernel and the notebooks use only the public exports, and the kernel the one atomic writer",
  { ignore },
  () => {
    const wrong = [...sources("kernel/"), ...sources("notebooks/")].filter((path) =>
      importsOf(path).some((target) =>
        target.startsWith("lib/") && `${path} ${target}` !== "kernel/files.ts lib/platform/atomic.ts"
      )
    );
    assertEquals(wrong, []);
  },
);

Deno.test("the main entry point loads no plotting code and no native tier", { ignore }, () => {
  const reached = new Set(["lib/mod.ts"]);
  for (const path of reached) if (path.endsWith(".ts")) importsOf(path).forEach((target) => reached.add(target));
  assertEquals(
    [...reached].filter((path) => /^lib\/(plot\/|native\/|formula\/c\/|platform\/toolchain)/.test(path)),
    [],
  );
});

Deno.test("only model/ reads the source or the arity of a function", { ignore }, () => {
  const reading =
    /prototype\.toString|defineProperty\(.*"length"|\b(?:call|callback|f|fn|user|history|force)\.length\b/;
  const wrong = [...sources("lib/")].filter((path) => !/^lib\/(model|formula|plot\/generated)\//.test(path))
    .filter((path) => reading.test(Deno.readTextFileSync(new URL(path, root))));
  assertEquals(wrong, []);
});

const codeOf = (path) => Deno.readTextFileSync(new URL(path, root)).replace(/\/\*[^]*?\*\/|\/\/ .*/g, "");

Deno.test("a full specifier in the sources names the version that deno.json pins", { ignore }, () => {
  const pinned = Object.values(JSON.parse(Deno.readTextFileSync(new URL("deno.json", root))).imports);
  const named = [...sources("lib/"), ...sources("kernel/")].flatMap((path) =>
    Deno.readTextFileSync(new URL(path, root)).match(/(?<=")npm:@?[^@"]+@[^/"]+|(?<=@ts-types=")[^."]+/g) ?? []
  );
  assert(named.length > 0);
  assertEquals(named.filter((specifier) => !pinned.includes(specifier)), []);
});

Deno.test("only platform/ touches the host", { ignore }, () => {
  const touching = /\bDeno(\??\.\w|\[)|(typeof|=|globalThis\.) ?Deno\b|\bWorker\b|"node:|\bprocess\??\.(?!exit)\w/;
  const wrong = [...sources("lib/")].filter((path) => !/^lib\/platform\//.test(path) && touching.test(codeOf(path)));
  assertEquals(wrong, []);
});
