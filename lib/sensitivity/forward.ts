/** `solve` with the option `derivatives`: the tangent problem is solved under the same error control as the state. */
import { checkOptions } from "../array/checks.ts";
import { type Dense, realView, toView } from "../array/dense.ts";
import type { NumericArray, RealArray } from "../array/types.ts";
import type { Problem } from "../core/contracts.ts";
import { compile } from "../formula/emit/compile.ts";
import type { Reading } from "../formula/reader/trace.ts";
import { applyParameters, withParameters } from "../model/definition.ts";
import { formulaOfReading, isFormula } from "../model/formula.ts";
import type { EventRule, EventRules } from "../solve/events/rules.ts";
import { SOLVE_OPTIONS, type SolveOptions } from "../solve/options.ts";
import { makeSolution, type Solution, SolveError } from "../solve/output/solution.ts";
import { type Follower, solve, startSolve } from "../solve/solve.ts";
import { checkProblem, resolveSettings } from "../solve/stepping/options.ts";
import { withWorkspace } from "../wasm/workspace.ts";
import { type ActingRule, actingRules, hasMovingJumps } from "./causes.ts";
import { Crossings, haltAt } from "./crossings.ts";
import { equationOf } from "./equation.ts";
import { noisyTangent } from "./noise.ts";
import { type Entries, readOfState } from "./programs.ts";
import { bindObserver, derivativesIn, gather, type Rows } from "./rows.ts";
import { stackedStart } from "./start.ts";
import { structuredTangent, tangentProblem } from "./tangent.ts";
import { checkNotFixed, readUnknowns, type Unknowns } from "./unknowns.ts";
import { NoDerivative } from "../core/no_derivative.ts";
import { checkNoKink } from "./kinks.ts";
import { ownNorm } from "../solve/stepping/norms.ts";

const OPTIONS = [...SOLVE_OPTIONS, "derivatives"];

/** `solve`, with every step shown to `follow`. */
export function solveFollowed(problem: Problem, options: SolveOptions, follow?: Follower): Solution {
  [problem, options] = applyParameters("solve", problem, options);
  const settings = resolveSettings(problem, options, OPTIONS);
  return withWorkspace((workspace) => startSolve(problem, settings, options, workspace, follow).proceed(Infinity)!);
}

/** The options of a problem, for one whose flat state holds `count` such states. Effects change only the first. */
export function stackedOptions(
  problem: Problem,
  options: SolveOptions,
  rules: (ActingRule | undefined)[],
  count: number,
): SolveOptions {
  const { start, definition } = problem, n = start.data.length, { atol, norm, events } = options;
  const own = (y: NumericArray, j = 0) =>
    toView({ ...start, data: (y as RealArray).data.subarray(j * n, (j + 1) * n) });
  const stacked = { ...options, observe: undefined, derivatives: undefined, parameters: undefined };
  if (typeof atol === "object") {
    const { atols } = resolveSettings(problem, { atol });
    stacked.atol = Float64Array.from({ length: count * n }, (_, i) => atols![i % n]);
  }
  const measure = norm && ownNorm(norm);
  if (measure) {
    stacked.norm = (error: NumericArray) =>
      Math.max(...Array.from({ length: count }, (_, j) => measure(own(error, j))));
  }
  stacked.events = events?.map((rule, k) => {
    const { when } = rule as EventRule, program = rules[k]?.effect, changed = { ...rule } as EventRule;
    if (isFormula(when)) changed.when = formulaOfReading(readOfState(when, `events[${k}].when`, problem, "")) as never;
    else if (when) changed.when = (t, y) => (when as (t: number, y: NumericArray) => number)(t, own(y));
    if (!program) return changed;
    changed.effect = (t: number, y: NumericArray) => {
      const after = (y as RealArray).data.slice();
      compile(program)(after, t, after, definition!.packed);
      return after;
    };
    return changed;
  }) as EventRules;
  return stacked;
}

/** Carries the derivatives across each crossing. Those of the time of the last one go to `shifts`. */
export function carrier(crossings: Crossings, size: number, entries: Entries, shifts?: Float64Array): Follower {
  const unit = new Float64Array(entries.length);
  return (integrator, halt, found) => {
    const list = crossings.review(integrator, halt, found);
    if (list.length === 0) return halt;
    const { t, before, after, ends } = halt ??= haltAt(integrator);
    after.set(before.subarray(size), size);
    for (let j = 0, at = size; at < after.length; j++, at += size) {
      unit.fill(0).fill(1, j, j + 1);
      for (const crossing of list) {
        const shift = crossings.motions.push(crossing, after.subarray(at, at + size), unit);
        if (ends && shifts) shifts[j] = shift;
      }
    }
    if (!ends) integrator.constrain(t, after);
    return halt;
  };
}

/** The tangent problem of one that has no `Equation`, or `undefined` if it should have one. */
export function ownTangent(problem: Problem, entries: Entries, rules: readonly unknown[]): Problem | undefined {
  const tangent = problem.tangent?.(entries) ?? (problem.stochastic ? noisyTangent(problem, entries) : undefined);
  if (!tangent || !rules.some(Boolean)) return tangent;
  throw new NoDerivative(
    `events[${rules.findIndex(Boolean)}] changes or ends the solve, which derivatives of a ${problem.kind} cannot pass`,
  );
}

