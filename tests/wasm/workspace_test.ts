// @ts-nocheck: tests are untyped
import { heapUsage } from "../../lib/wasm/heap.ts";
import { withWorkspace, Workspace } from "../../lib/wasm/workspace.ts";
import { assert, assertEquals, assertThrows } from "../support/assert.ts";
import { seeded } from "../support/random.ts";

Deno.test("Workspace arrays never overlap, whatever the order of release", () => {
  const random = seeded(1), before = heapUsage().reserved, live = [];
  for (let round = 1; round <= 600; round++) {
    const workspace = new Workspace("heap"), array = workspace.floats(Math.floor(2000 * (1 + random())));
    assert(array.every((x) => x === 0));
    live.push({ workspace, array: array.fill(round), round });
    while (live.length > 0 && random() > 0.1) {
      const [gone] = live.splice(Math.floor((1 + random()) / 2 * live.length), 1);
      assert(gone.array.every((x) => x === gone.round));
      gone.workspace.release();
    }
  }
  for (const { workspace } of live) workspace.release();
  assertEquals(heapUsage().reserved, before);
});

Deno.test("Workspace arrays survive the growth of the memory", () => {
  withWorkspace((workspace) => {
    const early = workspace.copy([1, 2, 3]);
    workspace.child().floats(heapUsage().size / 8);
    assertEquals([...early], [1, 2, 3]);
    assertThrows(() => workspace.floats(2 ** 30), RangeError, "the limit is 4 GiB");
  });
});
