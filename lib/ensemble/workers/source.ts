/** Where a thread gets a problem and its options from: the caller's own values, packed ones, or a user's module. */
import { checkOptions } from "../../array/checks.ts";
import type { Problem } from "../../core/contracts.ts";
import { checkProblem } from "../../solve/stepping/options.ts";
import { defaultExport, isModuleName, moduleUrl, wrongExport } from "./module.ts";
import { pack, unpack } from "./packing.ts";

/** A problem and the options for its solves. */
export interface Model<Options> {
  readonly problem: Problem;
  readonly options: Options;
}

/** A model in a form that a structured clone carries. */
export interface Source {
  /** The URL of the user's module, or "" if there is none. */
  readonly module: string;
  /** Options that replace the module's, or else the problem too. */
  readonly packed?: unknown;
}

/** Those of `options` that are among `names` and are given. */
export function givenAmong<Options extends object>(options: Options, names: readonly string[]): Options {
  const given = Object.entries(options).filter(([name, value]) => names.includes(name) && value !== undefined);
  return Object.fromEntries(given) as Options;
}

/** The model of a call, which gives a problem or names a module. A module's options must be among `known`. */
export async function modelOf<Options extends object>(
  action: string,
  given: unknown,
  known: readonly string[],
  options: Options,
): Promise<Model<Options>> {
  if (!isModuleName(given)) return { problem: given as Problem, options };
  const module = moduleUrl(action, given);
  const exported = await defaultExport(module);
  const { problem, ...own } = Object(exported);
  if (problem === undefined) throw wrongExport(module, exported, "{ problem, method, steps, … }");
  checkOptions(`run ${module}`, exported, ["problem", ...known]);
  // Either of the two replaces both.
  const cleared = "steps" in options || "dt" in options ? { steps: undefined, dt: undefined } : {};
  return { problem, options: { ...own, ...cleared, ...options } };
}

/** The same for another thread. */
export function sourceOf(action: string, given: unknown, options: object): Source {
  if (!isModuleName(given)) {
    checkProblem(action, given as Problem);
    return { module: "", packed: pack(action, { problem: given, ...options }) };
  }
  const module = moduleUrl(action, given);
  return Object.keys(options).length > 0 ? { module, packed: pack(action, options) } : { module };
}

/** On that thread, the model of a source, with some more options. */
export async function openSource<Options extends object>(
  { module, packed = {} }: Source,
  known: readonly string[],
  more: Partial<Options> = {},
): Promise<Model<Options>> {
  const { problem, ...options } = await unpack(packed);
  return await modelOf("run a module", module || problem, known, { ...options, ...more } as Options);
}