/** The solution that the user asked for, from that of the tangent problem. */
function split(
  problem: Problem,
  stacked: Solution,
  unknowns: Unknowns,
  observe?: Reading,
  shifts?: Float64Array,
): Solution {
  const { start } = problem, { entries } = unknowns, width = start.data.length * (entries.length + 1);
  const observer = observe && bindObserver(observe, entries, problem.definition!.packed);
  const state = (y: NumericArray) => toView({ ...start, data: (y as RealArray).data.slice(0, start.data.length) });
  function rowsOf(states: NumericArray, times: Float64Array, axes: number[]): Rows {
    const data = (states as RealArray).data.subarray(0, times.length * width);
    if (!observer) return { data, layout: start, axes };
    const each = observe.outputs.length * (entries.length + 1), seen = new Float64Array(times.length * each);
    times.forEach((t, k) => {
      const ends = k + 1 === times.length && t === stacked.events.at(-1)?.t;
      observer(seen.subarray(k * each), t, data.subarray(k * width), ends ? shifts : undefined);
    });
    return { data: seen, layout: observe, axes };
  }
  const { t, stats, method } = stacked, rows = rowsOf(stacked.y, t.data.subarray(0, t.size), [t.size]);
  const single = (value: Dense) => value.shape.length > 0 ? value : { ...value, shape: [1] };
  return makeSolution(problem.kind, {
    t,
    y: toView(gather(rows)),
    final: state(stacked.final),
    derivatives: derivativesIn(unknowns, (first, last) => toView(gather(rows, first, last))),
    stats,
    events: stacked.events.map((event) => ({ ...event, y: state(event.y) })),
    jumps: [],
    method,
    stepwise: stacked.stepwise,
  }, {
    continuous: stacked.continuous,
    at: (t) => single(gather(rowsOf(stacked.at(t), Float64Array.of(t), []))),
    atEach: (times) => toView(gather(rowsOf(stacked.at(realView(times)), times, [times.length]))),
  });
}

/** A tangent solve of checked unknowns. For a `search` it takes the quickest way, and a one-sided derivative will do. */
export function solveTangent(
  problem: Problem,
  options: SolveOptions,
  unknowns: Unknowns,
  search = false,
): Solution {
  const { entries } = unknowns, rules = actingRules(options.events, problem), acts = rules.some(Boolean);
  const observe = options.observe && readOfState(options.observe, "observe", problem, "its derivative is needed");
  const readings = [...problem.definition!.readings, ...rules.flatMap((rule) => rule?.readings ?? [])];
  if (observe) readings.push(observe);
  checkNotFixed(unknowns, readings);
  if (!search) checkNoKink(problem, unknowns, readings);
  const stacked = stackedOptions(problem, options, rules, entries.length + 1);
  const shifts = new Float64Array(entries.length);
  let tangent = ownTangent(problem, entries, rules), follow: Follower | undefined;
  if (!tangent) {
    const equation = equationOf(problem, entries), y0 = stackedStart(problem, entries), { method } = options;
    const structured = problem.kind !== "ode" &&
      (!search || (method ?? options.steps ?? options.dt) !== undefined);
    if (acts || hasMovingJumps(equation.program, entries)) {
      const crossings = new Crossings(problem, equation, rules, entries);
      crossings.oneSided = search;
      follow = carrier(crossings, equation.size, entries, shifts);
    }
    tangent = structured ? structuredTangent(problem, entries, y0) : undefined;
    if (tangent) {
      const { rtol, steps, dt } = options, own = method ?? resolveSettings(problem, { rtol, steps, dt }).method;
      if (own.accepts(tangent)) stacked.method = own;
    } else {
      tangent = tangentProblem(problem, equation, entries, y0);
      if (structured && !method?.accepts(tangent)) {
        Object.assign(stacked, { method: undefined, steps: undefined, dt: undefined });
        // The problem's own method gives y, and so keeps its structure. The derivatives come from a second solve.
        if (!acts) {
          const solution = solve(problem, { ...options, derivatives: undefined, parameters: undefined });
          const second = solveFollowed(tangent, { ...stacked, events: undefined, saveAt: solution.t }, follow);
          return Object.assign(solution, { derivatives: split(problem, second, unknowns, observe).derivatives });
        }
        resolveSettings(problem, options, OPTIONS); // The options that were set aside must still be right.
      }
    }
  }
  try {
    return split(problem, solveFollowed(tangent, stacked, follow), unknowns, observe, shifts);
  } catch (thrown) {
    const { solution } = (thrown ?? {}) as { solution?: Solution };
    if (solution) {
      Reflect.defineProperty(thrown as Error, "solution", { value: split(problem, solution, unknowns, observe) });
    }
    if (thrown instanceof SolveError && /is (NaN|-?Infinity)/.test(thrown.message)) {
      thrown.message +=
        `. Entries from ${problem.start.data.length} on are derivatives, which need finite slopes, and √x has none at 0`;
    }
    throw thrown;
  }
}

/** The problem with the option `parameters` applied. */
export function withOverrides(action: string, problem: Problem, { parameters }: { parameters?: unknown }): Problem {
  checkProblem(action, problem);
  return parameters === undefined ? problem : withParameters(problem, parameters, action);
}

/** What `solve` does if it is given `derivatives`. */
export function solveWithDerivatives(problem: Problem, options: SolveOptions): Solution {
  checkOptions("solve", options, OPTIONS);
  if (Array.isArray(options.derivatives) && options.derivatives.length === 0) {
    return solve(problem, { ...options, derivatives: undefined });
  }
  problem = withOverrides("solve", problem, options);
  const unknowns = readUnknowns("solve", "derivatives", options.derivatives, problem.definition?.parameters);
  if (options.globalError) {
    throw new TypeError("Cannot solve: `globalError` does not go with `derivatives`. Solve once for each");
  }
  return solveTangent(problem, options, unknowns);
}
