import { checkFlag, checkNonNegative, checkOptions, describeValue } from "../../array/checks.ts";
import { findNonFinite, toVector } from "../../array/input.ts";
import type { RealArray, RealInput } from "../../array/types.ts";
import { streamKey } from "../../numeric/random/random.ts";
import type { StateFunction } from "../../model/callback.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import type { Method, Problem, Trigger } from "../../core/contracts.ts";
import type { AdditiveProblem, AdditiveTerms } from "../noise/contracts.ts";
import { gridOf, jumpKey, noiseSpan } from "../noise/noise.ts";
import { finiteSpan } from "../../core/schedule.ts";
import { jumpAdapted } from "./jump_adapted.ts";
import { checkedRate, listedClock, poissonClock } from "./jump_times.ts";
import type { JumpProblem, Jumps } from "./contracts.ts";
import { listing } from "../../model/problem.ts";
import { ofState } from "../../model/user_function.ts";
import { readCoefficient } from "../../model/coefficient.ts";
import { readScalar } from "../../model/scalar.ts";
import type { Opened } from "../../model/definition.ts";
import type { StateFormula, TimeFormula } from "../../model/formula.ts";

/** One source of jumps: a Poisson process with a `rate`, or impulses at given `times`. */
export interface JumpSource<P = undefined> {
  /** What a jump adds to the state: a constant, or a function of the time and of the state just before it. */
  readonly size: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** The mean number of jumps in a unit of time, constant or a function of t. */
  readonly rate?: number | ((t: number) => number) | TimeFormula<P, number>;
  /** A bound on a `rate` that is a function. */
  readonly maxRate?: number;
  /** Take rate·size off the drift, so that the jumps add nothing to the mean. Default false. */
  readonly compensated?: boolean;
  /** The times of the jumps, in place of a rate. Those at or before the start of the span have no effect. */
  readonly times?: RealInput;
}

/** With more arrivals than this between time zero and the span's far end, their times would be lost in rounding. */
const MAX_ARRIVALS = 2 ** 32;

function readSource(action: string, { start, span }: Problem, source: Opened<JumpSource>, index: number): Jumps {
  const name = `jumps[${index}]`;
  checkOptions(`read ${name}`, source, ["size", "rate", "maxRate", "compensated", "times"]);
  const { rate, maxRate, times } = source;
  const size = readCoefficient(source.size, `${name}.size`, start, ofState(start)).bind;
  const compensated = checkFlag(action, `${name}.compensated`, source.compensated ?? false);
  if (times !== undefined) {
    if ((rate ?? maxRate) !== undefined || compensated) {
      throw new TypeError(`Cannot ${action}: ${name} has \`times\`, so it takes no rate, maxRate or compensated`);
    }
    const clock = listedClock(toVector(times, `${name}.times`, { action }).sort());
    return { size, clock: () => clock };
  }
  const varying = typeof rate === "function";
  if (!varying && maxRate !== undefined) {
    throw new TypeError(`Cannot ${action}: ${name}.maxRate is for a rate that is a function. Drop it`);
  }
  const bound = checkNonNegative(action, `${name}.${varying ? "maxRate" : "rate"}`, varying ? maxRate : rate);
  if (bound * Math.max(...finiteSpan(span).map(Math.abs)) > MAX_ARRIVALS) {
    throw new RangeError(
      `Cannot ${action}: ${name} has the rate ${bound}, which is too many jumps to tell apart at these times. Count ` +
        "the time from the start of the span, or model so dense a stream as noise",
    );
  }
  const checked = varying ? checkedRate(`${name}.rate`, rate, bound) : undefined;
  checked?.(span[0]);
  return {
    size,
    clock: (context) => poissonClock(streamKey(jumpKey(context), index), bound, checked),
    compensation: compensated ? checked ?? (() => bound) : undefined,
  };
}

/** The drift f − Σ rate·size. The user's derivatives are those of f alone, so differences take their place. */
function compensate(context: Context, terms: AdditiveTerms, jumps: readonly Jumps[], d: number): AdditiveTerms {
  const { noise, noiseDerivative, addNoise } = terms, value = context.workspace.floats(d);
  const parts = jumps.map(({ size, compensation }) => ({ size: size(context), rate: compensation! }));
  function drift(out: Float64Array, t: number, y: Float64Array): void {
    terms.drift(out, t, y);
    for (let k = 0; k < parts.length; k++) {
      const rate = parts[k].rate(context.inside(t));
      parts[k].size(value, t, y);
      for (let i = 0; i < d; i++) out[i] -= rate * value[i];
    }
  }
  return { drift, noise, noiseDerivative, addNoise };
}

/** The jumps as one trigger of the driver. All jumps of one instant see the same state. */
function jumpTrigger(jumps: readonly Jumps[], { span, start }: Problem, context: Context): Trigger {
  const clocks = jumps.map(({ clock }) => clock(context)), sizes = jumps.map(({ size }) => size(context));
  const [value, total] = context.workspace.several(2, start.data.length);
  // The driver moves a stop onto a node that is within rounding of it.
  const slack = 4 * gridOf({ span }, context).slack, last = noiseSpan(span, context)[1] + slack;
  let now = span[0] + slack;
  /** The next time of each source. */
  const coming = clocks.map(() => now);
  return {
    name: "jumps",
    next() {
      for (let k = 0; k < clocks.length; k++) if (coming[k] === now) coming[k] = clocks[k].after(now, last);
      return now = Math.min(...coming);
    },
    effect(y, time) {
      total.fill(0);
      for (let k = 0; k < clocks.length; k++) {
        if (coming[k] !== time) continue;
        sizes[k](value, time, y);
        if (!allFinite(value)) {
          throw new StepFailure(findNonFinite({ ...start, data: value }, `jumps[${k}].size(${time}, y)`));
        }
        const count = clocks[k].countAt(time);
        for (let i = 0; i < y.length; i++) total[i] += count * value[i];
      }
      for (let i = 0; i < y.length; i++) y[i] += total[i];
      if (!allFinite(y)) throw new StepFailure(`the state is not finite after the jump at t = ${time}`);
    },
  };
}

/** Adds jumps to an equation. The result has no `sde`, so a method that would ignore them is refused. */
export function withJumps(action: string, plain: AdditiveProblem, sources: readonly Opened<JumpSource>[]): JumpProblem {
  if (!Array.isArray(sources)) {
    throw new TypeError(`Cannot ${action}: jumps is ${describeValue(sources)}, but must be a list [{ rate, size }]`);
  }
  const { kind, span, y0, start, noiseDimension, definition } = plain;
  if (span[1] < span[0]) throw new RangeError(`Cannot ${action}: span runs backwards, but jumps cannot be undone`);
  const jumps = sources.map((source, index) => readSource(action, plain, source, index));
  const compensated = jumps.filter(({ compensation }) => compensation);
  const sde = (context: Context) => compensate(context, plain.sde(context), compensated, start.data.length);
  return {
    kind: `${kind} with jumps`,
    span,
    y0,
    start,
    noiseDimension,
    definition,
    stochastic: true,
    ...listing(
      ...plain.coefficients!,
      ...sources.map(({ rate = 0 }, k) => readScalar(action, `jumps[${k}].rate`, rate)),
    ),
    defaultMethod: (request) => jumpAdapted(plain.defaultMethod(request) as Method<AdditiveProblem>),
    diffusion: compensated.length > 0 ? { ...plain, sde } : plain,
    jumps,
    roughness: (context) => plain.roughness?.(context),
    triggers: (context) => [jumpTrigger(jumps, plain, context)],
  };
}
