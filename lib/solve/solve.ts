import { checkArguments } from "../array/arguments.ts";
import { checkFlag } from "../array/checks.ts";
import { toView } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, NumericArray } from "../array/types.ts";
import { withWorkspace, type Workspace } from "../wasm/workspace.ts";
import type { Problem } from "../core/contracts.ts";
import { applyParameters, type Opened } from "../model/definition.ts";
import { Clock } from "./clock.ts";
import { Events, type SolutionEvent } from "./events/events.ts";
import { checkEvents } from "./events/rules.ts";
import { SOLVE_OPTIONS, type SolveOptions } from "./options.ts";
import { History } from "./output/history.ts";
import { checkObserve, checkSaveAt, Recorder } from "./output/recorder.ts";
import { makeSolution, reported, type Solution } from "./output/solution.ts";
import { checkRoom } from "./output/trajectory.ts";
import { certainSteps, PaceWatch } from "./pace.ts";
import { GlobalErrorEstimate } from "./stepping/global_error.ts";
import { type Halt, Integrator } from "./stepping/integrator.ts";
import { resolveSettings, type Settings } from "./stepping/options.ts";

/** What `solve` saves: the state, or else what `observe` returns. */
export type SavedOf<State extends NumericArray, Observed> = [Observed] extends [never] ? State : ArrayOf<Observed>;

/** Solves with the option `derivatives`. `lib/catalogue.ts` sets it, since that work stands above the families. */
export const DIFFERENTIATION: { solve?: (problem: Problem, options: SolveOptions) => Solution } = {};

const OPTIONS = [...SOLVE_OPTIONS, "derivatives"];

/**
 * Solves an initial value problem. The steps are adaptive, unless `steps` or `dt` is given.
 *
 * An adaptive solve looks ahead of its long steps. It meets a pulse of 1/500 of the span in any callback, and one of
 * 1/2000 in a factor of `terms`. A span with no end counts as long as it has been so far. The jumps that it finds
 * become stops. It also resolves a weak carrier that is at most eight times as fast as the state can turn. The search
 * calls a callback about 900 times with a slightly earlier state, which counts in `stats.evaluations`, and a factor
 * about 3,200 times. It skips a function that does not mention its time argument.
 *
 * Unless you give `atol`, an entry that sinks or starts below the default keeps a relative error of 100·`rtol` in each
 * step, and of 1e-5 at most. A complex state counts as one entry. An entry is let go below 1e-50, if it keeps needing
 * steps under 1/10,000 of the span, or once small entries have decided 1,500 more steps than the others.
 *
 * After every 65,536 adaptive steps, the solve gives up if the steps are not growing and the rest of the span needs
 * more than 10⁸ of them. With a terminal event it goes on while that event comes nearer fast enough, and otherwise
 * gives up after four such verdicts in a row. `maxSteps` turns this off.
 *
 * A callback may itself call `solve`, `expm`, `expmv` or `fft`.
 *
 * @throws {SolveError} If it cannot go on. The error carries the solution so far.
 *
 * @example
 * ```ts
 * import { linearOde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const chirp = linearOde({ A: (t) => [[0, t], [-t, 0]], y0: [1, 0], span: [0, 3] });
 * const solution = solve(chirp, { rtol: 1e-10 });
 * assert.ok(Math.abs(solution.at(2).get(0) - Math.cos(2)) < 1e-9);
 * ```
 */
export function solve<P extends Problem, Observed extends ArrayInput = never, Estimated extends boolean = boolean>(
  problem: P,
  options?: SolveOptions<NoInfer<P>, Observed> & { globalError?: Estimated },
):
  & Solution<P["y0"], SavedOf<P["y0"], Observed>>
  & ([Estimated] extends [true] ? { readonly globalError: P["y0"] } : unknown);
export function solve(problem: Problem, options: SolveOptions = {}): Solution {
  checkArguments("solve", arguments, 2);
  if (options?.derivatives !== undefined) return DIFFERENTIATION.solve!(problem, options);
  [problem, options] = applyParameters("solve", problem, options);
  const settings = resolveSettings(problem, options, OPTIONS);
  return withWorkspace((workspace) => startSolve(problem, settings, options, workspace).proceed(Infinity)!);
}

