// @ts-nocheck: tests are untyped
/** A Slurm cluster of one node that lives in a network namespace of its own, so it reaches nothing. It needs root. */
import { hostname } from "node:os";
import { eventually, outcome, spawn } from "../kernel/support.ts";
import { assertEquals } from "../support/assert.ts";

/** Small, so that a few shards go beyond it. */
export const MAX_ARRAY_SIZE = 4;

function settings(path) {
  const [node] = hostname().split(".");
  return Object.entries({
    ClusterName: "lieflow",
    SlurmUser: "root",
    SlurmctldHost: `${node}(127.0.0.1)`,
    NodeName: `${node} NodeAddr=127.0.0.1 CPUs=8`,
    PartitionName: "short Nodes=ALL Default=YES",
    // The node may claim more CPUs than the machine has.
    SlurmdParameters: "config_overrides",
    SelectType: "select/cons_tres",
    SelectTypeParameters: "CR_CPU",
    SchedulerParameters: "batch_sched_delay=0,sched_interval=1",
    MaxArraySize: MAX_ARRAY_SIZE,
    MessageTimeout: 60,
    // Containers have no control groups to give away.
    ProctrackType: "proctrack/linuxproc",
    TaskPlugin: "task/none",
    MpiDefault: "none",
    AuthInfo: `socket=${path("munge")}`,
    StateSaveLocation: path("controller"),
    SlurmctldPidFile: path("controller/pid"),
    SlurmdSpoolDir: path("node"),
    SlurmdPidFile: path("node/pid"),
  }).map(([name, value]) => `${name}=${value}\n`).join("");
}

/** Starts the cluster. `start` and `run` execute programs beside it. Bind it with `await using`. */
export async function privateSlurm() {
  await using stack = new AsyncDisposableStack();
  // slurm.conf cannot hold a path with spaces.
  const root = stack.adopt(Deno.makeTempDirSync(), (root) => Deno.removeSync(root, { recursive: true }));
  const path = (name) => `${root}/${name}`, env = { SLURM_CONF: path("slurm.conf") };
  const own = (child) => stack.adopt(child, () => end(child));
  for (const name of ["controller", "node"]) Deno.mkdirSync(path(name));
  Deno.writeTextFileSync(env.SLURM_CONF, settings(path));
  Deno.writeFileSync(path("key"), crypto.getRandomValues(new Uint8Array(64)), { mode: 0o600 });

  // `cat` holds the namespace open. Nothing enters it before it differs from ours.
  const quiet = { stdout: "null", stderr: "null" };
  const holder = own(spawn("unshare", ["--net", "cat"], { ...quiet, stdin: "piped" }));
  stack.defer(() => holder.stdin.close());
  const namespace = `/proc/${holder.pid}/ns/net`;
  await eventually(() => Deno.readLinkSync(namespace) !== Deno.readLinkSync("/proc/self/ns/net"));
  const start = (command, options = {}) =>
    spawn("nsenter", [`--net=${namespace}`, ...command], { ...options, env: { ...env, ...options.env } });
  async function run(...command) {
    const { code, out, all } = await outcome(start(command));
    assertEquals(code, 0, `${command.join(" ")}: ${all}`);
    return out.trim();
  }
  const daemon = (...command) => own(start(["setpriv", "--pdeathsig=TERM", ...command], quiet));

  await run("ip", "link", "set", "lo", "up");
  // With AI_ADDRCONFIG, which Slurm uses, getaddrinfo fails on a machine that has no address but 127.0.0.1.
  await run("ip", "address", "add", "127.0.0.2/8", "dev", "lo");
  const files = { "key-file": "key", socket: "munge", "pid-file": "munge.pid", "seed-file": "munge.seed" };
  daemon(
    "munged",
    "--foreground",
    "--force",
    ...Object.entries(files).map(([flag, name]) => `--${flag}=${path(name)}`),
  );
  await eventually(async () => (await outcome(start(["munge", "-n", "-S", path("munge")]))).code === 0);
  daemon("slurmctld", "-D");
  daemon("slurmd", "-D");
  await eventually(async () => (await outcome(start(["sinfo", "-h", "-o", "%T"]))).out.trim() === "idle");

  /** Cancels all that is left in this cluster, and waits until it has gone. */
  async function drain() {
    await run("scancel", "--quiet", "--partition=short");
    await eventually(async () => await run("squeue", "-h") === "");
  }
  stack.defer(drain);
  const held = stack.move();
  return { start, run, drain, [Symbol.asyncDispose]: () => held.disposeAsync() };
}

/** Ends a child process, unless it has ended. */
export function end(child, signal = "SIGTERM") {
  try {
    child.kill(signal);
  } catch { /* It has. */ }
  return child.status;
}
