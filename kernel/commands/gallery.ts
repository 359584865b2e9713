import { join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { type Command, readArguments } from "../command.ts";
import { BATCH_OPTIONS, runBatch } from "../notebook/batch.ts";
import { PACKAGE_ROOT } from "../package.ts";
import { FLAGSHIPS, notebookNames } from "../site/checkout.ts";
import { Site } from "../site/site.ts";

export const command: Command = {
  usage: "[--flagships] [--out DIR] [--jobs N] [--timeout SECONDS] [--live] [--paper-size]",
  description: `
Runs the notebooks of a Lieflow checkout as "run" does, by default two at a time, and writes the
site into site/: an index, the notebooks, the manual and the API reference. It needs no network.
The last line is "N of M notebooks passed". This is "deno task notebooks".

--flagships        run only the rigid body, the Rydberg gate and the noisy oscillator, and show the
                   others with their committed outputs ("deno task start")`,

  run(args) {
    const { options } = readArguments(args, { ...BATCH_OPTIONS, flagships: "boolean" });
    const root = PACKAGE_ROOT.protocol === "file:" ? fileURLToPath(PACKAGE_ROOT) : undefined;
    const all = root ? notebookNames(root) : [];
    // The longest flagship starts first, so that two jobs end close together.
    const names = options.flagships ? all.filter((name) => FLAGSHIPS.includes(name)).reverse() : all;
    if (!root || names.length === 0) {
      throw new Error(`Cannot find the notebooks in ${PACKAGE_ROOT}notebooks/: they come with a git checkout`);
    }
    const paths = names.map((name) => relative(".", join(root, "notebooks", `${name}.ts`))), { out = "site" } = options;
    return runBatch(paths, { jobs: "2", ...options, out }, (running) => new Site(root, out, running));
  },
};
