// @ts-nocheck: tests are untyped
/** What differs from one cluster to the next: caps, versions, file systems and limits. */
import { cpSync } from "node:fs";
import { shardStatus, slurm } from "../../lib/ensemble/cluster/mod.ts";
import { sweep } from "../../lib/ensemble/mod.ts";
import { ignore, outcome, spawn } from "../kernel/support.ts";
import { assert, assertEquals, assertRejects } from "../support/assert.ts";
import { arrays, mockSlurm, untilReported } from "./mock_slurm.ts";

const SQUARE = { "square.js": "export default (x) => x * x;" }, progress = false;
const squares = (mock, list, place, options = untilReported()) =>
  sweep(mock.path("square.js"), list, {
    executor: slurm({ shards: list.length, directory: mock.path("run"), ...place }),
    ...options,
  });

/** Runs the first task of the latest array by hand, and returns its log. */
async function runFirstTask(mock, before = "") {
  const script = mock.calls("sbatch").at(-1).at(-1), env = { SLURM_ARRAY_TASK_ID: "0", TMPDIR: mock.path("node") };
  Deno.mkdirSync(env.TMPDIR, { recursive: true });
  await outcome(spawn("sh", ["-c", `${before} sh "$0"`, script], { env }));
  return Deno.readTextFileSync(script.replace(/jobs(.[^/]*)\.sh$/, "logs$1-0.log"));
}

async function warningsOf(run) {
  const { warn } = console, said = [];
  console.warn = (text) => said.push(text);
  await run().finally(() => console.warn = warn);
  return said.join();
}

Deno.test("slurm() keeps under maxQueued, and backs off where the site caps submitted jobs", { ignore }, async () => {
  using mock = mockSlurm({ ...SQUARE, hold: "", cap: "2", queue: "<lieflow>7|N/A|RUNNING|None|(null)\n" });
  await squares(mock, [1, 2, 3]);
  assertEquals(arrays(mock), ["0-2", "0-0"]);
  assertEquals(mock.list("run/jobs").length, 2);
  await squares(mock, [1, 2, 3], { maxQueued: 2 });
  assertEquals(arrays(mock).slice(2), ["0-1"]);
  // Only while other jobs are in the queue is there reason to wait.
  Deno.writeTextFileSync(mock.path("cap"), "0");
  await assertRejects(() => squares(mock, [1, 2, 3]), Error, "AssocMaxSubmitJobLimit");
  Deno.writeTextFileSync(mock.path("queue"), "<lieflow>7|N/A|RUNNING|None|(null)\n");
  assertEquals(await squares(mock, [1, 2, 3]), []);
});

Deno.test("slurm() waits for the file of a task that has left the queue", { ignore }, async () => {
  using mock = mockSlurm({ ...SQUARE, hold: "" });
  let late;
  function progress() {
    Deno.writeTextFileSync(mock.path("queue"), "");
    // Only once squeue has been asked, and has not shown the task, does its file appear.
    if (mock.calls("squeue").length > 0) late ??= runFirstTask(mock);
  }
  assertEquals(await squares(mock, [3], {}, { progress }), [9]);
  await late;
  assertEquals([arrays(mock), mock.list("node")], [["0-0"], []]);
});

Deno.test("a task has a cache of its own, and explains a limit on addresses", { ignore }, async () => {
  using mock = mockSlurm({ "square.js": "export default () => console.log(Deno.env.get('DENO_DIR'));", hold: "" });
  await squares(mock, [3]);
  const log = await runFirstTask(mock, "ulimit -c 0; ulimit -v 8000000;");
  assert(/Lieflow gives up: .*8000000 KiB \(ulimit -v\)/.test(log), log);
  assert((await runFirstTask(mock)).includes(mock.path("node/lieflow.")));
  assertEquals([mock.list("node"), (await shardStatus(mock.path("run"))).denoVersions], [[], [Deno.version.deno]]);
});

Deno.test("slurm() asks the cluster that SBATCH_CLUSTERS names", { ignore }, async () => {
  using mock = mockSlurm({ ...SQUARE, hold: "" });
  try {
    Deno.env.set("SBATCH_CLUSTERS", "annex");
    await squares(mock, [1]);
    assertEquals(mock.text("cluster"), "annex\n");
    Deno.env.set("SBATCH_CLUSTERS", "annex,main");
    await assertRejects(() => squares(mock, [1]), Error, "Name one");
  } finally {
    Deno.env.delete("SBATCH_CLUSTERS");
  }
});

Deno.test("slurm() lets another Deno add to a run only with leave, and remembers that", { ignore }, async () => {
  using mock = mockSlurm({ ...SQUARE, hold: "" });
  const change = (name) =>
    Deno.writeTextFileSync(mock.path(name), JSON.stringify({ ...mock.json(name), deno: "2.9.0" }));
  await squares(mock, [3]);
  change(`run/jobs/${mock.list("run/jobs").find((name) => name.endsWith(".json"))}`);
  assert((await runFirstTask(mock)).includes("submitted by Deno 2.9.0"));
  change("run/manifest.json");
  await assertRejects(() => squares(mock, [3]), Error, /begun by Deno 2.9.0[^]*mixVersions/);
  await squares(mock, [3], { mixVersions: true });
  assert((await shardStatus(mock.path("run"))).mixedVersions);
});

Deno.test("slurm() resumes a directory of version 1, with a warning", { ignore }, async () => {
  using mock = mockSlurm();
  const directory = mock.path("run"), executor = slurm({ shards: 2, directory });
  cpSync(new URL("fixtures/sweep_v1", import.meta.url), directory, { recursive: true });
  async function resume() {
    const results = await sweep(mock.json("run/manifest.json").job.module, [4, 9, -1], { executor, progress });
    assertEquals(results.map(({ root }) => root), [2, 3, NaN]);
  }
  assertEquals(await warningsOf(resume), "");
  Deno.removeSync(`${directory}/shards/1.bin`);
  assert((await warningsOf(resume)).includes("may differ in their last bits"));
  assertEquals([arrays(mock), mock.json("run/manifest.json").version], [["0-0"], 1]);
  assertEquals((await shardStatus(directory)).denoVersions, [Deno.version.deno, "unknown"]);
});
