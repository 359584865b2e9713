// @ts-nocheck: tests are untyped
/** Ensembles and sweeps under Debian's Slurm (`slurmctld`, `slurmd`, `slurm-client`, `munge`), run as root. */
import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { servePackage } from "../ensemble/mock_slurm.ts";
import * as support from "../kernel/support.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { end, MAX_ARRAY_SIZE, privateSlurm } from "./private_slurm.ts";

const { eventually, folderWith, outcome, ROOT } = support;
const ignore = support.ignore || Deno.env.get("LIEFLOW_SYSTEM_TESTS") !== "1";
const { imports } = ignore ? {} : JSON.parse(Deno.readTextFileSync(join(ROOT, "deno.json")));

const MODEL = `
import { stochasticOscillator } from "@lieflow/lieflow";
const force = (_, x) => x < 1 ? Math.sin(x) : NaN;
const problem = stochasticOscillator({ omegaSquared: (t) => t, force, sigma: 1, y0: [0, 0], span: [0, 1] });
export default { problem, steps: 20, saveAt: [0.5, 1] };`;

/** Squares, and notes each start. A negative parameter throws, and an odd one waits until the file "go" appears. */
const GATED = `
import { existsSync } from "node:fs";
export default async (x) => {
  Deno.writeTextFileSync("started", x + " " + Deno.pid + "\\n", { append: true });
  if (x < 0) throw new RangeError("the mass is negative");
  while (x % 2 === 1 && !existsSync("go")) await new Promise((resolve) => setTimeout(resolve, 50));
  return x * x;
};`;

const PRELUDE = `
import { deepStrictEqual } from "node:assert";
import { ensemble, formula, linspace, stochasticOscillator, sweep } from "@lieflow/lieflow";
import { slurm } from "@lieflow/lieflow/cluster";
import { destroy, quantumJumps } from "@lieflow/lieflow/quantum";
`;

/** A user's project, whose configuration has a name that Deno does not look for. */
function project(cluster, library = pathToFileURL(ROOT).href, deno = Deno.execPath(), env = {}) {
  const ours = {
    "@lieflow/lieflow": "lib/mod.ts",
    "@lieflow/lieflow/cluster": "lib/ensemble/cluster/mod.ts",
    "@lieflow/lieflow/quantum": "lib/quantum/mod.ts",
  };
  const names = Object.entries(ours).map(([name, path]) => [name, library + path]);
  const folder = folderWith({
    "my config.json": JSON.stringify({ imports: { ...imports, ...Object.fromEntries(names) } }),
    "model.ts": MODEL,
    "gated.ts": GATED,
    started: "",
  });
  Deno.copyFileSync(join(ROOT, "deno.lock"), folder.path("deno.lock"));
  const callers = [], flags = ["--config", "my config.json"];
  function start(code) {
    Deno.writeTextFileSync(folder.path("main.ts"), PRELUDE + code);
    callers.push(cluster.start([deno, "run", "-A", ...flags, "main.ts"], { cwd: folder.path(), env }));
    return callers.at(-1);
  }
  return {
    ...folder,
    flags,
    start,
    /** The parameter and the process of each start of the gated model. */
    started: () => folder.text("started").split("\n").filter(Boolean).map((line) => line.split(" ").map(Number)),
    open: () => Deno.writeTextFileSync(folder.path("go"), ""),
    submissions: (name = "run") => folder.list(`${name}/jobs`).filter((file) => file.endsWith(".sh")).length,
    async [Symbol.asyncDispose]() {
      await Promise.all(callers.map((caller) => end(caller, "SIGKILL")));
      await cluster.drain();
      folder[Symbol.dispose]();
    },
  };
}

/** The end of a caller, which is killed if it hangs. */
async function ending(caller) {
  const timer = setTimeout(() => end(caller, "SIGKILL"), 150_000);
  return await outcome(caller).finally(() => clearTimeout(timer));
}

async function printed(caller) {
  const { code, out, all } = await ending(caller);
  assertEquals(code, 0, all);
  return JSON.parse(out);
}

