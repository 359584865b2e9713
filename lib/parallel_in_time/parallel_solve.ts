import { checkArguments } from "../array/arguments.ts";
import { checkInteger, checkOptions } from "../array/checks.ts";
import { MAX_DOUBLES } from "../array/dense.ts";
import type { ArrayInput, NumericArray, RealArray } from "../array/types.ts";
import { Workspace } from "../wasm/workspace.ts";
import { collocationMagnus, type CollocationMethod } from "../lie/nonlinear/collocation.ts";
import { isLieProblem, type LieProblem } from "../lie/algebra/contracts.ts";
import type { SolveOptions } from "../solve/options.ts";
import { checkProblem, resolveSettings, type Settings } from "../solve/stepping/options.ts";
import { onInterrupt } from "../platform/interrupt.ts";
import { Progress, type ProgressOptions } from "../platform/progress.ts";
import { StepGrid } from "../core/schedule.ts";
import type { Solution } from "../solve/output/solution.ts";
import { type SavedOf, startSolve } from "../solve/solve.ts";
import { givenAmong, modelOf, type Source, sourceOf } from "../ensemble/workers/source.ts";
import { isElsewhere, PLACEMENT_OPTIONS } from "../ensemble/workers/placement.ts";
import { Team, type TeamPlan } from "./team.ts";
import { applyParameters } from "../model/definition.ts";
import { SOLVING } from "./share.ts";

/** The fixed steps of a solve, what is kept of them, and how they are shared out. */
export interface ParallelOptions<P extends LieProblem = LieProblem, Observed extends ArrayInput = ArrayInput>
  extends
    ProgressOptions,
    Pick<
      SolveOptions<P, Observed>,
      "steps" | "dt" | "stops" | "maxSteps" | "saveAt" | "observe" | "events" | "parameters"
    > {
  /** The method. Default `collocationMagnus()`. */
  readonly method?: CollocationMethod;
  /** The number of worker threads. By default the work runs on the caller's thread. */
  readonly workers?: number;
  /**
   * The number of steps that are iterated together. Default `workers`, or 1. With two or more workers for each of these
   * steps, they share its nodes: up to four for the Gauss schemes, and two for Lob-4-1. A linear problem has no use for them.
   */
  readonly pipeline?: number;
}

/** What `parallelSolve` returns. Its `stats` add up the work of all threads. */
export interface ParallelSolution<State extends NumericArray = NumericArray, Saved extends NumericArray = State>
  extends Solution<State, Saved> {
  /**
   * The pipelined sweeps that had to follow one another: the time, in sweeps, on `pipeline` processors that communicate
   * for free. It is 0 for a linear problem.
   */
  readonly rounds: number;
  /** Whether `signal` ended the solve early. `final` is then the state after `stats.steps` steps. */
  readonly aborted: boolean;
}

const ACTION = "solve in parallel";
const MAX_PIPELINE = 1024;
/** About the number of states that each step of a block holds. */
const STATES_PER_STEP = 9;

function settingsOf(problem: LieProblem, options: ParallelOptions): Settings {
  checkProblem(ACTION, problem);
  const { method = collocationMagnus(), steps, dt, stops, maxSteps } = options, { kind } = problem;
  if (!isLieProblem(problem)) {
    throw new TypeError(`Cannot ${ACTION}: this ${kind} has no generator. Use lieOde(), linearOde() or schrodinger()`);
  }
  if (!method?.collocation) {
    throw new TypeError(`Cannot ${ACTION}: method is ${method?.name ?? method}, but must be collocationMagnus()`);
  }
  if ((steps ?? dt) === undefined) {
    throw new TypeError(`Cannot ${ACTION}: steps that run together must be known ahead. Give \`steps\` or \`dt\``);
  }
  const acting = Array.isArray(options.events) ? options.events.findIndex((rule) => rule?.effect ?? rule?.at) : -1;
  if (acting >= 0) {
    throw new TypeError(
      `Cannot ${ACTION}: events[${acting}] has \`effect\` or \`at\`, but steps that run together cannot wait for it. Use solve()`,
    );
  }
  return resolveSettings(problem, { method, steps, dt, stops, maxSteps });
}

