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
