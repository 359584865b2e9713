/** The files of a Lieflow checkout that the site is made from. */
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { readNotebook } from "../notebook/batch.ts";
import type { Listing } from "../page/notebook.ts";

/** The notebooks that `deno task start` runs, and that the index shows first. */
export const FLAGSHIPS = ["01-nonlinear-magnus", "14-rydberg-control", "18-stochastic-oscillator"];

/** The names of the notebooks in a checkout, in order and without their extension. */
export function notebookNames(root: string): string[] {
  const folder = join(root, "notebooks"), files = existsSync(folder) ? readdirSync(folder) : [];
  return files.filter((file) => /^\d\d-.*\.ts$/.test(file)).map((file) => file.slice(0, -".ts".length)).sort();
}

/** A notebook of the checkout. With `executed` it is its committed run, if it has one. */
export async function readListing(root: string, name: string, { executed = false } = {}): Promise<Listing> {
  const folder = join(root, "notebooks"), run = join(folder, `${name}.ipynb`);
  const path = executed && existsSync(run) ? run : join(folder, `${name}.ts`);
  return { name, folder, notebook: await readNotebook(path, { executed }) };
}
