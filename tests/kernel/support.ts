// @ts-nocheck: tests are untyped
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { permitted } from "../support/permissions.ts";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** Whether to skip a test that starts processes. */
export const ignore = !permitted("read", "write", "run", "net", "env", "sys");

/** A temporary folder outside the checkout that holds `files`. Bind it with `using`. */
export function folderWith(files = {}) {
  const root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "lieflow test " }));
  const path = (name = "") => join(root, name);
  for (const [name, text] of Object.entries(files)) {
    Deno.mkdirSync(dirname(path(name)), { recursive: true });
    Deno.writeTextFileSync(path(name), text);
  }
  return {
    path,
    text: (name) => Deno.readTextFileSync(path(name)),
    json: (name) => JSON.parse(Deno.readTextFileSync(path(name))),
    list: (name) => [...Deno.readDirSync(path(name))].map((entry) => entry.name).sort(),
    [Symbol.dispose]: () => Deno.removeSync(root, { recursive: true }),
  };
}

/** A percent-format notebook of these code cells. */
export function script(...cells) {
  return cells.map((cell) => `// %%\n${cell}\n`).join("\n");
}

export function spawn(program, args, { env, ...options } = {}) {
  const streams = { stdin: "null", stdout: "piped", stderr: "piped" };
  return new Deno.Command(program, { args, env: { NO_COLOR: "1", ...env }, ...streams, ...options }).spawn();
}

/** The exit status of a process and all that it printed. */
export async function outcome(child) {
  const { code, stdout, stderr } = await child.output();
  const [out, err] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  return { code, out, err, all: out + err };
}

export function spawnCli(args, options) {
  const cli = ["run", "-A", "--config", join(ROOT, "deno.json"), join(ROOT, "kernel/cli.ts")];
  return spawn(Deno.execPath(), [...cli, ...args], options);
}

export function cli(args, options) {
  return outcome(spawnCli(args, options));
}

/** Polls until `probe` returns something true, and returns that. */
export async function eventually(probe, seconds = 120, pauseMs = 50) {
  for (const end = Date.now() + 1000 * seconds; Date.now() < end;) {
    const value = await probe();
    if (value) return value;
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
  throw new Error(`still false after ${seconds} s: ${probe}`);
}

export function isRunning(pid) {
  try {
    Deno.kill(pid, "SIGCONT");
    return true;
  } catch {
    return false;
  }
}

/** The text of each output of a cell. */
export function texts(cell) {
  return cell.outputs.map((output) => [output.text ?? output.data?.["text/plain"] ?? output.evalue].flat().join(""));
}

/** The names of the notebooks, without their extension. */
export function notebookNames(extension = ".ts") {
  return [...Deno.readDirSync(join(ROOT, "notebooks"))].map(({ name }) => name)
    .filter((name) => /^\d\d-/.test(name) && name.endsWith(extension))
    .map((name) => name.slice(0, -extension.length)).sort();
}
