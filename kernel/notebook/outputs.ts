import { stripVTControlCharacters } from "node:util";
import type { Message } from "../jupyter/message.ts";
import { PACKAGE_NAME, PACKAGE_ROOT } from "../package.ts";
import type { Bundle, ErrorOutput, Output } from "./format.ts";

type Display = Extract<Output, { data: Bundle }>;

/** Where the files of npm packages lie: in a `node_modules`, or in Deno's cache under the name of their registry. */
const NPM_FOLDER = /file:\/\/[^:"]*\/(?:node_modules|deno\/npm\/[^/]+)\//g;

/** `text` with `name` in place of a folder's URL, which Deno writes with or without percent signs. */
function renamed(text: string, url: string, name: string): string {
  return text.replaceAll(url, name).replaceAll(decodeURI(url), name);
}

/** A progress bar removes itself by showing no text. Whether it ever appeared depends on the machine's speed. */
export function isBlank(output: Output): boolean {
  return output.output_type === "display_data" && Object.values(output.data).every((value) => value === "");
}

/** An error as text: its traceback, which usually begins with its name and message. */
export function errorText({ ename, evalue, traceback }: ErrorOutput): string {
  const trace = stripVTControlCharacters(traceback.join("\n"));
  const message = stripVTControlCharacters(evalue);
  return (trace.includes(message) ? trace : `${ename}: ${message}\n${trace}`).trimEnd();
}

/** Turns the kernel's messages into the outputs that Jupyter would show at the end. One serves a whole notebook. */
export class OutputRecorder {
  /** The URLs of the notebook's folder and of those above it, without the root. */
  readonly #folders: string[] = [];
  /** Any later cell may update a display that has an id. */
  readonly #displays = new Map<unknown, Display[]>();
  /** The lists that `clear_output` asked to empty when their next output comes. */
  readonly #stale = new WeakSet<Output[]>();

  /** Errors name files relative to `folderUrl`, so that they hold no path of this machine. */
  constructor(folderUrl: string) {
    const above = (url: string) => new URL("../", url).href;
    for (let url = folderUrl; above(url) !== url; url = above(url)) this.#folders.push(url);
  }

  /** Applies a message to the outputs of its cell. */
  record(outputs: Output[], { header: { msg_type: type }, content }: Message): void {
    if (type === "clear_output") {
      if (content.wait) this.#stale.add(outputs);
      else outputs.length = 0;
    } else if (type === "stream") {
      this.#append(outputs, { output_type: type, name: String(content.name), text: String(content.text) });
    } else if (type === "error") {
      const traceback = (content.traceback as string[] ?? []).map((line) => this.#withoutPaths(line));
      const ename = String(content.ename), evalue = this.#withoutPaths(String(content.evalue));
      this.#append(outputs, { output_type: type, ename, evalue, traceback });
    } else if (type === "display_data" || type === "execute_result" || type === "update_display_data") {
      const shown = { data: content.data as Bundle ?? {}, metadata: content.metadata as Bundle ?? {} };
      const id = (content.transient as Bundle | undefined)?.display_id;
      const twins = this.#displays.get(id) ?? [];
      for (const twin of twins) Object.assign(twin, shown);
      if (type === "update_display_data") return;
      const display: Display = type === "display_data"
        ? { output_type: type, ...shown }
        : { output_type: type, execution_count: content.execution_count as number, ...shown };
      if (id) this.#displays.set(id, [...twins, display]);
      this.#append(outputs, display);
    }
  }

  #withoutPaths(line: string): string {
    const outsidePackages = renamed(line, PACKAGE_ROOT.href, `${PACKAGE_NAME}/`).replace(NPM_FOLDER, "npm:");
    return this.#folders.reduce((text, url, up) => renamed(text, url, "../".repeat(up) || "./"), outsidePackages);
  }

  #append(outputs: Output[], output: Output): void {
    if (this.#stale.delete(outputs)) outputs.length = 0;
    const last = outputs.at(-1);
    if (output.output_type === "stream" && last?.output_type === "stream" && last.name === output.name) {
      last.text += output.text;
    } else outputs.push(output);
  }
}