function planOf(problem: LieProblem, options: ParallelOptions, steps: number, source?: Source): TeamPlan {
  const wanted = checkInteger(ACTION, "pipeline", options.pipeline ?? options.workers ?? 1, 1, MAX_PIPELINE);
  const pipeline = Math.max(1, Math.min(wanted, steps)), count = options.workers;
  if (pipeline * STATES_PER_STEP * problem.start.data.length > MAX_DOUBLES) {
    throw new RangeError(`Cannot ${ACTION}: ${pipeline} steps of this state at once pass 2 GiB. Lower \`pipeline\``);
  }
  return { pipeline, workers: count && source ? { count, source } : undefined };
}

/**
 * Solves with several time steps at once, after Krull and Minion (2019). A nonlinear problem pipelines the iterations
 * of `collocationMagnus`, and a linear one forms its step propagators independently. With `workers: 6, pipeline: 2`,
 * three threads share the nodes of each of two steps. The result is that of `solve`, up to the tolerance of the
 * iteration. To run on `workers`, the problem must be made of formulas.
 *
 * At one `pipeline`, the result has the same bits for any number of workers. A pipeline gains at most the number of
 * sweeps in a serial step. Use no more workers than there are idle cores. A step that fails in the pipeline is taken
 * again on the caller's thread, so the errors are those of `solve`. A module must build the same problem on every
 * worker, and only one sample of its generator is compared.
 *
 * @example
 * ```ts
 * import { lieOde, parallelSolve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const problem = lieOde({ A: (_, y) => [[0, -y.get(0)], [y.get(0), 0]], y0: [1, 0], span: [0, 2] });
 * const { final, rounds, stats } = await parallelSolve(problem, { steps: 40, pipeline: 4 });
 * assert.ok(Math.abs(final.get(1) - Math.tanh(2)) < 1e-10);
 * assert.ok(rounds < stats.iterations / 3);
 * ```
 */
export function parallelSolve<P extends LieProblem, Observed extends ArrayInput = never>(
  problem: P,
  options: ParallelOptions<NoInfer<P>, Observed>,
): Promise<ParallelSolution<P["y0"], SavedOf<P["y0"], Observed>>>;
/**
 * The same for a module, given by its URL or path, whose default export is `{ problem, method, steps, … }`. In this form
 * plain functions can run on `workers` too. It has the same bits for any number of them at one `pipeline`. Options given here replace the
 * module's.
 */
export function parallelSolve<State extends NumericArray = RealArray, Saved extends NumericArray = State>(
  module: string | URL,
  options?: ParallelOptions<LieProblem<State>>,
): Promise<ParallelSolution<State, Saved>>;
export async function parallelSolve(source: unknown, given: ParallelOptions = {}): Promise<ParallelSolution> {
  checkArguments("parallelSolve", arguments, 2);
  checkOptions(ACTION, given, [...SOLVING, "workers", "progress", "signal"]);
  const solving = givenAmong(given, SOLVING), { parameters } = given;
  const origin = isElsewhere(ACTION, given) ? sourceOf(ACTION, source, givenAmong({ parameters }, SOLVING)) : undefined;
  const model = await modelOf(ACTION, source, SOLVING, { ...solving, ...givenAmong(given, PLACEMENT_OPTIONS) });
  const [problem, options] = applyParameters(ACTION, model.problem as LieProblem, model.options);
  const settings = settingsOf(problem, options), { count } = new StepGrid(problem.span, settings);
  const plan = planOf(problem, options, count, origin), bar = new Progress(ACTION, "steps", count, options);
  const workspace = new Workspace("heap");
  let team: Team | undefined;
  const close = () => team?.crew.release(), { signal } = bar, forget = onInterrupt(() => workspace.release());
  signal.addEventListener("abort", close);
  try {
    team = new Team(problem, settings, plan, workspace);
    const run = startSolve(
      problem,
      { ...settings, method: team.method },
      { ...options, progress: false } as SolveOptions,
      workspace,
    );
    const { integrator } = run, { stats } = integrator.context;
    let solution: Solution | undefined;
    while (!solution && !bar.aborted) {
      const ready = await team.compute(integrator.y, stats).catch((thrown) => {
        if (thrown !== team!.crew.stopped) throw thrown;
      });
      if (ready === undefined) break;
      solution = run.proceed(stats.steps + ready);
      await bar.update(Math.min(stats.steps, count));
    }
    return Object.assign(solution ?? run.abandon(), { rounds: team.rounds, aborted: !solution });
  } finally {
    signal.removeEventListener("abort", close);
    forget();
    close();
    workspace.release();
    await bar.finish();
  }
}
