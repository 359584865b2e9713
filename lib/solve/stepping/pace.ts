/** Judges how many steps a solve needs, so that one that cannot finish ends early. */
import { StepFailure } from "../../core/context.ts";
import type { Problem } from "../../core/contracts.ts";
import type { Settings, SolveOptions } from "./options.ts";
import { StepGrid } from "../../core/schedule.ts";
import { anotherMethod } from "../../core/methods.ts";

/** The pace of adaptive steps is measured over this many. */
export const WINDOW = 2 ** 16;
/** A solve is given up if at its pace it needs this many times `maxSteps`, */
const HOPELESS = 10;
/** unless it has sped up by this factor since the window before. */
const SPEED_UP = 1.1;

function mayEndEarly({ events }: SolveOptions): boolean {
  return events?.some(({ terminal }) => terminal) ?? false;
}

/** The steps that a solve is sure to take unless it fails. More than the default of `maxSteps` are refused at once. */
export function certainSteps({ span }: Problem, settings: Settings, options: SolveOptions): number {
  if (mayEndEarly(options)) return 0;
  const { adaptive, maxStep = Infinity, maxSteps } = settings;
  const count = adaptive ? Math.floor(Math.abs(span[1] - span[0]) / maxStep) : new StepGrid(span, settings).count;
  if (count <= maxSteps || options.maxSteps !== undefined) return Math.min(count, maxSteps);
  throw new RangeError(
    `Cannot solve: ${adaptive ? "`maxStep` asks" : "`steps` or `dt` ask"} for ${count} steps, but the limit is ` +
      `${maxSteps}. Take longer steps, or raise \`maxSteps\` and give \`saveAt\``,
  );
}

/**
 * A function to call with the time after every `WINDOW` steps, which throws if the solve has no hope of reaching its
 * end. There is none if the user has chosen the steps or their limit, or if an event may end the solve.
 */
export function paceWatch(
  problem: Problem,
  { adaptive, maxSteps, method }: Settings,
  options: SolveOptions,
): ((t: number) => void) | undefined {
  if (!adaptive || options.maxSteps !== undefined || mayEndEarly(options)) return undefined;
  const { span } = problem;
  let last = span[0], lastGain = 0;
  return (t) => {
    const gain = Math.abs(t - last), needed = WINDOW * Math.abs(span[1] - t) / gain;
    if (gain < SPEED_UP * lastGain && needed > HOPELESS * maxSteps) {
      throw new StepFailure(
        `the steps stay about ${(gain / WINDOW).toPrecision(2)} long, so the rest of the span needs ` +
          `${needed.toPrecision(2)} more. The problem may be stiff or singular, or switch back and forth. To go on, ` +
          `give \`maxSteps\`${anotherMethod(problem, method)}`,
      );
    }
    last = t;
    lastGain = gain;
  };
}
