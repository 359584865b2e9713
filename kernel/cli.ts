/**
 * The command line: registers the Jupyter kernel, executes notebooks, writes their pages, and reads cluster runs.
 *
 * ```sh
 * deno task cli --help
 * ```
 *
 * @module
 */
import { type Command, Interrupted, UsageError } from "./command.ts";

/** Each command is loaded when it is called, so that starting a kernel does not wait for the page renderer. */
const COMMANDS: Record<string, () => Promise<{ command: Command }>> = {
  run: () => import("./commands/run.ts"),
  gallery: () => import("./commands/gallery.ts"),
  install: () => import("./commands/install.ts"),
  lab: () => import("./commands/lab.ts"),
  status: () => import("./commands/status.ts"),
  merge: () => import("./commands/merge.ts"),
  kernel: () => import("./commands/kernel.ts"),
};

async function help(names: string[]): Promise<string> {
  const sections = await Promise.all(names.map(async (name) => {
    const { usage, description } = (await COMMANDS[name]()).command;
    return `${name} ${usage}`.trim() + "\n" + description.trim().replace(/^(?=.)/gm, "    ");
  }));
  return [
    "Lieflow's command line. Usage: deno task cli COMMAND [OPTIONS]",
    ...sections,
    "Exit status: 0 on success, 1 on failure, 2 for a wrong command line, 128 + n after signal n.",
  ].join("\n\n");
}

/**
 * Runs the command line with these arguments, and resolves to its exit status.
 *
 * `run` and `gallery` end a notebook at a cell that throws, kills the kernel or overruns, and at an error that nothing
 * catches in a timer or a promise. The outputs up to there are written, and the other notebooks still run. SIGINT and
 * SIGTERM leave the earlier results of unfinished notebooks in place. Timers that are pending after the last cell are
 * not awaited. The runner's kernels listen on loopback only, and sign their messages with a key that only you can read.
 * On a page, HTML in a text cell is shown as text, remote images are not loaded, and formulas are those of KaTeX.
 *
 * `install` writes `kernels/lieflow/` in Jupyter's data folder, or in `JUPYTER_DATA_DIR`. It keeps a symbolic link to
 * Deno, which survives an upgrade, and keeps a Deno from `npx` in that folder. The kernel uses your project's
 * configuration if that resolves Lieflow. Otherwise it adds Lieflow to the imports of the nearest `deno.json` and
 * `package.json`, and then sees neither the other members of a workspace nor a local `node_modules`. It ends when
 * Jupyter dies, and refuses a Deno whose own kernel passes a cell that throws, as 2.8.3 does.
 *
 * When a cell fails, the variables that it had not yet declared again keep their values. `Deno.test` works in a cell,
 * with its steps, hooks, `each`, `ignore` and `only`, and a test that fails makes the cell fail. Help goes by names,
 * and does not know the types of your variables.
 *
 * Stop ends the timers and workers of the cell, and all of Lieflow's work, whichever cell began it. It may leave an
 * object half changed, and cannot end an asynchronous loop in a module of yours that does not call Lieflow. It waits up
 * to 5 s for an import, and a module that it cuts short needs a restart. A cell with JSX, decorators or a top-level
 * `using` is left to Deno's kernel: its errors have wrong line numbers, and Stop ends it only if it does not await.
 *
 * @example
 * ```ts
 * import { strictEqual } from "node:assert";
 * import { main } from "@lieflow/lieflow/cli";
 *
 * strictEqual(await main(["no-such-command"]), 2);
 * ```
 */
export async function main(args: readonly string[]): Promise<number> {
  const [name = "--help", ...rest] = args;
  const names = Object.keys(COMMANDS);
  try {
    if (["--help", "-h", "help"].includes(name)) {
      console.log(await help(names));
      return 0;
    }
    if (!names.includes(name)) {
      throw new UsageError(`Unknown command ${JSON.stringify(name)}. The commands are ${names.join(", ")}`);
    }
    if (rest.includes("--help") || rest.includes("-h")) {
      console.log(await help([name]));
      return 0;
    }
    return await (await COMMANDS[name]()).command.run(rest);
  } catch (error) {
    console.error(error instanceof Error ? error.message : error);
    if (error instanceof Interrupted) return error.status;
    if (!(error instanceof UsageError)) return 1;
    console.error(`See: deno task cli ${names.includes(name) ? `${name} ` : ""}--help`);
    return 2;
  }
}

if (import.meta.main) Deno.exit(await main(Deno.args));
