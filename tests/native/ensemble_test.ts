// @ts-nocheck: tests are untyped
import { ensemble, formula, sde } from "../../lib/mod.ts";
import { useCompiler, useWebAssembly } from "../../lib/native/mod.ts";
import { Lanes } from "../../lib/numeric/random/lanes.ts";
import { streamKey } from "../../lib/numeric/random/random.ts";
import { withWorkspace, Workspace } from "../../lib/wasm/workspace.ts";
import { assert, assertClose, assertEquals } from "../support/assert.ts";
import { everyWidth, inBothTiers, librariesIn, nativeTest } from "./support.ts";

nativeTest("native noise has the bits of the built-in noise, at every width", (cache) => {
  function rows(workspace) {
    const lanes = new Lanes(8, 30_003, workspace);
    lanes.keys.forEach((_, i) => lanes.keys[i] = streamKey(5, i));
    lanes.normals(0, 0.25, 0);
    lanes.normals(1, 0.25, 1);
    lanes.splitIncrements(2, 0, 0.5, 0.3, 1.26, 0.7);
    lanes.splitAreas(2, 0, 0.5, 0.3, 2.7, 0.1);
    lanes.blend(0, 0.1, 0, -0.7, 3, 1.3, 5);
    return Array.from({ length: 8 }, (_, k) => lanes.row(k).slice());
  }
  useWebAssembly();
  const expected = rows(new Workspace("collected"));
  assert(expected[1].some((x) => Math.abs(x) > 4.04), "no draw is in the tail of the ziggurat");
  for (const compiler of everyWidth(cache)) {
    useCompiler({ path: compiler, cache });
    assertEquals(withWorkspace(rows), expected);
  }
});

nativeTest("a native ensemble gives the paths of the built-in one, with events and on workers", async (cache) => {
  const problem = sde({
    f: formula((t, [x, v], { k }) => [v, Math.sin(x) - k * Math.cos(t) * x - (t > 0.5 ? v : 0)]),
    diagonalNoise: formula((_, [x]) => [0.1 * x, 0.5]),
    calculus: "ito",
    parameters: { k: 2 },
    y0: [1, 0],
    span: [0, 1],
  });
  const events = [{ when: formula((_, [x]) => x - 0.7), terminal: true }];
  for (const more of [{}, { events }]) {
    const options = { paths: 53, steps: 32, seed: 3, saveAt: [0.3, 1], keep: true, progress: false, ...more };
    const values = async (more) => (await ensemble(problem, { ...options, ...more })).samples.data;
    const before = librariesIn(cache).length, [builtIn, found] = await inBothTiers(cache, values);
    assert(librariesIn(cache).length > Math.max(1, before));
    assertClose(found, builtIn, 1e-14);
    assertEquals(await values({ paths: 3 }), found.slice(0, 12));
    if (more.events) assertEquals(await values({ workers: 2 }), found);
  }
});
