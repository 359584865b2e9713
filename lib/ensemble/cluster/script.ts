/** The shell script that Slurm runs for each task. */
import { thisProcess } from "../../platform/system.ts";
import type { Launch } from "./launch.ts";
import { FATAL, TASK_URL } from "./task.ts";

/** Starts the last line of the log of a task that has failed. */
export const FAILED = "The task ended with status";

/** In KiB. Under this limit on its addresses Deno cannot start, however little memory it would use. */
const LEAST_ADDRESSES = 32 * 2 ** 20;

/** Text as one word of a shell script. */
function quote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/**
 * Deno keeps SQLite databases in its cache, whose write-ahead logs are not safe on NFS. So each task has a cache of its
 * own on the node, with links to the plain files of the shared one.
 */
function localCache(shared: string): string {
  return `DENO_DIR=$(mktemp -d "\${SLURM_TMPDIR:-\${TMPDIR:-/tmp}}/lieflow.XXXXXX" || mktemp -d /tmp/lieflow.XXXXXX) || exit
trap 'rm -rf "$DENO_DIR"' EXIT
for name in gen npm remote; do [ ! -d ${quote(shared)}/$name ] || ln -s ${quote(shared)}/$name "$DENO_DIR"; done
export DENO_DIR`;
}

const EXPLAIN_LIMIT = `limit=$(ulimit -v)
if [ "$limit" != unlimited ]; then
  [ "$limit" -gt ${LEAST_ADDRESSES} ] || printf '%s ' ${quote(FATAL)}
  echo "this task may address only $limit KiB (ulimit -v). Deno and its workers reserve over 32 GiB," \\
    "which they never fill. Lift the limit, or ask the site to limit memory by cgroups and not by VSizeFactor"
fi`;

/** The script of one array. `spare` is where a Deno may lie in case the caller's has gone. */
export function scriptText(launch: Launch, paths: { order: string; logStem: string; spare: string }): string {
  const code = `import { runTask } from ${JSON.stringify(TASK_URL)};
process.exit(await runTask());`;
  // `deno eval` looks for the configuration from the working directory, whether the package is local or remote.
  const words = ["eval", "--cached-only", ...launch.flags, code, paths.order].map(quote).join(" ");
  return `#!/bin/sh
exec >>${quote(paths.logStem)}"$SLURM_ARRAY_TASK_ID.log" 2>&1
export NO_COLOR=1 DENO_NO_UPDATE_CHECK=1
${localCache(launch.cache)}
deno=${quote(thisProcess.execPath())}
[ -x "$deno" ] || [ ! -e ${quote(paths.spare)} ] || deno=${quote(paths.spare)}
cd ${quote(launch.folder)} && exec "$deno" ${words} "$SLURM_ARRAY_TASK_ID" &
task=$!
# A signal cuts the wait short. The task then needs a moment to save.
trap 'kill $task 2>/dev/null; wait $task' TERM
wait $task && exit
status=$?
${EXPLAIN_LIMIT}
echo "${FAILED} $status"
exit $status
`;
}
