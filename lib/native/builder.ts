/** Builds C on vectors for this processor, and loads it. */
import type { Source } from "../formula/c/source.ts";
import { lanesOf, VECTORS } from "../formula/c/vectors.ts";
import { addressOf, openLibrary, pointerTo, type SharedLibrary } from "../platform/ffi.ts";
import { buildLibrary, type Toolchain, withPermissions } from "../platform/toolchain.ts";

/** A loaded `Source`, with a stage of its own. Threads share a library, so that holds no state. */
export interface Routine {
  /** Entry i of lane l is at i·lanes + l. */
  readonly stage: Float64Array;
  readonly run: (count: number) => number;
}

const CACHE_LINE = 64;

/** One compiler at work. A library is never unloaded, since work that is under way may hold its functions. */
export class Builder {
  /** The doubles in a vector. */
  readonly lanes: number;
  readonly #toolchain: Toolchain;
  readonly #loaded = new Map<string, SharedLibrary<string>>();

  constructor(toolchain: Toolchain) {
    this.#toolchain = toolchain;
    this.lanes = lanesOf(toolchain.macros);
  }

  /** The functions of a text that builds on `VECTORS`. */
  load<Name extends string>(text: string, symbols: Parameters<typeof openLibrary<Name>>[1]): SharedLibrary<Name> {
    return withPermissions(() => {
      const path = buildLibrary(this.#toolchain, `#define LANES ${this.lanes}\n${VECTORS}${text}`);
      if (!this.#loaded.has(path)) this.#loaded.set(path, openLibrary(path, symbols));
      return this.#loaded.get(path)!;
    });
  }

  /** Finishes a source with the body of its function `run`. One that is too long to compile gives `undefined`. */
  routine(source: Source, body: string): Routine | undefined {
    const text = source.finish(body);
    if (text === undefined) return undefined;
    const { run } = this.load(text, { run: { parameters: ["pointer", "i32"], result: "i32" } }).symbols;
    const length = this.lanes * source.reserved, buffer = new ArrayBuffer(8 * length + 2 * CACHE_LINE);
    const stage = new Float64Array(buffer, CACHE_LINE - addressOf(buffer) % CACHE_LINE, length);
    const pointer = pointerTo(stage);
    return { stage, run: (count) => run(pointer, count) as number };
  }
}
