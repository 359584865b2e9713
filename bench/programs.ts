/** Runs the processes that do the timing. */
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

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
async function lastLine<T>(command: string, args: string[]): Promise<T> {
  const signal = AbortSignal.timeout(1000 * LIMIT);
  const { success, stdout, stderr } = await new Deno.Command(command, { args, signal }).output();
  const [output, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes).trim());
  if (!success) throw new Error(signal.aborted ? `It was stopped after ${LIMIT} s` : errors);
  if (errors) console.error(errors);
  return JSON.parse(output.split("\n").at(-1)!);
}

/** What a script of this folder reports from a fresh process. */
export function inFreshProcess<T>(script: string, ...args: string[]): Promise<T> {
  return lastLine(Deno.execPath(), ["run", "-A", here(script), ...args]);
}

/**
 * What the peers of a row report, by case and by peer. The script `peers/ROW.NAME.py` runs in the environment
 * `environments/NAME.yml`, and `peers/ROW.py` in that of SciPy.
 */
export async function peersOf<T>(row: string, ...args: string[]): Promise<Record<string, Record<string, T>>> {
  const cache = Deno.env.get("XDG_CACHE_HOME") ?? `${Deno.env.get("HOME")}/.cache`;
  const folder = Deno.env.get("LIEFLOW_PEERS") ?? `${cache}/lieflow/peers`;
  const cases: Record<string, Record<string, T>> = {};
  for (const script of names("peers")) {
    const [owner, environment = "scipy"] = script.split("."), python = `${folder}/${environment}/bin/python`;
    if (owner !== row) continue;
    if (!existsSync(python)) {
      console.error(`Skipped: ${environment} on the row ${row}. To install it: bench/install_peers.sh ${environment}`);
      continue;
    }
    const found = await lastLine<typeof cases>(python, ["-B", here(`peers/${script}.py`), ...args]);
    for (const name in found) cases[name] = { ...cases[name], ...found[name] };
  }
  return cases;
}

/** A time with its unit, to two digits. */
export function duration(seconds: number): string {
  const rounded = Number(seconds.toPrecision(2));
  const [scale, unit] = rounded < 1e-4 ? [1e6, "µs"] : rounded < 1 ? [1e3, "ms"] : [1, "s"];
  return `${Number((rounded * scale).toPrecision(2))} ${unit}`;
}

/** Prints a line of a Markdown table. */
export function printLine(...cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}
