/** One thread's share of a batch of time steps: section 4 of Krull and Minion (2019). */
import { copy } from "../array/dense.ts";
import { allFinite } from "../linalg/flat/real_vectors.ts";
import { dot, fillIrregular } from "../linalg/flat/vector.ts";
import { withWorkspace, Workspace } from "../wasm/workspace.ts";
import { type CollocationName, collocationRule } from "../lie/nonlinear/collocation_rules.ts";
import { PicardScratch, PicardStep, StepPropagator } from "../lie/nonlinear/collocation_step.ts";
import { isLinearProblem, type LieProblem } from "../lie/algebra/contracts.ts";
import { type Context, plainContext } from "../core/context.ts";
import { emptyStats, type Stats } from "../core/stats.ts";
import { openSource, type Source } from "../ensemble/workers/source.ts";
import { applyParameters } from "../model/definition.ts";
import type { SolveOptions } from "../solve/options.ts";
import { Board, type BoardMemory } from "./board.ts";
import { Partners, type PartnersMemory } from "./partners.ts";
import type { Work } from "../ensemble/workers/job.ts";

/** What a thread is to do, as plain data. It takes every step whose place in its block is `index` modulo `stride`. */
export interface Seat {
  readonly index: number;
  readonly stride: number;
  /** The threads with the same `index`, if there are several, and this one's place among them. */
  readonly partners?: { readonly memory: PartnersMemory; readonly place: number };
  readonly memory: BoardMemory;
  readonly scheme: CollocationName;
  readonly tolerance: number;
  readonly maxSweeps: number;
  /** Whether residuals are wanted. */
  readonly logs: boolean;
}

/** What a thread did in one batch. */
export interface ShareReport {
  /** The number of steps, from the first on, that did not fail as far as this thread knows. */
  readonly good: number;
  /** The sweeps that had to follow one another. */
  readonly rounds: number;
  readonly stats: Stats;
  /** The step, the number and the residual of each sweep. */
  readonly log: [step: number, sweep: number, residual: number][];
}

type Share = () => Omit<ShareReport, "stats">;

/** Verdicts on the earliest step of a block that is still iterated. */
const GOES_ON = 0, CONVERGED = 1, FAILED = 2;

/** Forms the propagators of this thread's steps while others form theirs. Only applying them goes in turn. */
function linearShare({ index, stride, scheme }: Seat, board: Board, problem: LieProblem, context: Context): Share {
  const propagator = new StepPropagator(collocationRule(scheme), problem, context);
  const [y, out] = context.workspace.several(2, board.memory.length);
  let formedFor = NaN;

  function tryForm(step: Float64Array): boolean {
    if (problem.autonomous && step[1] === formedFor) return true;
    context.between(step[2], step[3]);
    try {
      propagator.form(step[0], step[1]);
      formedFor = step[1];
      return true;
    } catch {
      return false;
    }
  }

  return () => {
    for (let k = index; k < board.count; k += stride) {
      const formed = tryForm(board.steps[k]);
      if (!board.awaitState(k)) break;
      copy(y, board.states[k]);
      if (formed) propagator.generator.action.move(out, y);
      if (!formed || !allFinite(out)) {
        board.announce();
        return { good: k, rounds: 0, log: [] };
      }
      copy(board.states[k + 1], out);
      board.announce(k + 1);
    }
    return { good: board.count, rounds: 0, log: [] };
  };
}

/**
 * Iterates the steps of a block together. In each round every step sweeps once, from the end that the step before it had
 * in the last round. Only the earliest, the front, has its final start, so only it can converge or fail.
 */
