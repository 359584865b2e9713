/** What a file in `rows/` exports by default: a list of cases. Its peers are in `peers/` under the same name. */
import type { ArrayInput } from "@lieflow/lieflow";
import { distance, norm } from "@lieflow/lieflow/linalg";

/** One piece of work to time. */
export interface Case<Result = unknown> {
  /** Its name, and its key in the output of the Python peers. */
  name: string;
  /** The work, through the public API. If `tune` is given, it takes the tolerance. Some can take workers too. */
  run(tolerance: number, workers?: number): Result | Promise<Result>;
  /** Throws if the result is wrong. No time counts before this passes. */
  check?(result: Result): void;
  /** The relative error of a result. The work is then timed at the loosest tolerance that brings it to `accuracy`. */
  tune?(result: Result): number;
  /** Default 1e-8. */
  accuracy?: number;
  /** Peers in JavaScript, which are checked, tuned and timed like `run`. */
  peers?: Record<string, (tolerance: number) => Result | Promise<Result>>;
  /** The key of the Python peers, if it is not `name`. It may be the name of another row. */
  peersOf?: string;
  /** More to report, such as a rate. */
  remark?(seconds: number, result: Result): string;
}

/** The Euclidean distance of a state from its reference, relative to the reference. */
export function relativeError(state: ArrayInput, reference: ArrayInput): number {
  return distance(state, reference) / norm(reference);
}

/** Builds a value in the first call that needs it, so that the time of that call includes the building. */
export function once<T>(build: () => T): () => T {
  let value: T | undefined;
  return () => value ??= build();
}
