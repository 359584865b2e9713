/** The share of an ensemble that one thread computes at a time, as plain data. */
import { SolveError } from "../../solve/output/solution.ts";
import { type PathRunner, pathSeed } from "./sampler.ts";
import { blockAt, pushTally, type Tally, tallyBlock } from "./tally.ts";
import { MAX_FAILURES, NOT_FINITE } from "./readout.ts";

/** A path that diverged. */
export interface PathFailure {
  /** Its index, for `pathSeed`. */
  readonly path: number;
  /** What `solve` says of it. */
  readonly reason: string;
}

/** The result of some consecutive paths. */
export interface Subtotal {
  readonly times: Float64Array;
  readonly layout: PathRunner["layout"];
  /** The blocks that cover the paths, in order. */
  readonly tallies: Tally[];
  /** The first failures. */
  readonly failures: PathFailure[];
  /** If values are kept: the rows of the good paths, in some chunks. */
  readonly samples: Float64Array[];
}

/** Computes the paths from `first` up to `end`. */
export function samplePart(sampler: PathRunner, seed: number, keep: boolean, first: number, end: number): Subtotal {
  const { times, layout, width } = sampler, part: Subtotal = { times, layout, tallies: [], failures: [], samples: [] };
  while (first < end) {
    const size = blockAt(first, Math.min(sampler.lanes, end - first)), { values, failed } = sampler.sample(first, size);
    pushTally(part.tallies, tallyBlock(first, values, failed));
    if (keep) part.samples.push(values.filter((_, at) => !failed[Math.floor(at / width)]));
    for (let lane = 0; lane < size && part.failures.length < MAX_FAILURES; lane++) {
      if (!failed[lane]) continue;
      const outcome = sampler.replay({ seed: pathSeed(seed, first + lane) });
      const reason = outcome instanceof SolveError ? outcome.message : NOT_FINITE;
      part.failures.push({ path: first + lane, reason });
    }
    first += size;
  }
  return part;
}

/** Extends `part` by the paths that follow it. */
export function appendPart(part: Subtotal, next: Subtotal): void {
  for (const tally of next.tallies) pushTally(part.tallies, tally);
  part.failures.push(...next.failures.slice(0, MAX_FAILURES - part.failures.length));
  for (const chunk of next.samples) part.samples.push(chunk);
}
