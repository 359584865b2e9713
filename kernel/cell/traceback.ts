/** Turns a stack trace into what a user needs of it: their own lines, shown, and the call that led into a library. */
import type { Failure } from "../runtime/contract.ts";
import type { Place } from "./javascript.ts";

/** The text of a cell or a file, and the way to it from the places that stack traces name. */
export interface Source {
  text: string;
  origin(place: Place): Place;
}

const FRAME = /^ +at (?:async )?(?:(.*?) \()?(.+?):(\d+):(\d+)\)?$/;
/** A deep recursion shows this many of its frames. */
const MOST_FRAMES = 8;
/** A longer line is shown only around the place. */
const WIDTH = 120;

const KERNEL_FOLDER = new URL("../", import.meta.url);

/** Deno writes a file's URL with or without percent signs. */
function isUnder({ href }: URL, script: string): boolean {
  return script.startsWith(href) || script.startsWith(decodeURI(href));
}

/** A line with its number, and a mark under the column. */
function excerpt(text: string, [line, column]: Place): string[] {
  const whole = (text.split(/\r\n|[\n\r\u2028\u2029]/)[line - 1] ?? "").replaceAll("\t", " ");
  const skipped = whole.length > WIDTH ? Math.max(0, column - WIDTH / 2) : 0, gutter = String(line).padStart(7);
  const mark = "^".padStart(column - skipped);
  return [`${gutter} | ${whole.slice(skipped, skipped + WIDTH)}`, `${" ".repeat(gutter.length)} | ${mark}`];
}

/** The cells that have run, and the files of the user. */
export class Sources {
  readonly #cells = new Map<string, Source>();
  readonly #library: URL;

  /** `library` is the folder of the Lieflow that cells import. */
  constructor(library: URL) {
    this.#library = library;
  }

  add(name: string, source: Source): void {
    this.#cells.set(name, source);
  }

  /** The same failure with a traceback for people. One with no line of the user's is left as it is. */
  explain(failure: Failure): Failure {
    const traceback: string[] = [];
    let shown = 0, anyShown = false, called: string | undefined;
    for (const line of failure.traceback) {
      if (!/^ +at /.test(line)) {
        traceback.push(line);
        [shown, called] = [0, undefined];
        continue;
      }
      const [, caller, script = "", row, column] = line.match(FRAME) ?? [], source = this.#find(script);
      if (!source) {
        if (isUnder(this.#library, script)) called = caller;
        continue;
      }
      if (++shown === MOST_FRAMES + 1) traceback.push("    …");
      if (shown > MOST_FRAMES) continue;
      const place = source.origin([Number(row), Number(column)]), where = `${script}, line ${place[0]}`;
      if (called) traceback.push(`    at ${called} (Lieflow)`);
      traceback.push(`    at ${caller ? `${caller} (${where})` : where}`, ...excerpt(source.text, place));
      [anyShown, called] = [true, undefined];
    }
    return anyShown ? { ...failure, traceback } : failure;
  }

  #find(script: string): Source | undefined {
    if (!script.startsWith("file:")) return this.#cells.get(script);
    const isOurs = isUnder(this.#library, script) || isUnder(KERNEL_FOLDER, script);
    if (isOurs || /\/(node_modules|npm)\//.test(script)) return undefined;
    try {
      return { text: Deno.readTextFileSync(new URL(script)), origin: (place) => place };
    } catch {
      return undefined;
    }
  }
}
