/** Runs the processes that do the timing. */
import { fileURLToPath } from "node:url";
import references from "./peers/compiled/references.json" with { type: "json" };

/** Debian's SciPy, QuTiP and Numba go with the system's interpreter. */
const PYTHON = Deno.env.get("PYTHON") ?? "/usr/bin/python3";
const INSTALL = "apt-get install python3-scipy python3-qutip python3-numba libopenblas0, or name your own in $PYTHON";
/** A process that takes more seconds than this is stopped. */
const LIMIT = 300;

/** The path of a file in this folder. */
export function here(path: string): string {
  return fileURLToPath(new URL(path, import.meta.url));
}

/** The names of the files in a subfolder, without their endings. */
export function names(folder: string): string[] {
  return [...Deno.readDirSync(here(folder))].map(({ name }) => name.replace(/\.\w+$/, "")).sort();
}

/** The JSON on the last line of a program's output. */
export async function lastLine<T>(command: string, args: string[]): Promise<T> {
  const signal = AbortSignal.timeout(1000 * LIMIT);
  const { success, stdout, stderr } = await new Deno.Command(command, { args, signal }).output();
  const [output, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes).trim());
  if (!success) throw new Error(signal.aborted ? `It was stopped after ${LIMIT} s` : errors);
  if (errors) console.error(errors);
  return JSON.parse(output.split("\n").at(-1)!);
}

/** What the Python peers of a row report, by case and by peer. It is empty if there are none. */
export async function pythonPeers<T>(row: string, ...args: string[]): Promise<Record<string, Record<string, T>>> {
  if (!names("peers").includes(row)) return {};
  try {
    return await lastLine(PYTHON, ["-B", here(`peers/${row}.py`), ...args]);
  } catch (error) {
    const missing = error instanceof Deno.errors.NotFound || String(error).includes("ModuleNotFoundError");
    if (!missing) throw error;
    console.error(`The Python peers of ${row} are skipped. To get them: ${INSTALL}`);
    return {};
  }
}

/** The peers that `install_peers.sh` installs, by their folders. */
const COMPILED = ["heyoka", "jax"];
/** The rows that have a script of their own, and its peer. */
const OWN_SCRIPTS: Record<string, string> = { sensitivity: "heyoka", planets: "heyoka" };

/** What the compiled peers of a row report, like `pythonPeers`. Their first answers stand under "ROW, first call". */
export async function compiledPeers(row: string): Promise<Record<string, Record<string, number | null>>> {
  const cache = Deno.env.get("XDG_CACHE_HOME") ?? `${Deno.env.get("HOME")}/.cache`;
  const folder = Deno.env.get("LIEFLOW_PEERS") ?? `${cache}/lieflow/peers`;
  const cases: Record<string, Record<string, number | null>> = {};
  for (const peer of row in OWN_SCRIPTS ? [OWN_SCRIPTS[row]] : row in references ? COMPILED : []) {
    try {
      const args = ["-B", here(`peers/compiled/${row in OWN_SCRIPTS ? row : `with_${peer}`}.py`), row];
      const found = await lastLine<typeof cases>(`${folder}/${peer}/bin/python`, args);
      for (const name in found) cases[name] = { ...cases[name], ...found[name] };
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
      console.error(`The peer ${peer} of ${row} is skipped. To get it: bench/install_peers.sh`);
    }
  }
  return cases;
}
