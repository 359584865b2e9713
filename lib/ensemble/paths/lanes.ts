/**
 * Solves many paths of a problem of formulas at once. Their noise, their steps and the watch on their events all run in
 * WebAssembly, two paths to an instruction. The driver only keeps the time, so the steps are those of `solve`.
 */
import { zeros } from "../../array/dense.ts";
import { StepFailure } from "../../core/context.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import { checkWanted } from "../../platform/threads.ts";
import { Integrator } from "../../solve/stepping/integrator.ts";
import { creditOf } from "../../solve/zeros/bridge.ts";
import { BrownianTree } from "../../stochastic/noise/brownian_tree.ts";
import { derivedProblem } from "../../stochastic/noise/derived.ts";
import { noiseSpan, reachOf } from "../../stochastic/noise/noise.ts";
import { passageKey } from "../../stochastic/noise/roughness.ts";
import { setClock } from "../../stochastic/rules/rule.ts";
import { withWorkspace, type Workspace } from "../../wasm/workspace.ts";
import { LanePassage } from "./lane_passage.ts";
import type { LanePlan } from "./lane_plan.ts";
import type { Readout, Sample } from "./readout.ts";

/** The lanes close ranks when only this share of them is still running. */
const THINNED = 0.75;
/** On a span with no end, paths that outlast this many steps go to `solve`, which tells if an event will ever come. */
const MOST_ENDLESS = 2 ** 22;
const NOTHING = new Float64Array(0), DONE = -1;

/** The place of the first entry of a lane in an array of pairs. The others follow at every second place. */
function placeOf(lane: number, entries: number): number {
  return (lane - lane % 2) * entries + lane % 2;
}

function gather(out: Float64Array, pairs: Float64Array, lane: number): Float64Array {
  for (let i = 0, at = placeOf(lane, out.length); i < out.length; i++) out[i] = pairs[at + 2 * i];
  return out;
}

function scatter(pairs: Float64Array, lane: number, values: ArrayLike<number>): void {
  for (let i = 0, at = placeOf(lane, values.length); i < values.length; i++) pairs[at + 2 * i] = values[i];
}

class PathLanes {
  /** The rows that are left to `solve`. */
  readonly declined: number[] = [];
  readonly #plan: LanePlan;
  readonly #readout: Readout;
  readonly #seeds: Float64Array;
  readonly #sample: Sample;
  readonly #timer: Integrator;
  readonly #tree: BrownianTree;
  readonly #passage?: LanePassage;
  readonly #clock = new Float64Array(3);
  /** The states at the two ends of the latest step, and at a time inside it. */
  #previous: Float64Array;
  #y: Float64Array;
  readonly #inside: Float64Array;
  /** As in `watchProgram`, and one lane's part of it. */
  readonly #ledger: Float64Array;
  readonly #entry: Float64Array;
  /** The row of the sample that each lane works on. Their number is even. */
  #rows: number[];
  #running: number;
  /** The time that the noise was shown in the latest watch. */
  #shown = NaN;
  /** The values that each running path has filed. */
  #saved = 0;

