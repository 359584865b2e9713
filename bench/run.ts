/** Times Lieflow and its peers on the same work, and prints a Markdown table. Usage: `deno task bench [ROW…]`. */
import { fileURLToPath } from "node:url";
import type { Timing } from "./measure.ts";

/** Debian's SciPy, QuTiP and Numba go with the system's interpreter. */
const PYTHON = Deno.env.get("PYTHON") ?? "/usr/bin/python3";
const INSTALL = "apt-get install python3-scipy python3-qutip python3-numba libopenblas0, or name your own in $PYTHON";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const names = (folder: string) =>
  [...Deno.readDirSync(here(folder))].map(({ name }) => name.replace(/\.\w+$/, "")).sort();

async function lastLine<T>(command: string, args: string[]): Promise<T> {
  const { success, stdout, stderr } = await new Deno.Command(command, { args }).output();
  const [output, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes).trim());
  if (!success) throw new Error(errors);
  if (errors) console.error(errors);
  return JSON.parse(output.split("\n").at(-1)!);
}

async function pythonPeers(row: string): Promise<Record<string, Record<string, number | null>>> {
  if (!names("peers").includes(row)) return {};
  try {
    return await lastLine(PYTHON, ["-B", here(`peers/${row}.py`)]);
  } catch (error) {
    const missing = error instanceof Deno.errors.NotFound || String(error).includes("ModuleNotFoundError");
    if (!missing) throw error;
    console.error(`The Python peers of ${row} are skipped. To get them: ${INSTALL}`);
    return {};
  }
}

function duration(seconds: number): string {
  const [scale, unit] = seconds < 1e-3 ? [1e6, "µs"] : seconds < 1 ? [1e3, "ms"] : [1, "s"];
  return `${Number((seconds * scale).toPrecision(3))} ${unit}`;
}

function line(timing: Timing, peers: Record<string, number | null>): string[] {
  const { name, cold, warm, mixed, target, budget, tolerance, remark } = timing;
  const [fastest] = Object.entries(peers).flatMap(([peer, time]) => time ? [{ peer, time }] : []).sort((a, b) =>
    a.time - b.time
  );
  const ratio = (seconds: number) => `${Number((fastest.time / seconds).toPrecision(3))}×`;
  const met = budget ? mixed <= budget : fastest && target ? fastest.time / mixed >= target : undefined;
  const goal = budget ? duration(budget) : target ? `${target}×` : "";
  return [
    name,
    ...[cold, warm, mixed].map(duration),
    fastest ? `${fastest.peer}, ${duration(fastest.time)}` : "",
    fastest ? `${ratio(warm)}, ${ratio(mixed)}` : "",
    met === undefined ? goal : `${goal}, ${met ? "met" : "missed"}`,
    [tolerance && `rtol ${tolerance.toPrecision(1)}`, remark].filter(Boolean).join("; "),
  ];
}

const rows = names("rows"), unknown = Deno.args.find((row) => !rows.includes(row));
if (unknown) throw new RangeError(`Cannot time "${unknown}": the rows are ${rows.join(", ")}`);
console.log(
  "| Work | First call | Warm | After mixed work | Fastest peer | Times faster (warm, mixed) | Target | Notes |",
);
console.log(`|${" --- |".repeat(8)}`);
for (const row of Deno.args.length > 0 ? Deno.args : rows) {
  const timings = await lastLine<Timing[]>(Deno.execPath(), ["run", "-A", here("measure.ts"), row]);
  const python = await pythonPeers(row);
  for (const timing of timings) {
    console.log(`| ${line(timing, { ...python[timing.peersOf ?? timing.name], ...timing.peers }).join(" | ")} |`);
  }
}
