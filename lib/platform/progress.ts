/** Progress and cancellation of long asynchronous work. */
import { describeValue } from "../array/checks.ts";
import { interruption, onInterrupt } from "./interrupt.ts";
import { errorStream, notebook } from "./host.ts";

/** How far some long work has come. */
export interface ProgressReport {
  /** The units of work that are finished, such as paths. */
  readonly done: number;
  /** The most units that there will be. */
  readonly total: number;
  /** The time since the start. */
  readonly seconds: number;
}

/** The options of all long asynchronous work. */
export interface ProgressOptions {
  /**
   * By default a bar appears after a second, in a notebook or on a terminal. `false` hides it, `true` shows it at once
   * and in a log too, and a function receives the reports in its place.
   */
  readonly progress?: boolean | ((report: ProgressReport) => void);
  /** Ends the work early, with the result so far. */
  readonly signal?: AbortSignal;
}

/** The milliseconds before a bar appears unasked. */
export const PATIENCE = 1000;
/** The milliseconds between two drawings, and between two lines of a log. */
const REDRAW = 100, LOG_INTERVAL = 5000;
/** Work that holds the thread lets timers and signals run this often. */
const BREATH = 50;
const WIDTH = 24;

const underWay = new Set<Progress>();

/** Shows a line in place of the last one. An empty line removes it. */
type Screen = (line: string) => unknown;

function notebookScreen(): Screen | undefined {
  const broadcast = notebook(), transient = { display_id: crypto.randomUUID() };
  let type = "display_data";
  return broadcast && ((line) => {
    const sent = broadcast(type, { data: { "text/plain": line }, metadata: {}, transient });
    type = "update_display_data";
    return sent;
  });
}

function duration(seconds: number): string {
  if (seconds < 100) return `${Math.ceil(seconds)} s`;
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** Refuses an option `signal` that is none. */
function checkSignal(action: string, signal: unknown): void {
  if (signal === undefined || signal instanceof AbortSignal) return;
  throw new TypeError(`Cannot ${action}: signal is ${describeValue(signal)}, but must be an AbortSignal`);
}

/**
 * The options of a call that does not wait, with its `signal` passed on to `progress`. Nothing but that function can
 * fire the signal while the call runs. A signal that has fired throws its reason.
 */
export function heedingSignal<Options extends ProgressOptions>(
  action: string,
  options: Options,
): Omit<Options, "signal"> {
  const { signal, ...rest } = options, { progress } = options;
  checkSignal(action, signal);
  signal?.throwIfAborted();
  if (!signal || typeof progress !== "function") return rest;
  return { ...rest, progress: (report: ProgressReport) => (progress(report), signal.throwIfAborted()) };
}

/** The bar as text, such as "paths ██████░░░░░░ 500/1000, 3 s left". */
export function progressLine(label: string, { done, total, seconds }: ProgressReport, note = ""): string {
  const bar = "█".repeat(Math.floor(WIDTH * Math.min(1, done / total))).padEnd(WIDTH, "░");
  // The first unit also pays for starting up, so it says little about the rest.
  const left = done > 1 && done < total && seconds >= 1 ? `, ${duration(seconds * (total - done) / done)} left` : "";
  return `${label} ${bar} ${done}/${total}${left}${note && `, ${note}`}`;
}

/**
 * Reports on one piece of work. Await `update` after each part, stop when `aborted`, and always await `finish`.
 * After Stop in a notebook the bar is gone, and both of these throw, so that nobody takes a part for the result.
 */
export class Progress {
  readonly #label: string;
  readonly #total: number;
  readonly #options: ProgressOptions;
  readonly #screen?: Screen;
  readonly #interval: number = REDRAW;
  readonly #start: number;
  #nextDrawing: number;
  #nextBreath: number;
  #shown = false;
  #stop?: AbortController;
  readonly #forget: () => void;

  /** Checks the two options. `action` completes "Cannot …", and `label` names the units. */
  constructor(
    action: string,
    label: string,
    total: number,
    { progress, signal }: ProgressOptions,
    start: number = performance.now(),
  ) {
    if (!["undefined", "boolean", "function"].includes(typeof progress)) {
      throw new TypeError(
        `Cannot ${action}: progress is ${describeValue(progress)}, but must be true, false or a function`,
      );
    }
    checkSignal(action, signal);
    this.#forget = onInterrupt(() => {
      (this.#stop ??= new AbortController()).abort(interruption());
      this.close();
    });
    this.#start = start;
    this.#nextBreath = start + BREATH;
    this.#label = label;
    this.#total = total;
    this.#options = { progress, signal };
    this.#nextDrawing = this.#start + (progress ? 0 : PATIENCE);
    // Work inside other work, or on a worker, shows no bar of its own unasked.
    const wanted = progress ?? (underWay.size === 0 && !("WorkerGlobalScope" in globalThis));
    const stream = wanted === true ? errorStream() : undefined;
    underWay.add(this);
    if (!stream) return;
    this.#screen = notebookScreen() ?? (stream.isTerminal ? (line) => stream.write(`\r${line}\x1b[K`) : undefined);
    if (this.#screen || !progress) return;
    this.#screen = (line) => line && stream.write(`${line}\n`);
    this.#interval = LOG_INTERVAL;
  }

  /** Whether the user's signal has fired, or Stop was pressed. */
  get aborted(): boolean {
    return (this.#options.signal?.aborted || this.#stop?.signal.aborted) ?? false;
  }

  /** Fires with the user's signal, and at Stop. It is for work that goes on elsewhere, on workers or on a cluster. */
  get signal(): AbortSignal {
    const stop = (this.#stop ??= new AbortController()).signal;
    return this.#options.signal ? AbortSignal.any([this.#options.signal, stop]) : stop;
  }

  /** Records that `done` units are finished. It is cheap, and now and then gives the event loop a turn. */
  async update(done: number, note?: string): Promise<void> {
    this.#stop?.signal.throwIfAborted();
    const now = performance.now(), { progress } = this.#options;
    const report = { done, total: this.#total, seconds: (now - this.#start) / 1000 };
    if (typeof progress === "function") progress(report);
    const drawn = this.draw(done, note);
    if (drawn) await drawn;
    if (now < this.#nextBreath) return;
    this.#nextBreath = now + BREATH;
    await new Promise((resolve) => setTimeout(resolve));
  }

  /** Draws the bar if that is due. Work that cannot await calls this and `close`, in place of `update` and `finish`. */
  draw(done: number, note?: string): unknown {
    const now = performance.now(), report = { done, total: this.#total, seconds: (now - this.#start) / 1000 };
    if (!this.#screen || (now < this.#nextDrawing && !(this.#shown && done === this.#total))) return;
    this.#nextDrawing = now + this.#interval;
    this.#shown = true;
    return this.#screen(progressLine(this.#label, report, note));
  }

  /** Removes the bar. */
  async finish(): Promise<void> {
    await this.close();
    this.#stop?.signal.throwIfAborted();
  }

  /** `finish`, without waiting for the screen. */
  close(): unknown {
    const shown = this.#shown;
    this.#shown = false;
    this.#forget();
    underWay.delete(this);
    return shown && this.#screen!("");
  }
}
