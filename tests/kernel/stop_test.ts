// @ts-nocheck: tests are untyped
import { standIns } from "../ensemble/mock_slurm.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { startKernel } from "./client.ts";
import { FILES, LONG_CALLS, SETUP, UNDER_WAY } from "./long_calls.ts";
import { ignore } from "./support.ts";

const HEAP = `import { heapUsage } from ${JSON.stringify(import.meta.resolve("../../lib/wasm/heap.ts"))};`;

/** Ends when nothing has counted during several turns of a timer that an earlier cell has set. */
const UNTIL_QUIET = `for (let before = -1; before !== counter[0];) {
    before = counter[0];
    for (const end = ticks + 5; ticks < end;) await new Promise((resolve) => setTimeout(resolve, 5));
  }
  counter[0] = 0;`;

Deno.test("Stop ends a cell and those that wait, keeps the variables, and frees all", { ignore }, async (t) => {
  using folder = standIns({ ...FILES, hold: "" });
  await using kernel = await startKernel(folder, {
    env: { SBATCH_CLUSTERS: "", PATH: `${folder.path("bin")}:${Deno.env.get("PATH")}` },
  });
  await kernel.run(`${SETUP} ${HEAP} let ticks = 0; setInterval(() => ticks++, 10);
    await ensemble(model.problem, { paths: 2, seed: 1, steps: 1 });`);
  const state = async () => (await kernel.run(`${UNTIL_QUIET} [kept, heapUsage().reserved]`)).text;
  const before = await state();
  assert(/^\[ 42, \d+ \]$/.test(before), before);

  for (const [name, code] of Object.entries(LONG_CALLS)) {
    await t.step(name, async () => {
      const [call, next] = [code, "1"].map((code) => kernel.start(code, { allow_stdin: true }));
      await kernel.until(() => UNDER_WAY.test(call.text()));
      await kernel.interrupt();
      const { status, text, outputs } = await call.finished();
      assertEquals([status, (await next.finished()).status], ["error", "aborted"]);
      assert(text.endsWith("Interrupted") && !text.includes("went on"), text.slice(-200));
      const bar = outputs.findLast(({ content }) => content.transient?.display_id);
      assertEquals(bar?.content.data["text/plain"] ?? "", "");
      assertEquals(await state(), before);
    });
  }

  await t.step("a module that was being loaded is whole", async () => {
    assertEquals((await kernel.run(`import { whole } from "./slow.ts"; whole`)).text, "true");
  });

  await t.step("a job on Slurm is cancelled", async () => {
    const call = kernel.start(`import { slurm } from "@lieflow/lieflow/cluster";
      await ensemble("model.ts", { paths: 1000, seed: 1, executor: slurm({ shards: 2, directory: "run" }) })`);
    await kernel.until(() => folder.text("queue"));
    await kernel.interrupt();
    assertEquals((await call.finished()).ename, "Interrupted");
    await kernel.until(() => folder.calls("scancel").length > 0);
  });

  await t.step("workers serve again, and Stop between cells does nothing", async () => {
    await kernel.interrupt();
    const { text } = await kernel.run(`(await ensemble("model.ts", { paths: 3, seed: 1, workers: 1 })).paths`);
    assert(text.endsWith("3"), text);
  });
});