const gatedSweep = (list, place = {}, more = "") =>
  `const executor = slurm(${JSON.stringify({ shards: 2, directory: "run", ...place })});
  console.log(JSON.stringify(await sweep("gated.ts", ${JSON.stringify(list)}, { executor, ${more} })));`;

const compare = (place) =>
  `const options = { paths: 20_001, seed: 1 };
  const result = await ensemble("model.ts", { ...options, executor: slurm(${JSON.stringify(place)}) });
  deepStrictEqual(result, await ensemble("model.ts", options));
  console.log(result.paths + result.failed);`;

const CASES = {
  async "gives the local bits, with more shards than an array holds and an awkward path"(cluster) {
    await using user = project(cluster);
    const directory = `it's "$HOME" %j 100% \`id\``, sbatchArgs = ["--job-name", `my "$run"`];
    const requests = { partition: "short", time: "5:00", memory: 1, cpusPerTask: 2, maxRunning: 3, sbatchArgs };
    assertEquals(await printed(user.start(compare({ shards: MAX_ARRAY_SIZE + 1, directory, ...requests }))), 20_001);
    assertEquals(user.submissions(directory), 2);
    assertEquals(user.list(`${directory}/logs`).length, MAX_ARRAY_SIZE + 1);
    const asked = await cluster.run("squeue", "-h", "--states=all", "--format=%j,%P,%l,%m,%c");
    assertEquals([...new Set(asked.split("\n"))], [`my "$run",short,5:00,1M,2`]);
  },

  async "runs formulas with no module"(cluster) {
    await using user = project(cluster);
    const code = `const omegaSquared = formula((t, { a }) => a * t), options = { steps: 16, seed: 1 };
      const problem = stochasticOscillator({ omegaSquared, sigma: 1, parameters: { a: 1 }, y0: [1, 0], span: [0, 1] });
      for (const [run, more] of [[ensemble, { paths: 999 }], [sweep, { over: { a: linspace(0, 1, 99) } }]]) {
        const executor = slurm({ shards: 2, directory: run.name, cpusPerTask: 2 });
        deepStrictEqual(await run(problem, { ...options, ...more, executor }), await run(problem, { ...options, ...more }));
      }
      console.log(1);`;
    assertEquals(await printed(user.start(code)), 1);
  },

  async "gives the local quantum trajectories"(cluster) {
    await using user = project(cluster);
    const code = `const atom = quantumJumps({ H: [[0, 1], [1, 0]], jumps: [destroy(2)], y0: [0, 1], span: [0, 3] });
      const options = { paths: 200, seed: 1 }, executor = slurm({ shards: 2, directory: "run" });
      deepStrictEqual(await ensemble(atom, { ...options, executor }), await ensemble(atom, options));
      console.log(1);`;
    assertEquals(await printed(user.start(code)), 1);
  },

  async "resubmits a task that is killed, which goes on from its last save"(cluster) {
    await using user = project(cluster);
    const caller = user.start(gatedSweep([2, 3, 4, 6]));
    const [, pid] = await eventually(() => user.started().find(([x]) => x === 3));
    await eventually(() => existsSync(user.path("run/shards/0.1.part")) && existsSync(user.path("run/shards/1.bin")));
    Deno.kill(pid, "SIGKILL");
    user.open();
    assertEquals(await printed(caller), [4, 9, 16, 36]);
    assertEquals(user.started().map(([x]) => x).sort(), [2, 3, 3, 4, 6]);
  },

  async "picks up the running job of a caller that was killed"(cluster) {
    await using user = project(cluster, undefined, undefined, { SQUEUE_PARTITION: "another" });
    const first = user.start(gatedSweep([1, 2]));
    await eventually(() => user.started().length === 2 && existsSync(user.path("run/shards/1.bin")));
    first.kill("SIGKILL");
    await ending(first);
    const status = await cluster.run(
      Deno.execPath(),
      "run",
      "-A",
      join(ROOT, "kernel/cli.ts"),
      "status",
      user.path("run"),
    );
    assert(/1 of 2 shards finished[^]*job \d+, running: 0/.test(status), status);
    const second = user.start(gatedSweep([1, 2], {}, 'progress: () => Deno.writeTextFileSync("go", "")'));
    assertEquals(await printed(second), [1, 4]);
    assertEquals([user.submissions(), user.started().length], [1, 2]);
  },

  async "names the shard of a model that throws, and leaves nothing running"(cluster) {
    await using user = project(cluster);
    const { err } = await ending(user.start(gatedSweep([1, -2])));
    assert(/shard 1 threw an error[^]*RangeError: the mass is negative/.test(err), err);
    await eventually(async () => await cluster.run("squeue", "-h") === "");
    assertEquals(user.submissions(), 1);
  },

  async "quotes Slurm on a cancelled task and on a refused job"(cluster) {
    await using user = project(cluster);
    const refused = await ending(user.start(gatedSweep([1], { partition: "nowhere" })));
    assert(refused.err.includes("invalid partition specified: nowhere"), refused.err);
    const caller = user.start(gatedSweep([1], { retries: 0 }));
    await eventually(() => user.started().length === 1);
    await cluster.run("scancel", "--name=lieflow");
    const { err } = await ending(caller);
    assert(/shard 0 failed once \(job \d+_0, CANCELLED\)[^]*slurmstepd.*CANCELLED AT/.test(err), err);
  },

  async "cancels its own job on a signal, and no other"(cluster) {
    await using user = project(cluster);
    const other = await cluster.run("sbatch", "--parsable", "-J", "lieflow", "-o", "/dev/null", "--wrap=sleep 600");
    const caller = user.start(
      `const controller = new AbortController();
      Deno.addSignalListener("SIGUSR2", () => controller.abort());
      ${gatedSweep([2, 3, 5], { shards: 3, maxRunning: 1 }, "signal: controller.signal, progress: note")}
      function note({ done }) { if (done > 0) Deno.writeTextFileSync("seen", ""); }`,
    );
    await eventually(() => user.started().length === 2 && existsSync(user.path("seen")));
    caller.kill("SIGUSR2");
    assertEquals(await printed(caller), [4]);
    await eventually(async () => await cluster.run("squeue", "-h", "--format=%i") === other);
    assertEquals(user.started().length, 2);
  },

  async "runs a package that came over HTTP, on nodes that cannot reach the server"(cluster) {
    await using server = servePackage();
    const origin = `http://127.0.0.1:${server.addr.port}/`;
    await using user = project(cluster, origin);
    Deno.writeTextFileSync(user.path("main.ts"), PRELUDE);
    const fetched = ["run", "-A", `--reload=${origin}`, ...user.flags, "main.ts"];
    assertEquals((await outcome(support.spawn(Deno.execPath(), fetched, { cwd: user.path() }))).code, 0);
    await server.shutdown();
    assertEquals(await printed(user.start(compare({ shards: 2, directory: "back\\slash %a" }))), 20_001);
  },

  async "outlasts the cache of npx, which its Deno came from"(cluster) {
    using cache = folderWith({ "_npx/.keep": "" });
    const deno = cache.path("_npx/deno");
    await Deno.link(Deno.execPath(), deno).catch(() => Deno.copyFile(Deno.execPath(), deno));
    await using user = project(cluster, undefined, deno);
    const caller = user.start(gatedSweep([2, 4], { sbatchArgs: ["--hold"] }));
    const job = await eventually(() => cluster.run("squeue", "-h", "--format=%F"));
    Deno.removeSync(deno);
    await cluster.run("scontrol", "release", job);
    assertEquals(await printed(caller), [4, 16]);
    assert(!existsSync(user.path("run/jobs/deno")));
  },
};

Deno.test("slurm() on a real cluster", { ignore }, async (test) => {
  await using cluster = await privateSlurm();
  for (const [name, run] of Object.entries(CASES)) await test.step(name, () => run(cluster));
});
