/** What the commands share: their shape, the reading of arguments, and stopping on a signal. */
import { constants } from "node:os";
import { parseArgs } from "node:util";

/** One entry of the command line. */
export interface Command {
  /** The arguments, as they follow the command's name. */
  readonly usage: string;
  /** The text of `--help`. */
  readonly description: string;
  /** Resolves to the exit status. The message of what it throws is shown without a stack. */
  run(args: string[]): Promise<number>;
}

/** The command line is wrong. */
export class UsageError extends Error {}

/** The process got a signal to stop. */
export class Interrupted extends Error {
  /** The exit status that shells use for this signal. */
  readonly status: number;

  constructor(signal: "SIGINT" | "SIGTERM" | "SIGHUP") {
    super(`Stopped by ${signal}`);
    this.status = 128 + constants.signals[signal];
  }
}

type Kinds = Record<string, "string" | "boolean">;
type Values<K extends Kinds> = { [Name in keyof K]?: K[Name] extends "string" ? string : boolean };

/** Splits arguments into the options of `kinds` and at most `most` operands, and refuses all else. */
export function readArguments<const K extends Kinds>(
  args: string[],
  kinds: K,
  most = 0,
): { options: Values<K>; operands: string[] } {
  try {
    const options = Object.fromEntries(Object.entries(kinds).map(([name, type]) => [name, { type }]));
    const { values, positionals } = parseArgs({ args, options, allowPositionals: most > 0 });
    if (positionals.length > most) throw new Error(`Unexpected argument '${positionals[most]}'`);
    return { options: values as Values<K>, operands: positionals };
  } catch (error) {
    throw new UsageError((error as Error).message.replace(/\. To specify a positional.*/s, ""));
  }
}

/** The value of an option that is a number above zero. */
export function positiveOption(name: string, text: string, kind: "number" | "whole number" = "number"): number {
  const value = Number(text);
  if (value > 0 && (kind === "number" ? Number.isFinite(value) : Number.isSafeInteger(value))) return value;
  throw new UsageError(`--${name} is ${JSON.stringify(text)}, but must be a ${kind} above 0`);
}

/** Runs `work` with a signal that aborts, for an {@linkcode Interrupted}, when the process is told to stop. */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const names = Deno.build.os === "windows" ? ["SIGINT"] as const : ["SIGINT", "SIGTERM", "SIGHUP"] as const;
  const listeners = names.map((name) => [name, () => controller.abort(new Interrupted(name))] as const);
  for (const [name, listener] of listeners) Deno.addSignalListener(name, listener);
  try {
    return await work(controller.signal);
  } finally {
    for (const [name, listener] of listeners) Deno.removeSignalListener(name, listener);
  }
}