/** A solve that can pause between steps. */
export interface PausedSolve {
  readonly integrator: Integrator;
  /** Goes on until `steps` steps are taken in all. Returns the solution if it ended before or with them. */
  proceed(steps: number): Solution | undefined;
  /** The solution so far. */
  abandon(): Solution;
}

/**
 * Sees the first time and every step before they are filed, with the halt in them and the events so far. It returns the
 * halt that counts, and so may change the state.
 */
export type Follower = (
  integrator: Integrator,
  halt: Halt | undefined,
  found: readonly SolutionEvent[],
) => Halt | undefined;

/** Sets up a solve, and takes no step yet. */
export function startSolve(
  problem: Problem,
  settings: Settings,
  options: SolveOptions,
  workspace: Workspace,
  follow?: Follower,
): PausedSolve {
  if (options.events !== undefined) checkEvents(options.events);
  checkObserve(options.observe);
  checkFlag("solve", "globalError", options.globalError ?? false);
  const saveAt = options.saveAt === undefined ? undefined : checkSaveAt(options.saveAt, problem.span);
  const certain = certainSteps(problem, settings, options), rows = saveAt?.length ?? certain + 1;
  if (!options.observe) checkRoom(rows, problem.start);
  const integrator = new Integrator(problem, settings, workspace);
  const expected = saveAt || certain > 0 ? rows : Math.ceil(Math.min(64, 4096 / problem.start.data.length));
  const recorder = new Recorder(problem, integrator, expected, saveAt, (options as Opened<SolveOptions>).observe);
  const clock = new Clock(problem, options), { stats } = integrator.context;
  const events = options.events?.length || problem.triggers
    ? new Events(options.events ?? [], problem, integrator, (t) => clock.tick(t))
    : undefined;
  const pace = new PaceWatch(problem, settings, options, events);
  const estimate = options.globalError ? new GlobalErrorEstimate(problem, settings, integrator) : undefined;
  /** False while the latest step is searched for events, which may yet cut it short. */
  let reviewed = true;

  function finish(y: Float64Array, failed = false): Solution {
    const final = { ...problem.start, data: y.slice() };
    return makeSolution(problem.kind, {
      ...recorder.trajectory.views(),
      final: toView(final),
      derivatives: {},
      stats,
      events: events?.found ?? [],
      jumps: events?.jumps ?? [],
      method: integrator.methodNames,
      stepwise: recorder.stepwise,
      globalError: estimate && !failed ? toView({ ...final, data: estimate.errorOf(final.data) }) : undefined,
    }, new History(problem, settings, recorder.trajectory, recorder.steps));
  }

  /** Files the latest step, or the first time. Returns the halt at which the solve ends, if there is one. */
  function settle(): Halt | undefined {
    reviewed = false;
    let halt = events?.review();
    if (follow) halt = follow(integrator, halt, events?.found ?? []);
    reviewed = true;
    recorder.record(halt);
    if (integrator.t !== integrator.from) estimate?.follow(halt?.t ?? integrator.t);
    const passed = estimate && !halt ? integrator.switches?.passed : undefined;
    if (halt?.acted) estimate?.jump(halt);
    else if (passed) estimate!.jump({ t: integrator.t, passed, repeat() {} });
    if (halt?.ends) return halt;
    if (halt) integrator.reset(halt.t, halt.after);
  }

  const abandon = () => finish(reviewed ? integrator.y : integrator.previous, true);

  function proceed(steps: number): Solution | undefined {
    try {
      let end = stats.steps === 0 ? settle() : undefined;
      while (!end && !integrator.done) {
        if (stats.steps >= steps) return undefined;
        if (stats.steps >= pace.due) pace.check(integrator.t);
        clock.tick(integrator.t);
        integrator.advance(events?.searching || estimate || follow ? integrator.t : recorder.idleUntil, recorder.keep);
        end = settle();
      }
      clock.arrive(end?.t ?? integrator.t);
      return finish(end?.after ?? integrator.y);
    } catch (thrown) {
      throw withSolution(thrown, reviewed ? integrator.t : integrator.from, abandon);
    } finally {
      clock.close();
    }
  }

  return { integrator, proceed, abandon };
}

/** What a failure at time `t` is reported as. Errors of bad input and of callbacks keep their class. */
function withSolution(thrown: unknown, t: number, soFar: () => Solution): unknown {
  const error = reported(thrown, t);
  if (error instanceof Error) Reflect.defineProperty(error, "solution", { value: soFar(), configurable: true });
  return error;
}
