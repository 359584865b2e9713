import { existsSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { type Command, readArguments } from "../command.ts";
import { BATCH_OPTIONS, runBatch } from "../notebook/batch.ts";
import { PACKAGE_ROOT } from "../package.ts";

const FLAGSHIPS = ["01-nonlinear-magnus.ts", "14-rydberg-control.ts", "18-stochastic-oscillator.ts"];

export const command: Command = {
  usage: "[--flagships] [--out DIR] [--jobs N] [--timeout SECONDS] [--live] [--paper-size]",
  description: `
Runs the notebooks of a Lieflow checkout as "run" does, by default two at a time into site/.
The last line is "N of M notebooks passed". This is "deno task notebooks".

--flagships        only the rigid body, the Rydberg gate and the noisy oscillator ("deno task start")`,

  run(args) {
    const { options } = readArguments(args, { ...BATCH_OPTIONS, flagships: "boolean" });
    const folder = new URL("notebooks/", PACKAGE_ROOT);
    const entries = folder.protocol === "file:" && existsSync(folder) ? [...Deno.readDirSync(folder)] : [];
    const names = entries.map(({ name }) => name).sort()
      .filter((name) => options.flagships ? FLAGSHIPS.includes(name) : /^\d\d-.*\.ts$/.test(name));
    if (names.length === 0) throw new Error(`Cannot find the notebooks in ${folder}: they come with a git checkout`);
    const paths = names.map((name) => relative(".", join(fileURLToPath(folder), name)));
    return runBatch(paths, { out: "site", jobs: "2", ...options });
  },
};