function pipelinedShare(seat: Seat, board: Board, problem: LieProblem, context: Context): Share {
  const { index, stride, tolerance, maxSweeps } = seat, { pipeline, length } = board.memory;
  const partners = seat.partners && new Partners(seat.partners.memory, seat.partners.place);
  const scratch = new PicardScratch(collocationRule(seat.scheme), problem, context, partners);
  const y = context.workspace.floats(length);
  const own = Array.from({ length: Math.ceil((pipeline - index) / stride) }, () => new PicardStep(scratch));

  /** A start that is still far off may be one that the problem cannot take. The step then begins again. */
  function trySweep(picard: PicardStep, step: Float64Array, known: boolean): number {
    context.between(step[2], step[3]);
    let residual = NaN;
    try {
      residual = picard.sweep(step[0], step[1], y, known);
    } catch { /* If the fault is real, the caller's thread meets it again and reports it. */ }
    if (!(residual < Infinity)) picard.begin(y);
    return residual;
  }

  return () => {
    const log: ShareReport["log"] = [], { count, states, drafts } = board;
    let round = 0;
    for (let first = 0; first < count; first += pipeline) {
      const size = Math.min(pipeline, count - first);
      for (let front = 0, sweep = 1, atFront = 1; front < size; sweep++, round++) {
        let verdict: number | undefined;
        for (let place = index, mine = 0; place < size; place += stride, mine++) {
          if (place < front) continue;
          const picard = own[mine], k = first + place;
          copy(y, sweep === 1 || place === front ? states[first + front] : drafts[(round + 1) % 2][place - 1]);
          if (sweep === 1) picard.begin(y);
          const residual = trySweep(picard, board.steps[k], own.length === 1 && place === front && atFront > 1);
          // Partners end a sweep with the same states, and the first speaks for all.
          if (partners && partners.place > 0) continue;
          if (seat.logs) log.push([k, sweep, residual]);
          copy(drafts[round % 2][place], picard.end);
          if (place > front) continue;
          verdict = picard.converged(tolerance) ? CONVERGED : residual >= 0 && atFront < maxSweeps ? GOES_ON : FAILED;
          if (verdict === CONVERGED) copy(states[k + 1], picard.end);
        }
        const agreed = board.meet(round, verdict);
        if (agreed === FAILED) return { good: first + front, rounds: round + 1, log };
        if (agreed === CONVERGED) front++;
        atFront = agreed === CONVERGED ? 1 : atFront + 1;
      }
    }
    return { good: count, rounds: round, log };
  };
}

/** A number that tells problems apart, from one sample of the generator. */
export function fingerprint(problem: LieProblem): number {
  const { span: [first, last], start: { data } } = problem;
  return withWorkspace((workspace) => {
    const { action: { algebra }, sample } = problem.generator(plainContext(workspace)), a = algebra.element();
    try {
      sample(a, first + (last - first) / Math.PI, data);
    } catch { /* The solve need never come to this time and state. */ }
    return dot(a, fillIrregular(algebra.element()));
  });
}

/** Prepares a thread. Each call of the result does its share of the batch that is on the board. */
export function takeSeat(seat: Seat, problem: LieProblem, workspace: Workspace): () => ShareReport {
  const context = plainContext(workspace), prepare = isLinearProblem(problem) ? linearShare : pipelinedShare;
  const share = prepare(seat, new Board(seat.memory), problem, context);
  return () => {
    Object.assign(context.stats, emptyStats());
    return { ...share(), stats: { ...context.stats } };
  };
}

/** The options that a module may give. */
export const SOLVING: readonly string[] = "method steps dt stops maxSteps saveAt observe events pipeline parameters"
  .split(" ");

/** Where a worker finds `open`. */
export const SHARE_MODULE: string = import.meta.url;

/** Where the problem comes from, and that problem's `fingerprint` on the caller's thread. */
export interface Origin {
  readonly source: Source;
  readonly fingerprint: number;
}

async function loadProblem(origin: Origin): Promise<LieProblem> {
  const model = await openSource<SolveOptions>(origin.source, SOLVING), { parameters } = model.options;
  const [problem] = applyParameters("solve", model.problem as LieProblem, { parameters }), own = fingerprint(problem);
  if (!(Math.abs(own - origin.fingerprint) > 1e-9 * Math.abs(own))) return problem;
  throw new Error(
    `Cannot run ${
      origin.source.module || "the problem"
    }: it gives a worker another problem than it gave the caller. Seed its random numbers, ` +
      'and if the file has changed since it was first loaded, restart or add "?2" to its URL',
  );
}

/** Seats a worker. Each call of the work does its share of one batch. */
export async function open({ origin, seat }: { origin: Origin; seat: Seat }): Promise<Work> {
  const workspace = new Workspace("heap");
  return Object.assign(takeSeat(seat, await loadProblem(origin), workspace), { close: () => workspace.release() });
}
