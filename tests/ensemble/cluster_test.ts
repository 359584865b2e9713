// @ts-nocheck: tests are untyped
import { mergeShards, shardStatus, slurm } from "../../lib/ensemble/cluster/mod.ts";
import { ensemble, sweep } from "../../lib/ensemble/mod.ts";
import { formula } from "../../lib/mod.ts";
import { lindblad } from "../../lib/quantum/mod.ts";
import { ignore, outcome, ROOT, spawn } from "../kernel/support.ts";
import { assert, assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import { arrays, mockSlurm, untilReported } from "./mock_slurm.ts";

const model = new URL("./model.ts", import.meta.url), progress = false;
const SQUARE = { "square.js": "export default (x) => x * x;" };

Deno.test("slurm() gives the local bits, and redoes only what is lost or damaged", { ignore }, async () => {
  using mock = mockSlurm();
  const directory = mock.path(`it's "$HOME" 100%j \`id\``), reports = [];
  const options = { paths: 1001, seed: 3, keep: true, steps: 10 }, expected = await ensemble(model, options);
  const executor = slurm({ shards: 3, directory, cpusPerTask: 2 });
  assertEquals(await ensemble(model, { ...options, executor, progress: ({ done }) => reports.push(done) }), expected);
  assertEquals(reports.toSorted((a, b) => a - b), reports);
  assertEquals(reports.at(-1), 1001);
  assertEquals(await ensemble(model, { ...options, executor, progress }), expected);
  assertEquals(arrays(mock), ["0-2"]);

  Deno.truncateSync(`${directory}/shards/0.bin`, 300);
  Deno.copyFileSync(`${directory}/shards/1.bin`, `${directory}/shards/2.bin`);
  const { done, missing, damaged } = await shardStatus(directory);
  assertEquals({ done, missing, damaged }, { done: 334, missing: [0, 2], damaged: [0, 2] });
  await assertRejects(() => mergeShards(directory), Error, "shards 0, 2 are missing or damaged");
  assertEquals(await ensemble(model, { ...options, executor, progress }), expected);
  assertEquals(arrays(mock), ["0-2", "0-1"]);
  assertEquals(await mergeShards(directory), expected);
});

Deno.test("slurm() takes a problem of formulas with no module, and tells it from another", { ignore }, async () => {
  using mock = mockSlurm();
  const open = (H) => lindblad({ H, jumps: [[[0, 1], [0, 0]]], parameters: { a: 1 }, y0: [0, 1], span: [0, 1] });
  const problem = open(formula((t, { a }) => [[0, a * t], [a * t, 0]])), directory = mock.path("run");
  const options = { over: { a: [1, 2, 3] }, saveAt: [0.5, 1], progress }, executor = slurm({ shards: 1, directory });
  const expected = await sweep(problem, options);
  for (let call = 0; call < 2; call++) assertEquals(await sweep(problem, { ...options, executor }), expected);
  assertEquals([await mergeShards(directory), arrays(mock)], [expected, ["0-0"]]);
  await assertRejects(() => sweep(problem, { ...options, over: { a: [1, 2, 4] }, executor }), Error, "other points");
  const other = open(formula((t, { a }) => [[0, a + t], [a + t, 0]]));
  await assertRejects(() => sweep(other, { ...options, executor }), Error, "other formulas");
});

Deno.test("slurm() stops at targetError where a local run does", { ignore }, async () => {
  using mock = mockSlurm();
  const options = { paths: 1e6, seed: 3, targetError: 0.012, progress }, directory = mock.path("run");
  const expected = await ensemble(model, options);
  assertEquals(await ensemble(model, { ...options, executor: slurm({ shards: 1, directory }) }), expected);
  assert(arrays(mock).length > 1);
  assertEquals(await mergeShards(directory), expected);
});

Deno.test("mergeShards() opens a stored run that stopped on a variance of zero", { ignore }, async () => {
  using mock = mockSlurm();
  const directory = mock.path("run"), file = `${directory}/manifest.json`;
  await ensemble(model, { paths: 1024, seed: 3, saveAt: [0], executor: slurm({ shards: 1, directory }), progress });
  const { awaitsVariance, job, ...rest } = JSON.parse(Deno.readTextFileSync(file));
  const manifest = { ...rest, job: { ...job, paths: 20_000, targetError: 1e-5 } };
  Deno.writeTextFileSync(file, JSON.stringify(manifest));
  const { paths, failed, stoppedBy } = await mergeShards(directory);
  assertEquals([paths + failed, stoppedBy], [1024, "targetError"]);
  Deno.writeTextFileSync(file, JSON.stringify({ ...manifest, awaitsVariance }));
  await assertRejects(() => mergeShards(directory), Error, "targetError is not met yet");
});

Deno.test("slurm() carries a sweep's values unchanged, in arrays that Slurm allows", { ignore }, async () => {
  using mock = mockSlurm({ "echo.js": "export default (x, k) => [x, k];" });
  const list = [-0, { x: NaN, y: undefined }, new Map([[1n, "é"]]), Float64Array.of(1, Infinity)];
  const executor = slurm({ shards: 9, directory: mock.path("back\\slash"), maxRunning: 2 });
  assertEquals(await sweep(mock.path("echo.js"), list, { executor, progress }), list.map((x, k) => [x, k]));
  assertEquals(arrays(mock), ["0-2%2", "0-0"]);
  assertEquals(await sweep(mock.path("echo.js"), [], { executor }), []);
  await assertRejects(() => sweep(mock.path("echo.js"), list.with(0, 0), { executor }), Error, "other parameters");
});

Deno.test("slurm() refuses a directory of another model, seed or option set", { ignore }, async () => {
  using mock = mockSlurm({
    hold: "",
    "model.js": `import "./constants.js"; export { default } from ${JSON.stringify(model)};`,
    "constants.js": "export const sigma = 1;",
    "other/manifest.json": '{ "name": "an app" }',
  });
  const call = (changes, place) =>
    ensemble(mock.path("model.js"), {
      ...{ paths: 10, seed: 1, ...untilReported(), ...changes },
      executor: slurm({ shards: 2, directory: mock.path("run"), ...place }),
    });
  await call();
  await assertRejects(() => call({ seed: 2 }), Error, "belongs to a run with seed 1, but this call has 2");
  await assertRejects(() => call({ paths: 11 }), Error, "paths 10, but this call has 11");
  await assertRejects(() => call({ saveAt: [1] }), Error, "saveAt unset, but this call has [1]");
  await assertRejects(() => call({}, { shards: 3 }), Error, "shards 2, but this call has 3");
  await assertRejects(() => call({}, { directory: mock.path("other") }), Error, "not the manifest of a cluster run");
  Deno.writeTextFileSync(mock.path("constants.js"), "export const sigma = 2;");
  await assertRejects(call, Error, "belongs to another model");
  assertEquals(arrays(mock).length, 1);
});

Deno.test("slurm() passes its requests on as text, and a signal cancels its own job alone", { ignore }, async () => {
  using mock = mockSlurm({ ...SQUARE, hold: "", queue: "<lieflow>77|0|RUNNING|None|/other/jobs/a.sh\n" });
  const requests = { partition: "a b", account: "$USER", time: 90, memory: "2G", sbatchArgs: ["-J", `"it's"`] };
  const executor = slurm({ shards: 2, directory: mock.path("run"), ...requests });
  assertEquals(await sweep(mock.path("square.js"), [1, 2], { executor, ...untilReported() }), []);
  const wanted = ["--cpus-per-task=1", "--partition=a b", "--account=$USER", "--time=90", "--mem=2G", "-J", `"it's"`];
  assertEquals(mock.calls("sbatch")[0].filter((word) => wanted.includes(word)), wanted);
  assertEquals(mock.calls("scancel"), [["--quiet", "1"]]);
});

Deno.test("slurm() retries a killed task from its last save, and then quotes its log", { ignore }, async () => {
  // Parameter 1 asks the task to end as Slurm does at the time limit.
  using mock = mockSlurm({
    "dies.js": `export default (x) => {
      console.log("at", x);
      return x === 0 ? x : new Promise(() => Deno.kill(Deno.pid, "SIGTERM"));
    };`,
  });
  const executor = slurm({ shards: 1, directory: mock.path("run"), retries: 1 });
  const { message } = await assertRejects(
    () => sweep(mock.path("dies.js"), [0, 1], { executor, progress }),
    Error,
    /shard 0 failed 2 times[^]*with 1 of 2 done\n {2}\| at 1/,
  );
  assert(!message.includes("at 0"));
  assertEquals(arrays(mock).length, 2);
});

Deno.test("a task refuses at once to keep too much, and is not retried", { ignore }, async () => {
  using mock = mockSlurm();
  const options = { paths: 1e9, keep: true, progress, executor: slurm({ shards: 1, directory: mock.path("run") }) };
  await assertRejects(() => ensemble(model, options), Error, /shard 0 threw an error[^]*RangeError: Cannot keep 4/);
  assertEquals(arrays(mock).length, 1);
});

Deno.test("a task refuses a model that was edited while it waited", { ignore }, async () => {
  using mock = mockSlurm({ ...SQUARE, hold: "" });
  const executor = slurm({ shards: 1, directory: mock.path("run") });
  await sweep(mock.path("square.js"), [3], { executor, ...untilReported() });
  Deno.writeTextFileSync(mock.path("square.js"), "export default (x) => x;");
  await outcome(spawn("sh", [mock.calls("sbatch")[0].at(-1)], { env: { SLURM_ARRAY_TASK_ID: "0" } }));
  assert(mock.text(`run/logs/${mock.list("run/logs")[0]}`).includes("square.js has changed since"));
  assertEquals(mock.list("run/shards"), []);
});

Deno.test("slurm() explains a missing model, a refusal and a missing sbatch", { ignore }, async () => {
  using mock = mockSlurm({ ...SQUARE, reject: "sbatch: error: invalid partition specified: gpu" });
  const executor = slurm({ shards: 1, directory: mock.path("run") });
  await assertRejects(() => sweep(mock.path("absent.js"), [1], { executor }), Error, /not found.*absent\.js/);
  await assertRejects(() => sweep(mock.path("square.js"), [() => 1], { executor }), TypeError, "must be plain data");
  await assertRejects(() => sweep(mock.path("square.js"), [1], { executor }), Error, mock.text("reject"));
  const code = `import { sweep } from "@lieflow/lieflow"; import { slurm } from "@lieflow/lieflow/cluster";
    await sweep(Deno.args[0], [1], { executor: slurm({ shards: 1, directory: Deno.args[1] }) });`;
  const args = ["eval", code, mock.path("square.js"), mock.path("second")];
  const { err } = await outcome(spawn(Deno.execPath(), args, { cwd: ROOT, env: { PATH: mock.path("nothing") } }));
  assert(err.includes("Cannot run on Slurm: sbatch is not on the PATH"), err);
});

Deno.test("slurm() checks its options at once", () => {
  const call = (changes) => () => slurm({ shards: 2, directory: "/run", ...changes });
  assertThrows(call({ shards: 1.5 }), RangeError, "shards is 1.5");
  assertThrows(call({ directory: undefined }), TypeError, "give a `directory`");
  assertThrows(call({ cpus_per_task: 2 }), TypeError, 'Did you mean "cpusPerTask"');
  assertThrows(call({ time: -1 }), RangeError, "time is -1");
  assertThrows(call({ sbatchArgs: "--qos=long" }), TypeError, "a list of strings");
  assertThrows(call({ sbatchArgs: ["--array=0-9"] }), RangeError, "Use `shards`");
});
