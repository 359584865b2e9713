/** What fixed and adaptive steps share: the place where a step is tried, and the search for the cause of its failure. */
import { type Context, StepFailure } from "../../core/context.ts";
import type { Scheme } from "../../core/contracts.ts";

/** The most steps in one run or leap, which bounds the work that a failure wastes. */
export const MAX_RUN = 4096;

/** Where a solve stands. A step from there is tried into `previous`, which is free by then. */
export interface Standpoint {
  readonly context: Context;
  readonly t: number;
  readonly y: Float64Array;
  readonly previous: Float64Array;
  /** Makes `previous` the state at time `t`, which `count` steps have reached. */
  commit(t: number, count: number): void;
}

/** Repeats something that failed with all checks on, and returns what they found. */
export function findCause(context: Context, repeat: () => void): string | undefined {
  context.diagnosing = true;
  try {
    repeat();
  } catch (failure) {
    if (failure instanceof StepFailure) return failure.message;
    throw failure;
  } finally {
    context.diagnosing = false;
  }
}

/** The same for a step. */
export function diagnose(scheme: Scheme, here: Standpoint, h: number, error: Float64Array | null): string | undefined {
  scheme.restart?.();
  return findCause(here.context, () => scheme.step(here.t, h, here.y, here.previous, error));
}
