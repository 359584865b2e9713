/** The caller's side of steps that are computed ahead of the driver. */
import { copy, zeros } from "../array/dense.ts";
import type { Workspace } from "../wasm/workspace.ts";
import { type CollocationMethod, PICARD_TOLERANCE } from "../lie/nonlinear/collocation.ts";
import { type CollocationName, collocationRule } from "../lie/nonlinear/collocation_rules.ts";
import { isLinearProblem, type LieProblem } from "../lie/algebra/contracts.ts";
import { type Context, plainContext } from "../core/context.ts";
import type { Method, Scheme } from "../core/contracts.ts";
import { Integrator } from "../solve/stepping/integrator.ts";
import type { Settings } from "../solve/stepping/options.ts";
import type { Stats } from "../core/stats.ts";
import { Board, boardMemory } from "./board.ts";
import { partnersMemory } from "./partners.ts";
import { fingerprint, type Origin, type Seat, SHARE_MODULE, type ShareReport, takeSeat } from "./share.ts";
import { Crew } from "../ensemble/workers/pool.ts";
import type { Source } from "../ensemble/workers/source.ts";

/** A batch holds at most this many steps and doubles, unless one block is more. */
const BATCH_STEPS = 1024, BATCH_DOUBLES = 2 ** 21;
/** Batches grow until they take about this many milliseconds. */
const BATCH_TIME = 25;

/** Who computes the steps. */
export interface TeamPlan {
  readonly pipeline: number;
  /** The number of workers, and where they take the problem from. */
  readonly workers?: { readonly count: number; readonly source: Source };
}

/** The threads of each step. Workers beyond the pipeline share the exponents of a sweep, as far as those go round. */
function threadsPerStep(problem: LieProblem, scheme: CollocationName, { pipeline, workers }: TeamPlan): number {
  if (!workers || workers.count < pipeline || isLinearProblem(problem)) return 1;
  return Math.min(Math.floor(workers.count / pipeline), collocationRule(scheme).all.stages[0].length);
}

/** The places of `count` threads at one step. A task of theirs gives at most a state and an exponent. */
function partnersOf(problem: LieProblem, count: number, workspace: Workspace): Seat["partners"][] {
  if (count === 1) return [undefined];
  const exponent = problem.generator(plainContext(workspace)).action.algebra.element();
  const memory = partnersMemory(count, problem.start.data.length + exponent.length);
  return Array.from({ length: count }, (_, place) => ({ memory, place }));
}

/** Lists the steps that the driver will take, by letting it take them on a state that does not move. */
function stepLister(problem: LieProblem, settings: Settings, workspace: Workspace): () => number[] | undefined {
  let listed: number[];
  const prepare = (_: unknown, context: Context): Scheme => ({
    step: (t, h) => listed = [t, h, context.inside(t), context.inside(t + h)],
  });
  const idle = { ...settings, maxSteps: Infinity, method: { ...settings.method, prepare } };
  const integrator = new Integrator({ ...problem, start: zeros([1]) }, idle, workspace);
  return () => integrator.done ? undefined : (integrator.advance(), listed);
}

/** Computes batches of steps, on this thread or on workers, and hands them to the driver as a method. */
export class Team {
  /** The method, with a first scheme that reads the computed steps. Those for output between steps compute their own. */
  readonly method: Method;
  /** The sweeps that had to follow one another. */
  rounds = 0;
  /** The workers. A `compute` that is under way when they are released rejects with `crew.stopped`. */
  readonly crew: Crew = new Crew();
  readonly #board: Board;
  readonly #nextStep: () => number[] | undefined;
  readonly #start: () => (() => ShareReport | Promise<ShareReport>)[];
  readonly #onSweep: CollocationMethod["collocation"]["onSweep"];
  #shares?: (() => ShareReport | Promise<ShareReport>)[];
  /** The steps that are listed but not yet taken. */
  #ahead: number[][] = [];
  #size: number;
  /** How many steps of the batch are computed, and how many the driver has taken. */
  #good = 0;
  #taken = 0;

  constructor(problem: LieProblem, settings: Settings, plan: TeamPlan, workspace: Workspace) {
    const { pipeline, workers } = plan;
    const method = settings.method as unknown as CollocationMethod, { length } = problem.start.data;
    const { scheme, tolerance = PICARD_TOLERANCE, maxSweeps, onSweep } = method.collocation;
    const capacity = pipeline * Math.max(1, Math.floor(Math.min(BATCH_STEPS, BATCH_DOUBLES / length) / pipeline));
    const stride = Math.min(workers?.count ?? 1, pipeline), perStep = threadsPerStep(problem, scheme, plan);
    const memory = boardMemory({ length, capacity, pipeline, threads: stride * perStep });
    const common = { stride, memory, scheme, tolerance, maxSweeps, logs: !!onSweep };
    const seats = Array.from({ length: stride }).flatMap((_, index) =>
      partnersOf(problem, perStep, workspace).map((partners): Seat => ({ ...common, index, partners }))
    );
    this.#board = new Board(memory);
    this.#size = pipeline;
    this.#onSweep = onSweep;
    this.#nextStep = stepLister(problem, settings, workspace);
    this.#start = () => {
      if (!workers) return [takeSeat(seats[0], problem, workspace)];
      const origin = { source: workers.source, fingerprint: fingerprint(problem) };
      return seats.map((seat) => this.#hire(origin, seat));
    };
    let prepared = 0;
    this.method = {
      ...settings.method,
      prepare: (problem, context) => {
        const own = () => settings.method.prepare(problem, context);
        return prepared++ === 0 ? this.#reader(own(), context.stats) : own();
      },
    };
  }

  /** Computes the steps that follow the state `y`, and returns how many the driver may now take. */
  async compute(y: Float64Array, stats: Stats): Promise<number> {
    const board = this.#board, ahead = this.#ahead = this.#ahead.slice(this.#taken);
    for (let step; ahead.length < this.#size && (step = this.#nextStep());) ahead.push(step);
    ahead.forEach((step, k) => board.steps[k].set(step));
    board.open(ahead.length, y);
    this.#good = this.#taken = 0;
    if (ahead.length === 0) return 0;
    const started = performance.now();
    const reports = await Promise.all((this.#shares ??= this.#start()).map((share) => share()));
    if (performance.now() - started < BATCH_TIME) this.#size = Math.min(2 * this.#size, board.memory.capacity);
    this.#good = Math.min(...reports.map(({ good }) => good));
    this.rounds += reports[0].rounds;
    for (const report of reports) {
      for (const key of Object.keys(stats) as (keyof Stats)[]) stats[key] += report.stats[key];
    }
    for (const [k, sweep, residual] of reports.flatMap(({ log }) => log).sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
      this.#onSweep!({ t: ahead[k][0], h: ahead[k][1], sweep, residual });
    }
    return Math.min(ahead.length, this.#good + 1);
  }

  #hire(origin: Origin, seat: Seat): () => Promise<ShareReport> {
    const work = this.crew.hire({ url: SHARE_MODULE, input: { origin, seat }, module: origin.source.module });
    return () => work(0, 1) as Promise<ShareReport>;
  }

  /** A step that failed in the batch is taken again by `serial`, which succeeds or tells the driver why not. */
  #reader(serial: Scheme, stats: Stats): Scheme {
    return {
      step: (t, h, y, out) => {
        if (this.#taken < this.#good) return copy(out, this.#board.states[this.#taken + 1]);
        const before = stats.iterations;
        serial.step(t, h, y, out, null);
        this.rounds += stats.iterations - before;
      },
      accept: () => this.#taken++,
    };
  }
}
