// @ts-nocheck: tests are untyped
/** Stand-ins for Slurm's programs. They note their arguments, and `sbatch` runs the tasks before it returns. */
import { folderWith, ROOT } from "../kernel/support.ts";

/** Files in the folder steer them: `reject` holds a refusal, `cap` the most jobs, and with `hold` tasks wait for ever. */
const PROGRAMS = {
  sbatch: `
    [ -e "$here/reject" ] && cat "$here/reject" >&2 && exit 1
    for word; do case $word in --array=*) last=\${word#*=0-};; --cpus-per-task=*) cpus=\${word#*=};; esac; done
    if [ -e "$here/cap" ] && [ $(($(wc -l <"$here/queue") + \${last%\\%*})) -ge "$(cat "$here/cap")" ]; then
      echo "sbatch: error: AssocMaxSubmitJobLimit" >&2; exit 1
    fi
    id=$(grep -c '^sbatch' "$here/calls")
    for task in $(seq 0 "\${last%\\%*}"); do
      if [ -e "$here/hold" ]; then printf '<lieflow>%s|%s|PENDING|Priority|%s\\n' $id $task "$word" >>"$here/queue"
      else SLURM_ARRAY_TASK_ID=$task SLURM_CPUS_PER_TASK=$cpus sh "$word"; fi
    done
    echo "$id;cluster"`,
  squeue: `echo "$SLURM_CLUSTERS" >"$here/cluster"; cat "$here/queue"`,
  scancel: `: >"$here/queue"`,
  scontrol: `echo "MaxArraySize = 1001"; echo "SchedulerParameters = max_array_tasks=3"`,
};

/** A folder with `files` and the stand-ins, which are in its `bin`. */
export function standIns(files = {}) {
  const scripts = Object.entries(PROGRAMS).map(([name, body]) => [
    `bin/${name}`,
    `#!/bin/sh\nhere=$(dirname "$0")/..\n{ printf '%s\\t' ${name} "$@"; echo; } >>"$here/calls"\n${body}\n`,
  ]);
  const folder = folderWith({ calls: "", queue: "", ...Object.fromEntries(scripts), ...files });
  for (const [name] of scripts) Deno.chmodSync(folder.path(name), 0o755);
  return {
    ...folder,
    /** The arguments of each call of one program. */
    calls: (program) =>
      folder.text("calls").split("\t\n").map((line) => line.split("\t")).filter(([name]) => name === program)
        .map((words) => words.slice(1)),
  };
}

/** The same folder, whose stand-ins come first on the PATH until it is disposed of. */
export function mockSlurm(files = {}) {
  // Test files that run in parallel share one PATH. Without taking turns, one would uncover the real Slurm for another.
  const folder = standIns(files), turn = Deno.openSync(new URL(import.meta.url));
  turn.lockSync(true);
  const path = Deno.env.get("PATH");
  Deno.env.set("PATH", `${folder.path("bin")}:${path}`);
  return {
    ...folder,
    [Symbol.dispose]() {
      Deno.env.set("PATH", path);
      turn.close();
      folder[Symbol.dispose]();
    },
  };
}

/** The `--array` of each call of `sbatch`. */
export function arrays(mock) {
  return mock.calls("sbatch").map((words) => words.find((word) => word.startsWith("--array")).slice(8));
}

/** Options that stop a call once it has looked at the queue. */
export function untilReported() {
  const controller = new AbortController();
  return { signal: controller.signal, progress: () => controller.abort() };
}

/** Serves the checkout on the loopback interface. */
export function servePackage() {
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { pathname } = new URL(request.url), type = { ts: "typescript", js: "javascript", wasm: "wasm" };
    const headers = { "content-type": `application/${type[pathname.split(".").at(-1)]}` };
    return new Response(await Deno.readFile(ROOT + pathname), { headers });
  });
}