  constructor(plan: LanePlan, readout: Readout, seeds: Float64Array, sample: Sample, workspace: Workspace) {
    const { problem, settings, compiled, cells, sides } = plan, width = seeds.length + seeds.length % 2;
    this.#plan = plan, this.#readout = readout, this.#seeds = seeds, this.#sample = sample;
    const timed = derivedProblem(problem, settings.method, zeros([1]), () => ({ step: (t, h) => this.#step(t, h) }));
    this.#timer = new Integrator(timed, { ...settings, method: timed.defaultMethod(settings) as never }, workspace);
    const { context } = this.#timer, span = noiseSpan(problem.span, context), { data } = problem.start;
    this.#tree = new BrownianTree(width * problem.noiseDimension, span, workspace, compiled.timeIntegrals, cells);
    [this.#previous, this.#y, this.#inside] = workspace.several(3, width * data.length);
    this.#ledger = workspace.floats(width * 2 * sides.length);
    this.#entry = new Float64Array(2 * sides.length);
    this.#rows = Array.from({ length: width }, (_, lane) => lane < seeds.length ? lane : DONE);
    this.#running = seeds.length;
    for (let lane = 0; lane < width; lane++) scatter(this.#y, lane, data);
    this.#plant();
    if (!plan.watch) return;
    this.#passage = new LanePassage(plan, context);
    for (let lane = 0; lane < seeds.length; lane++) {
      for (let i = 0; i < sides.length; i++) this.#entry[2 * i + 1] = creditOf(passageKey(seeds[lane]), i);
      scatter(this.#ledger, lane, this.#entry);
    }
  }

  run(): void {
    const timer = this.#timer, { stats } = timer.context, endless = !Number.isFinite(this.#plan.problem.span[1]);
    try {
      this.#save();
      while (this.#running > 0 && !timer.done && !(endless && stats.steps > MOST_ENDLESS)) {
        timer.advance();
        if (this.#passage) this.#stopThoseThatCross(this.#passage);
        this.#save();
        if (this.#running < THINNED * this.#rows.length - 1) this.#closeRanks();
        if (stats.steps % 256 === 0) checkWanted();
      }
    } catch (thrown) {
      if (!(thrown instanceof StepFailure)) throw thrown;
    }
    // What is not finite stays so, since every step adds to the state.
    this.#rows.forEach((row, lane) => {
      if (row === DONE) return;
      if (!timer.done) this.declined.push(row);
      else if (!allFinite(gather(this.#readout.state.data, this.#y, lane))) this.#sample.failed[row] = 1;
    });
  }

  #plant(): void {
    this.#tree.plantPairs(this.#rows.map((row) => this.#seeds[Math.max(row, 0)]), this.#plan.problem.noiseDimension);
  }

  #step(t: number, h: number): void {
    const next = this.#previous;
    this.#previous = this.#y, this.#y = next;
    this.#stepInto(next, t, h);
  }

  #stepInto(out: Float64Array, t: number, h: number): void {
    const tree = this.#tree, clock = setClock(this.#clock, this.#timer.context, t, h), { step, compiled } = this.#plan;
    step(this.#rows.length / 2, out, [clock, this.#previous, tree.borrow(t, h), tree.dz, NOTHING, compiled.packed]);
  }

  #watch(t: number, y: Float64Array, length: number): void {
    const { watch, sides, compiled, problem } = this.#plan, { context } = this.#timer, clock = this.#clock;
    clock[0] = this.#shown = context.inside(t), clock[1] = length, clock[2] = reachOf(problem.span, context);
    watch!(this.#rows.length / 2, this.#ledger, [clock, y, this.#ledger, sides, compiled.packed]);
  }

  #stopThoseThatCross(passage: LanePassage): void {
    const { from, t } = this.#timer, ledger = this.#ledger, rows = this.#rows, entries = this.#entry.length;
    if (this.#shown !== this.#timer.context.inside(from)) {
      // The distances are unknown at the start, and may jump at a stop. One that is endless costs no credit.
      for (let at = 0; at < ledger.length; at += 4) ledger[at] = ledger[at + 1] = Infinity;
      this.#watch(from, this.#previous, 1);
    }
    this.#watch(t, this.#y, Math.abs(t - from));
    passage.from = from, passage.t = t;
    for (let k = 1; k < entries; k += 2) {
      for (let lane = 0, at = 2 * k; lane < rows.length; lane += 2, at += 2 * entries) {
        if (ledger[at] < 1 && rows[lane] !== DONE) this.#stop(lane, passage);
        if (ledger[at + 1] < 1 && rows[lane + 1] !== DONE) this.#stop(lane + 1, passage);
      }
    }
  }

  /** Files the rest of the row of a path that has crossed. It stays where and when it stopped. */
  #stop(lane: number, passage: LanePassage): void {
    const row = this.#rows[lane], entry = gather(this.#entry, this.#ledger, lane), { values, failed } = this.#sample;
    this.#rows[lane] = DONE;
    this.#running--;
    gather(passage.previous, this.#previous, lane);
    const finite = allFinite(gather(passage.y, this.#y, lane));
    const end = finite ? passage.find(this.#seeds[row], (i) => entry[2 * i + 1] < 1) : NaN;
    if (Number.isNaN(end)) return void this.declined.push(row);
    const readout = this.#readout, { times, state } = readout, { direction, grid } = this.#timer;
    for (let k = this.#saved; k < times.length; k++) {
      const ahead = (times[k] - end) * direction;
      if (ahead < -grid!.slack) passage.stateAt(state.data, times[k]);
      else state.data.set(passage.found);
      if (!readout.file(values, row, k, ahead > grid!.slack ? end : times[k])) failed[row] = 1;
    }
  }

  /** Files what is due in the latest step, as `Recorder` does. */
  #save(): void {
    const { from, t, direction, grid, done } = this.#timer, readout = this.#readout, { times } = readout;
    for (; this.#saved < times.length && this.#running > 0; this.#saved++) {
      const k = this.#saved, ahead = (times[k] - t) * direction, inside = ahead < -grid!.slack && t !== from;
      if (ahead > grid!.slack && !done) return;
      if (inside) this.#stepInto(this.#inside, from, times[k] - from);
      const { values, failed } = this.#sample, rows = this.#rows, states = inside ? this.#inside : this.#y;
      for (let lane = 0; lane < rows.length; lane++) {
        if (rows[lane] === DONE || failed[rows[lane]]) continue;
        const finite = allFinite(gather(readout.state.data, states, lane));
        if (!finite || !readout.file(values, rows[lane], k, times[k])) failed[rows[lane]] = 1;
      }
    }
  }

  #closeRanks(): void {
    const rows: number[] = [];
    this.#rows.forEach((row, lane) => {
      if (row === DONE) return;
      scatter(this.#y, rows.length, gather(this.#readout.state.data, this.#y, lane));
      scatter(this.#ledger, rows.length, gather(this.#entry, this.#ledger, lane));
      rows.push(row);
    });
    this.#rows = rows.length % 2 ? [...rows, DONE] : rows;
    this.#plant();
  }
}

/** Fills the rows of `sample` with the paths of `seeds`, and returns the rows that are left to `solve`. */
export function solveInLanes(plan: LanePlan, readout: Readout, seeds: Float64Array, sample: Sample): number[] {
  return withWorkspace((workspace) => {
    const lanes = new PathLanes(plan, readout, seeds, sample, workspace);
    lanes.run();
    return lanes.declined;
  });
}
