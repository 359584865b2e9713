import type { Message } from "../jupyter/message.ts";
import type { Failure } from "../runtime/contract.ts";
import { Api } from "./api.ts";
import { type Cursor, cursorAt, importedAs } from "./cursor.ts";
import { bundleOf, exportPage, memberPage, type Page } from "./pages.ts";
import type { Node } from "./signatures.ts";

/** Nothing tells to which type a member belongs, so those of several types are shown. */
const MOST_OWNERS = 4;

/** The members of the object at whose key the cursor stands. */
function optionsAt(api: Api, code: string, { key }: Cursor): Node[] {
  if (!key) return [];
  const { name, from } = importedAs(code, key.callee);
  return api.optionsOf(api.declarationsOf(name, from), key.index, key.path);
}

/** The first of these that exists: the page of an option, of a member, of the word, or of a call around it. */
function pageAt(api: Api, code: string, cursor: Cursor): Page {
  const word = cursor.token.text, option = optionsAt(api, code, cursor).find(({ name }) => name === word);
  if (option) return memberPage(option);
  const [own, ...around] = [word, ...cursor.callees].map((local) => {
    const { name, from = cursor.importFrom } = importedAs(code, local);
    return exportPage(api, name, from);
  });
  const asMember = (name: string) =>
    api.membersNamed(name).slice(0, MOST_OWNERS).flatMap(([owner, member]) => memberPage(member, owner));
  const pages = [own, cursor.afterDot ? asMember(word) : [], ...around, asMember(cursor.callees[0])];
  return pages.find((page) => page.length > 0) ?? [];
}

/** Tab, Shift-Tab and advice on imports, from the documentation of the package. */
export class Assistant {
  readonly #entryPoints: Record<string, string>;
  readonly #closed = new AbortController();
  #api?: Promise<Api>;

  /** Takes the module of each entry point. */
  constructor(entryPoints: Record<string, string>) {
    this.#entryPoints = entryPoints;
  }

  /** Reads the documentation, once. JupyterLab waits only a second for completions, so the bridge calls this early. */
  prepare(): Promise<Api> {
    return this.#api ??= Api.read(this.#entryPoints, this.#closed.signal);
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.#api;
  }

  /** Whether a name may be a type that an entry point exports. Without the documentation, any name may. */
  async isType(entryPoint: string, name: string): Promise<boolean> {
    const api = await this.prepare(), names = api.namesIn(entryPoint);
    return !names || names.includes(name);
  }

  /** The same failure, which for a name that is missing also says where to import it from. */
  async advise(failure: Failure): Promise<Failure> {
    const advice = await this.#adviceOn(failure), { evalue, traceback } = failure;
    if (!advice) return failure;
    return { ...failure, evalue: `${evalue}. ${advice}`, traceback: traceback.with(0, `${traceback[0]}. ${advice}`) };
  }

  /** The content of the reply to Tab or Shift-Tab, or nothing if Deno's kernel is to answer. */
  async reply({ header, content }: Message): Promise<Message["content"] | undefined> {
    if (header.msg_type !== "inspect_request" && header.msg_type !== "complete_request") return undefined;
    // Jupyter counts code points.
    const code = String(content.code ?? ""), at = [...code].slice(0, content.cursor_pos as number).join("").length;
    const position = (offset: number) => [...code.slice(0, offset)].length;
    const api = await this.prepare(), cursor = cursorAt(code, at);
    if (header.msg_type === "inspect_request") {
      const page = pageAt(api, code, cursor), found = page.length > 0;
      return { status: "ok", found, data: found ? bundleOf(page) : {}, metadata: {} };
    }
    const start = cursor.token.start + Number(cursor.isModule), typed = code.slice(start, at);
    const matches = [...new Set(this.#candidates(api, code, cursor))].filter((name) => name.startsWith(typed));
    if (matches.length === 0 && cursor.importFrom === undefined) return undefined;
    return { status: "ok", matches, cursor_start: position(start), cursor_end: position(at), metadata: {} };
  }

  #candidates(api: Api, code: string, cursor: Cursor): string[] {
    const entryPoints = Object.keys(this.#entryPoints), { importFrom, isModule, key } = cursor;
    if (isModule) return entryPoints;
    if (importFrom === undefined) {
      return optionsAt(api, code, cursor).map(({ name }) => name).filter((name) => !key!.taken.includes(name));
    }
    return (importFrom ? [importFrom] : entryPoints).flatMap((entryPoint) => api.namesIn(entryPoint) ?? []);
  }

  async #adviceOn({ evalue }: Failure): Promise<string | undefined> {
    const [, wrong, unknown] = evalue.match(/^Cannot import (\S+): .* no such export$|^(\S+) is not defined$/) ?? [];
    const name = wrong ?? unknown;
    if (!name) return undefined;
    const [home] = (await this.prepare()).homesOf(name);
    return home && `Write: import { ${name} } from "${home}"`;
  }
}
