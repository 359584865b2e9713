/** The option `derivatives` of an ensemble. Each path carries its derivatives behind its values, and all are averaged alike. */
import { toView } from "../../array/dense.ts";
import type { NumericArray, RealArray } from "../../array/types.ts";
import type { Problem } from "../../core/contracts.ts";
import { formulaOfReading } from "../../model/formula.ts";
import type { Layout } from "../../model/user_function.ts";
import { actingRules } from "../../sensitivity/causes.ts";
import { ownTangent, stackedOptions, withOverrides } from "../../sensitivity/forward.ts";
import { readOfState, stackedProgram } from "../../sensitivity/programs.ts";
import { derivativesIn, gather } from "../../sensitivity/rows.ts";
import { checkNotFixed, readUnknowns, type Unknowns } from "../../sensitivity/unknowns.ts";
import type { SolveOptions } from "../../solve/options.ts";
import { checkNoKink } from "../../sensitivity/kinks.ts";
import { spreadOf } from "./tally.ts";

/** The members of an `EnsembleResult` that each derivative has too. */
interface Statistics {
  readonly mean: NumericArray;
  readonly variance: RealArray;
  readonly standardError: RealArray;
  readonly samples?: NumericArray;
}

/** What the last axis of a path's values holds: a value with this layout, and then its derivatives. */
export interface Stacking {
  readonly layout: Layout;
  readonly unknowns: Unknowns;
}

/** The tangent problem and its options, if the options ask for derivatives. */
export function stackPaths<P extends Problem, Options extends SolveOptions>(
  given: P,
  options: Options,
): [P, Options, Stacking?] {
  if (options.derivatives === undefined) return [given, options];
  const action = "run an ensemble", problem = withOverrides(action, given, options);
  const unknowns = readUnknowns(action, "derivatives", options.derivatives, problem.definition?.parameters);
  const { entries } = unknowns;
  const rules = actingRules(options.events, problem), tangent = ownTangent(problem, entries, rules) as P;
  const observe = options.observe && readOfState(options.observe, "observe", problem, "its derivative is needed");
  const readings = [...problem.definition!.readings, ...observe ? [observe] : []];
  checkNotFixed(unknowns, readings);
  checkNoKink(problem, unknowns, readings);
  const stacked = {
    ...stackedOptions(problem, options, rules, entries.length + 1),
    observe: observe && formulaOfReading(stackedProgram(observe, entries)),
  };
  const { shape, complex } = observe ?? problem.start;
  return [tangent, stacked as Options, { layout: { shape, complex }, unknowns }];
}

/** The statistics of the values, and those of each derivative, from the statistics of both together. */
export function unstack(all: Statistics & { paths: number }, { layout, unknowns }: Stacking) {
  function take(array: NumericArray, first: number, last: number[]) {
    const { data, shape } = array as RealArray, axes = shape.slice(0, -1);
    const single = array === all.samples ? axes.length === 1 : axes.length === 0;
    const padded = single && layout.shape.length + last.length === 0 ? [1] : last;
    return gather({ data, layout, axes }, first, padded);
  }
  function statistics(first: number, last: number[]): Statistics {
    return {
      mean: toView(take(all.mean, first, last)),
      ...spreadOf(take(all.variance, first, last), all.paths),
      ...all.samples && { samples: toView(take(all.samples, first, last)) },
    };
  }
  return { ...statistics(0, []), derivatives: derivativesIn(unknowns, statistics) };
}
