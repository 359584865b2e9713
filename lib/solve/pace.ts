/** Judges how many steps a solve needs, so that one that cannot finish ends early. */
import { StepFailure } from "../core/context.ts";
import type { Problem } from "../core/contracts.ts";
import { anotherMethod } from "../core/methods.ts";
import { lateStart, StepGrid } from "../core/schedule.ts";
import type { Events } from "./events/events.ts";
import { mayEnd } from "./events/rules.ts";
import type { SolveOptions } from "./options.ts";
import type { Settings } from "./stepping/options.ts";

/** The pace of the steps is measured over this many. */
const WINDOW = 2 ** 16;
/** A solve is given up if at its pace it needs this many times `maxSteps`, */
const HOPELESS = 10;
/** unless it has sped up by this factor since the window before. */
const SPEED_UP = 1.1;
/** A terminal event may come unannounced, so a solve that has one must look hopeless in this many windows in a row. */
const PATIENCE = 4;

/** The steps that a solve is sure to take unless it fails. More than the default of `maxSteps` are refused at once. */
export function certainSteps({ span }: Problem, settings: Settings, options: SolveOptions): number {
  if (mayEnd(options.events)) return 0;
  if (!Number.isFinite(span[1])) {
    throw new RangeError(
      `Cannot solve: span[1] is ${span[1]}, and no event is terminal. Give a last time, or an event with \`terminal\``,
    );
  }
  const { adaptive, maxStep = Infinity, maxSteps } = settings;
  const count = adaptive ? Math.floor(Math.abs(span[1] - span[0]) / maxStep) : new StepGrid(span, settings).count;
  if (count <= maxSteps || options.maxSteps !== undefined) return Math.min(count, maxSteps);
  throw new RangeError(
    `Cannot solve: ${adaptive ? "`maxStep` asks" : "`steps` or `dt` ask"} for ${count} steps, but the limit is ` +
      `${maxSteps}. Take longer steps, or raise \`maxSteps\` and give \`saveAt\``,
  );
}

/** Throws if a solve has no hope of reaching its end, or a terminal event. The user's own `maxSteps` turns it off. */
export class PaceWatch {
  /** The number of steps at which `check` is due. */
  due: number;
  readonly #problem: Problem;
  readonly #settings: Settings;
  readonly #events?: Events;
  #t: number;
  #gain = 0;
  #hopeless = 0;

  constructor(problem: Problem, settings: Settings, options: SolveOptions, events: Events | undefined) {
    this.due = options.maxSteps === undefined ? WINDOW : Infinity;
    this.#problem = problem;
    this.#settings = settings;
    this.#events = mayEnd(options.events) ? events : undefined;
    this.#t = problem.span[0];
  }

  /** Judges the window that ends at time `t`. */
  check(t: number): void {
    const gain = Math.abs(t - this.#t), windows = Math.abs(this.#problem.span[1] - t) / gain;
    const needed = WINDOW * Math.min(windows, this.#events?.workToEnd(gain) ?? Infinity);
    const hopeless = gain < SPEED_UP * this.#gain && needed > HOPELESS * this.#settings.maxSteps;
    this.#hopeless = hopeless ? this.#hopeless + 1 : 0;
    if (this.#hopeless >= (this.#events ? PATIENCE : 1)) throw this.#failure(gain / WINDOW, WINDOW * windows);
    this.due += WINDOW;
    this.#t = t;
    this.#gain = gain;
  }

  #failure(step: number, needed: number): StepFailure {
    const rest = needed < Infinity
      ? `so the rest of the span needs ${needed.toPrecision(2)} more`
      : "the span has no end";
    return new StepFailure(
      `the steps stay about ${step.toPrecision(2)} long, ${rest}${
        this.#events ? ", and no terminal event is in sight" : ""
      }. ` +
        lateStart(this.#problem.span, this.#t) +
        "The problem may be stiff or singular, or switch back and forth. To go on, give `maxSteps`" +
        anotherMethod(this.#problem, this.#settings.method),
    );
  }
}
