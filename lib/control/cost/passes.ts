/** What the two ways to a cost and its gradient have in common. */
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { bernsteinOfEnds, widthOf } from "../pulse/hermite.ts";
import { endsOf, type Pulse } from "../pulse/spline.ts";
import type { Outcome } from "./score.ts";

/** Pulses on common knots as the passes see them, or the gradient in those very numbers. */
export interface Segments {
  readonly durations: Float64Array;
  /** For each drive and segment, the derivatives 0 to L in the segment's own time at its start, then those at its end. */
  readonly ends: Float64Array[];
  theta: number;
}

/** Zeros for `count` segments of class C^`smoothness`. */
export function emptySegments(drives: number, count: number, smoothness: number): Segments {
  const ends = Array.from({ length: drives }, () => new Float64Array(count * widthOf(smoothness)));
  return { durations: new Float64Array(count), ends, theta: 0 };
}

/** The segments of pulses that share their knots. */
export function segmentsOf(pulses: readonly Pulse[], theta: number): Segments {
  return { durations: Float64Array.from(pulses[0].durations), ends: pulses.map(endsOf), theta };
}

/** For each segment, the most by which generators of these rates can turn a state in it. */
export function anglesOf({ durations, ends }: Segments, rates: readonly number[]): number[] {
  const width = ends[0].length / durations.length;
  return Array.from(durations, (h, s) => {
    const peak = (list: Float64Array) => largestMagnitude(bernsteinOfEnds(list.subarray(s * width, (s + 1) * width)));
    return h * ends.reduce((rate, list, k) => rate + rates[k + 1] * peak(list), rates[0]);
  });
}

/** A request for a gradient, and how exact the passes must be. */
export interface PassOptions {
  /** It gains the gradient of cost + weight·occupation. */
  readonly gradient?: Segments;
  /** Default 0. */
  readonly weight?: number;
  /** What the series of all exponentials together may leave out. By default they are summed to rounding. */
  readonly tolerance?: number;
}

/** One pass forwards and one backwards through one variant, for pulses of one class. */
export interface Passes {
  /** That of the latest pulses. */
  readonly outcome: Outcome;
  /** A bound on the rate at which each generator turns states. */
  readonly rates: readonly number[];
  /** The angle by which a step may turn a state, before any refinement. */
  readonly reach: number;
  /** The most steps. */
  readonly capacity: number;
  /** A rough count of the operations in one step of both passes. */
  readonly work: number;
  /** The cost, with `parts[s]` equal steps in segment s. It is NaN if a step is far too long. */
  cost(segments: Segments, parts: readonly number[], options: PassOptions): number;
}

/** The most steps of any pass. */
export const MAX_STEPS = 2 ** 20;

/** Keeps a table for each number of steps in a segment, but not for more steps in all than a pass may have. */
export function tablesBy(build: (parts: number) => Float64Array): (parts: number) => Float64Array {
  const tables = new Map<number, Float64Array>();
  let held = 0;
  return (parts) => {
    let table = tables.get(parts);
    if (table) return table;
    if (held > MAX_STEPS) tables.clear(), held = 0;
    held += parts;
    tables.set(parts, table = build(parts));
    return table;
  };
}
