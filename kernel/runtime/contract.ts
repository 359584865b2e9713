/** What the bridge and the runtime inside Deno's kernel say to each other. */

/** The global name under which compiled cells and the bridge call the runtime. */
export const RUNTIME = "__lieflow";

/** The type of the messages that the runtime sends to the bridge among the outputs. */
export const NOTICE = "lieflow_notice";

/** These comments enclose what was put into a function, so that its `toString` can leave it out. */
export const ADDED = ["/*lieflow<*/", "/*>lieflow*/"] as const;

/** What the runtime puts before the first line of a script. */
export const PROLOGUE = `"use strict"; void await 0;`;

/** A variable that a cell declares at its top level. */
export interface Declaration {
  kind: "const" | "let";
  name: string;
}

/** A cell to run. */
export interface Job {
  /** JavaScript, which may await. */
  script: string;
  declared: Declaration[];
  /** The number under which the last value is shown. Without one it is not shown. */
  count?: number;
}

/** The content of Jupyter's `error` message. */
export type Failure = { ename: string; evalue: string; traceback: string[] };

export type Notice =
  | { event: "ready"; entryPoints: Record<string, string> }
  | { event: "done"; error?: Failure }
  | { event: "loading" | "loaded"; id: number }
  | { event: "stopped" };

/** What stack traces call a cell. */
export function cellName(label: number | string): string {
  return `In[${label}]`;
}

/** Whether a line of a stack trace is a place in a cell. */
export function isCellFrame(line: string): boolean {
  return /^ +at .*\bIn\[[\d.]+\]:\d+:\d+\)?$/.test(line);
}
