import { basename } from "node:path";
import { stderr } from "node:process";

/** In a log, a notebook reports no more often than this. */
const LOG_INTERVAL_MS = 5000;

/** Says which cell each notebook is at: on one changing line in a terminal, and in a few lines in a log. */
export class Progress {
  readonly #running = new Map<string, string>();
  readonly #logged = new Map<string, number>();

  update(path: string, cell: number, cells: number): void {
    const text = `${basename(path)}: cell ${cell} of ${cells}`;
    this.#running.set(path, text);
    if (stderr.isTTY) {
      stderr.write(`\r\x1b[K${[...this.#running.values()].join("  |  ").slice(0, (stderr.columns || 80) - 1)}`);
    } else if (performance.now() - (this.#logged.get(path) ?? -Infinity) >= LOG_INTERVAL_MS) {
      this.#logged.set(path, performance.now());
      console.error(text);
    }
  }

  /** Forgets a notebook, and clears the line for other output. */
  end(path: string): void {
    this.#running.delete(path);
    if (stderr.isTTY) stderr.write("\r\x1b[K");
  }
}
