import { homedir } from "node:os";
import { basename, delimiter, isAbsolute, join, resolve } from "node:path";
import process from "node:process";
import { jsonText, reason, writeAtomically } from "../files.ts";
import { KERNELSPEC } from "../notebook/format.ts";
import { ENTRY_POINTS, PACKAGE_NAME } from "../package.ts";
import { checkDeno } from "./kernel.ts";

/** Where Jupyter looks for the current user's kernels. */
function dataFolder(): string {
  const variable = (name: string) => Deno.env.get(name) || undefined;
  const chosen = variable("JUPYTER_DATA_DIR");
  if (chosen) return resolve(chosen);
  if (Deno.build.os === "darwin") return join(homedir(), "Library", "Jupyter");
  if (Deno.build.os === "windows") return join(variable("APPDATA") ?? homedir(), "jupyter");
  return join(variable("XDG_DATA_HOME") ?? join(homedir(), ".local", "share"), "jupyter");
}

/** The symbolic link by which the user calls this Deno, if any. An upgrade moves the program, and keeps the link. */
async function linkTo(deno: string): Promise<string | undefined> {
  const folders = (Deno.env.get("PATH") ?? "").split(delimiter).filter((folder) => isAbsolute(folder));
  const called = basename(process.argv0) === process.argv0 ? [] : [resolve(process.argv0)];
  for (const path of [...called, ...folders.map((folder) => join(folder, basename(deno)))]) {
    if (path !== deno && await Deno.realPath(path).catch(() => {}) === deno) return path;
  }
}

/** The path of this Deno. One that came through `npx` lives in a cache that npm may clear, so `folder` keeps it. */
async function lastingDeno(folder: string): Promise<string> {
  const deno = Deno.execPath();
  if (!/[\\/]_npx[\\/]/.test(deno)) return await linkTo(deno) ?? deno;
  const kept = join(folder, basename(deno));
  await Deno.remove(kept).catch(() => {});
  await Deno.link(deno, kept).catch(() => Deno.copyFile(deno, kept));
  return kept;
}

/** Registers the kernel for the current user, in place of an earlier one, and says so. */
export async function installKernel(): Promise<void> {
  await checkDeno();
  const folder = join(dataFolder(), "kernels", KERNELSPEC.name);
  await Deno.mkdir(folder, { recursive: true }).catch((cause) => {
    throw new Error(`Cannot make ${folder}: ${reason(cause)}. JUPYTER_DATA_DIR chooses another place`, { cause });
  });
  const cli = ENTRY_POINTS[`${PACKAGE_NAME}/cli`];
  // The `kernel` command names its one npm package in full, and must not pick up the user's configuration.
  const launch = [await lastingDeno(folder), "run", "--allow-all", "--no-config", cli];
  const cache = Deno.env.get("DENO_DIR");
  const kernel = {
    argv: [...launch, "kernel", "{connection_file}"],
    display_name: KERNELSPEC.display_name,
    language: KERNELSPEC.language,
    interrupt_mode: "message",
    env: cache ? { DENO_DIR: resolve(cache) } : {},
  };
  await writeAtomically(join(folder, "kernel.json"), jsonText(kernel));
  console.log(`Installed the kernel "${KERNELSPEC.display_name}" in ${folder}`);
}
