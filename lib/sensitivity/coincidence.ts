/**
 * Jumps that fall on one instant. If they move differently, a change of either sign puts a different one first, so a
 * derivative exists only if their order does not matter. They are therefore tried in both orders.
 */
import { StepFailure } from "../core/context.ts";

/** A state, the setting in which it moves, and a change of the state. */
export interface Trial {
  y: Float64Array;
  readonly setting: Float64Array;
  readonly dy: Float64Array;
}

/** A switch or an event that is about to happen. */
export interface Jump {
  readonly name: string;
  /** How far its time moves with the change of the trial. It is absent if the jump is not due there. */
  shift(trial: Trial): number | undefined;
  /** Takes the trial across, and tells whether the solve goes on. */
  pass(trial: Trial, shift: number): boolean;
}

/** Results that differ by less than this share are the same. */
const SAME = 1e-6;

/** Whether two numbers are the same, beside others of the size `scale`. */
export function agree(a: number, b: number, scale = 0): boolean {
  return Math.abs(a - b) <= SAME * Math.max(Math.abs(a), Math.abs(b), scale);
}

function outcome(jumps: readonly Jump[], { y, setting, dy }: Trial): Trial {
  const trial = { y, setting: setting.slice(), dy: dy.slice() };
  for (const jump of jumps) {
    const shift = jump.shift(trial);
    if (shift !== undefined && !jump.pass(trial, shift)) break;
  }
  return trial;
}

/** Refuses jumps whose order decides how the change of `start` goes on. That change should be a generic one. */
export function checkOrder(jumps: readonly Jump[], start: Trial): void {
  const shifts = jumps.map((jump) => jump.shift(start)!), other = shifts.findIndex((one) => !agree(one, shifts[0]));
  if (other < 0) return;
  const [a, b] = [jumps, jumps.toReversed()].map((order) => outcome(order, start));
  const same = (key: "y" | "dy") => a[key].every((x, i) => agree(x, b[key][i], Math.abs(start[key][i])));
  if (same("y") && same("dy")) return;
  throw new StepFailure(
    `${jumps[0].name} and ${jumps[other].name} coincide but move differently, and their order matters, so there are ` +
      "only one-sided derivatives. Move one of them a little",
  );
}
