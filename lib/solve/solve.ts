import { checkFlag, checkFunction } from "../array/checks.ts";
import { toView, zeros } from "../array/dense.ts";
import type { ArrayInput, ArrayOf, NumericArray } from "../array/types.ts";
import { withWorkspace, type Workspace } from "../wasm/workspace.ts";
import type { Problem } from "../core/contracts.ts";
import { EventFinder } from "./output/events.ts";
import { GlobalErrorEstimate } from "./stepping/global_error.ts";
import { History } from "./output/history.ts";
import { Integrator } from "./stepping/integrator.ts";
import { checkEvents, resolveSettings, type Settings, SOLVE_OPTIONS, type SolveOptions } from "./stepping/options.ts";
import { certainSteps, paceWatch, WINDOW } from "./stepping/pace.ts";
import { checkSaveAt, Recorder } from "./output/recorder.ts";
import { makeSolution, reported, type Solution } from "./output/solution.ts";
import { checkRoom } from "./output/trajectory.ts";
import { applyParameters, type Opened } from "../model/definition.ts";

/** What `solve` saves: the state, or else what `observe` returns. */
export type SavedOf<State extends NumericArray, Observed> = [Observed] extends [never] ? State : ArrayOf<Observed>;

/**
 * Solves an initial value problem. The steps are adaptive, unless `steps` or `dt` is given.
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
export function solve<P extends Problem, Observed extends ArrayInput = never>(
  problem: P,
  options?: SolveOptions<NoInfer<P>, Observed>,
): Solution<P["y0"], SavedOf<P["y0"], Observed>>;
export function solve(problem: Problem, options: SolveOptions = {}): Solution {
  [problem, options] = applyParameters("solve", problem, options);
  const settings = resolveSettings(problem, options, SOLVE_OPTIONS);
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

/** Sets up a solve, and takes no step yet. */
export function startSolve(
  problem: Problem,
  settings: Settings,
  options: SolveOptions,
  workspace: Workspace,
): PausedSolve {
  if (options.events !== undefined) checkEvents(options.events);
  if (options.observe !== undefined) checkFunction("solve", "observe", options.observe);
  checkFlag("solve", "globalError", options.globalError ?? false);
  const saveAt = options.saveAt === undefined ? undefined : checkSaveAt(options.saveAt, problem.span);
  const certain = certainSteps(problem, settings, options), rows = saveAt?.length ?? certain + 1;
  if (!options.observe) checkRoom(rows, problem.start);
  const integrator = new Integrator(problem, settings, workspace);
  const expected = saveAt || certain > 0 ? rows : Math.ceil(Math.min(64, 4096 / problem.start.data.length));
  const recorder = new Recorder(problem, integrator, expected, saveAt, (options as Opened<SolveOptions>).observe);
  const finder = options.events?.length ? new EventFinder(options.events, problem, integrator) : undefined;
  const watch = paceWatch(problem, settings, options);
  const estimate = options.globalError ? new GlobalErrorEstimate(problem, settings, integrator) : undefined;

  function finish(end: number, failed = false): Solution {
    const final = zeros(problem.start.shape, problem.start.complex), { trajectory } = recorder;
    integrator.stateAt(final.data, end);
    return makeSolution(problem.kind, {
      ...trajectory.views(),
      final: toView(final),
      stats: integrator.context.stats,
      events: finder?.found ?? [],
      method: settings.method.name,
      globalError: estimate && !failed ? toView({ ...final, data: estimate.errorOf(final.data) }) : undefined,
    }, new History(problem, settings, trajectory, recorder.complete ? recorder.interpolants : undefined));
  }

  const { stats } = integrator.context, abandon = () => finish(integrator.t, true);

  function proceed(steps: number): Solution | undefined {
    try {
      if (stats.steps === 0) recorder.record(integrator.t);
      while (!integrator.done) {
        if (stats.steps >= steps) return undefined;
        integrator.advance(finder || estimate ? integrator.t : recorder.idleUntil, recorder.keep);
        const terminal = finder?.scan();
        recorder.record(terminal ?? integrator.t);
        estimate?.follow(terminal ?? integrator.t);
        if (terminal !== undefined) return finish(terminal);
        if (stats.steps % WINDOW === 0) watch?.(integrator.t);
      }
    } catch (thrown) {
      throw withSolution(thrown, integrator.t, abandon);
    }
    return finish(integrator.t);
  }

  return { integrator, proceed, abandon };
}

/** What a failure at time `t` is reported as. Errors of bad input and of callbacks keep their class. */
function withSolution(thrown: unknown, t: number, soFar: () => Solution): unknown {
  const error = reported(thrown, t);
  if (error instanceof Error) Reflect.defineProperty(error, "solution", { value: soFar(), configurable: true });
  return error;
}
