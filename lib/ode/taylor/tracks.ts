/** One or several solutions under way in a kernel, and the steps that the kernel cannot finish by itself. */
import type { SchemeSettings } from "../../core/context.ts";
import { timeSlack } from "../../core/schedule.ts";
import { compile } from "../../formula/emit/compile.ts";
import type { Program } from "../../formula/graph/program.ts";
import { type Switches, switchesOf } from "../../formula/graph/switches.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { firstRoot } from "./first_root.ts";
import type { Kernel } from "./kernel.ts";
import { smallRtol } from "../../solve/lookout/troughs.ts";
import { ATOLS, DIRECTION, LONGEST, RTOL, SMALL_RTOL, STOP, UNSOUND, UNTIL, WATCHED } from "./step_program.ts";

/** What sets the length of a step. */
export type StepTolerance = Omit<SchemeSettings, "errorNorm" | "adaptive">;

/** What has become of the last step of a lane. After a `"turn"` the modes must be taken afresh. */
export type Outcome = "taken" | "turn" | "again" | "failed";

/** What is left of a step whose defect is too large, and how often that is tried. */
const RETREAT = 0.25, MAX_RETREATS = 40;
/** So many switches in a row, each after so small a share of a step, mean that the solution slides along one. */
const MAX_CHATTER = 16, CHATTER_SHARE = 1e-9;

/** The steps are rows of time and state. Row 0 is where the lanes stand. */
export class Tracks {
  readonly rows: Float64Array;
  /** The unit of time in the series. */
  readonly unit: number;
  readonly #kernel: Kernel;
  readonly #switches?: Switches;
  readonly #n: number;
  readonly #lanes: number;
  /** A copy of the kernel's block, which starts with the jet, since the stage does not last. */
  readonly #block: Float64Array;
  readonly #steady: Float64Array;
  readonly #steering: Float64Array;
  readonly #parameterCount: number;
  readonly #retreats: number[];
  readonly #chatter: number[];
  /** One lane's values side by side, for the programs of the switches. */
  readonly #single?: { y: Float64Array; parameters: Float64Array; modes: Float64Array; margins: Float64Array };

  constructor(program: Program, kernel: Kernel, workspace: Workspace) {
    const n = this.#n = program.outputs.length;
    this.#lanes = kernel.lanes;
    this.#retreats = Array(kernel.lanes).fill(0);
    this.#chatter = Array(kernel.lanes).fill(0);
    const switches = this.#switches = switchesOf(program), modes = switches?.list.length ?? 0;
    this.#kernel = kernel;
    this.unit = kernel.unit;
    this.#parameterCount = program.inputs[2].length;
    const block = this.#block = workspace.floats(kernel.block.length), { steady, steering, rows } = kernel.places;
    this.#steady = block.subarray(steady, steering);
    this.#steering = block.subarray(steering, rows);
    this.rows = block.subarray(rows);
    this.#single = switches && {
      y: workspace.floats(n),
      parameters: workspace.floats(this.#parameterCount),
      modes: workspace.floats(modes),
      margins: workspace.floats(switches.owners.length),
    };
  }

  setTolerance({ rtol, atol, atols, keepsSmallEntries }: StepTolerance): void {
    const lanes = this.#lanes, steering = this.#steering;
    for (let lane = 0; lane < lanes; lane++) {
      steering[RTOL * lanes + lane] = Math.max(rtol, Number.EPSILON);
      steering[SMALL_RTOL * lanes + lane] = (keepsSmallEntries && smallRtol(rtol)) || Infinity;
      for (let i = 0; i < this.#n; i++) steering[(ATOLS + i) * lanes + lane] = atols ? atols[i] : atol;
    }
  }

  setParameters(lane: number, parameters: Float64Array): void {
    for (let i = 0; i < this.#parameterCount; i++) this.#steady[i * this.#lanes + lane] = parameters[i];
    this.#chatter[lane] = 0;
  }

  /** Puts a lane at (t, y), with the modes that hold there at the time `inside`. */
  place(lane: number, t: number, y: Float64Array, inside: number): void {
    this.rows[lane] = t;
    for (let i = 0; i < this.#n; i++) this.rows[(1 + i) * this.#lanes + lane] = y[i];
    this.#retreats[lane] = 0;
    if (!this.#switches) return;
    const { parameters, modes } = this.#gather(lane);
    compile(this.#switches.modes)(modes, inside, y, parameters);
    modes.forEach((mode, i) => this.#steady[(this.#parameterCount + i) * this.#lanes + lane] = mode);
  }

  /** No step crosses `stop`, and a run ends with the step that reaches `until`. */
  aim(lane: number, stop: number, until: number, longest: number): void {
    const lanes = this.#lanes, steering = this.#steering;
    steering[STOP * lanes + lane] = stop;
    steering[UNTIL * lanes + lane] = until;
    steering[DIRECTION * lanes + lane] = stop < this.rows[lane] ? -1 : 1;
    if (this.#retreats[lane] === 0) steering[LONGEST * lanes + lane] = longest;
  }

  /** Makes an idle lane a copy of a busy one, so that it never ends a run early. */
  imitate(lane: number, busy: number): void {
    const block = this.#block, { steady, rows } = this.#kernel.places, end = rows + this.#at(0, 1, 0);
    for (let at = steady; at < end; at += this.#lanes) block[at + lane] = block[at + busy];
    this.#retreats[lane] = 0;
  }

  /**
   * Takes up to `most` steps, and returns how many. The last of them needs a `review` in each lane. With 0 it only
   * makes the series of the step that starts where the lanes stand.
   */
  run(most: number): number {
    const { block, places, capacity, watches, run } = this.#kernel, own = this.#block, lanes = this.#lanes;
    for (let i = places.steady, end = places.rows + lanes * (1 + this.#n); i < end; i++) block[i] = own[i];
    const count = run(Math.min(most, this.#retreats.some((count) => count > 0) ? 1 : capacity));
    own.set(block.subarray(0, places.rows + this.#at(0, count + 2, 2 * watches.length)));
    return count;
  }

  time(lane: number, row: number): number {
    return this.rows[this.#at(lane, row, 0)];
  }

  state(lane: number, row: number, out: Float64Array): void {
    for (let i = 0, at = this.#at(lane, row, 1); i < this.#n; i++, at += this.#lanes) out[i] = this.rows[at];
  }

  /** The local error of the last step, which ended in `row`, by its defect. */
  error(lane: number, row: number, i: number): number {
    return this.rows[this.#at(lane, row + 1, 1 + i)];
  }

  /** Lets a lane go on from one of its rows. */
  resume(lane: number, row: number): void {
    for (let i = 0; i <= this.#n; i++) this.rows[this.#at(lane, 0, i)] = this.rows[this.#at(lane, row, i)];
  }

  /** Coefficient k of series i of the last step. */
  coefficient(lane: number, k: number, i: number): number {
    return this.#block[(k * this.#kernel.stride + i) * this.#lanes + lane];
  }

  /** The state at the time `elapsed` after the start of the last step. */
  evaluate(lane: number, elapsed: number, out: Float64Array): void {
    const { order, unit, stride } = this.#kernel, jet = this.#block, lanes = this.#lanes, x = elapsed / unit;
    for (let i = 0, row = stride * lanes; i < this.#n; i++) {
      let sum = 0;
      for (let at = order * row + i * lanes + lane; at >= 0; at -= row) sum = sum * x + jet[at];
      out[i] = sum;
    }
  }

  /** Judges the step that ended in `row`, and may cut it short. If it is to be tried `"again"`, resume the row before. */
  review(lane: number, row: number): Outcome {
    const verdict = this.rows[this.#at(lane, row + 1, 0)];
    if (verdict === UNSOUND) {
      const t = this.time(lane, row - 1), shorter = RETREAT * Math.abs(this.time(lane, row) - t);
      let finite = true;
      for (let i = 0; i < this.#n; i++) finite &&= Number.isFinite(this.coefficient(lane, this.#kernel.order, i));
      if (!finite || !(shorter > timeSlack(t)) || ++this.#retreats[lane] > MAX_RETREATS) return "failed";
      this.#steering[LONGEST * this.#lanes + lane] = shorter;
      return "again";
    }
    this.#retreats[lane] = 0;
    if (row > 1 || verdict !== WATCHED) this.#chatter[lane] = 0;
    return verdict === WATCHED ? this.#cut(lane, row) : "taken";
  }

  #at(lane: number, row: number, i: number): number {
    return (row * (this.#n + 1) + i) * this.#lanes + lane;
  }

  #gather(lane: number): { y: Float64Array; parameters: Float64Array; modes: Float64Array; margins: Float64Array } {
    const single = this.#single!, count = this.#parameterCount, lanes = this.#lanes;
    for (let i = 0; i < count; i++) single.parameters[i] = this.#steady[i * lanes + lane];
    for (let i = 0; i < single.modes.length; i++) single.modes[i] = this.#steady[(count + i) * lanes + lane];
    return single;
  }

  /** Ends a step where the first watched series falls below its floor. */
  #cut(lane: number, row: number): Outcome {
    const { order, unit, watches } = this.#kernel;
    const n = this.#n;
    const t = this.time(lane, row - 1);
    const whole = this.time(lane, row);
    const roots = watches.flatMap((isSwitch, w) => {
      const [sign, floor] = [0, 1].map((k) => this.rows[this.#at(lane, row + 2, 2 * w + k)]), p: number[] = [];
      for (let k = 0, power = sign; k < order; k++, power *= (whole - t) / unit) {
        p.push(this.coefficient(lane, k, n + w) * power);
      }
      p[0] = Math.max(0, p[0] - floor);
      const share = firstRoot(p);
      return share === undefined ? [] : { isSwitch, share };
    }).sort((a, b) => a.share - b.share);
    const guard = roots.find(({ isSwitch }) => !isSwitch)?.share ?? 1;
    const shares = roots.flatMap(({ isSwitch, share }) => isSwitch && share <= guard ? share : []);
    let end = guard < 1 ? t + guard * (whole - t) : whole;
    const crossing = this.#switches &&
      this.#crossing(lane, t, end, [...shares.map((share) => t + share * (whole - t)), end]);
    if (crossing === undefined && guard < 1 && !(Math.abs(end - t) > 4 * timeSlack(t))) return "failed";
    if (crossing !== undefined && Math.abs(whole - crossing) > 4 * timeSlack(whole)) end = crossing;
    this.#chatter[lane] = Math.abs(end - t) < CHATTER_SHARE * Math.abs(whole - t) + 16 * timeSlack(t)
      ? this.#chatter[lane] + 1
      : 0;
    if (this.#chatter[lane] > MAX_CHATTER) return "failed";
    if (end !== whole) {
      const y = new Float64Array(n);
      this.evaluate(lane, end - t, y);
      [end, ...y].forEach((value, i) => this.rows[this.#at(lane, row, i)] = value);
    }
    return "turn";
  }

  /**
   * The time just past the first switch between `t` and `end`. The roots of the series tell where to look, and the
   * margins themselves decide, so that the modes are sure to differ there.
   */
  #crossing(lane: number, t: number, end: number, guesses: number[]): number | undefined {
    const { y, parameters, modes, margins } = this.#gather(lane), measure = compile(this.#switches!.margins);
    const direction = Math.sign(end - t), least = Number.EPSILON * Math.max(Math.abs(t), Math.abs(end));
    const isPast = (time: number) => {
      this.evaluate(lane, time - t, y);
      measure(margins, time, y, parameters, modes);
      return margins.some((margin) => margin < 0);
    };
    /** The first time, going ever further from `from` towards `to`, at which `isPast` is as wanted. */
    const search = (from: number, to: number, wanted: boolean) => {
      for (let reach = least; reach < Math.abs(to - from); reach *= 8) {
        const time = from + Math.sign(to - from) * reach;
        if (isPast(time) === wanted) return time;
      }
      return isPast(to) === wanted ? to : undefined;
    };
    for (const [i, guess] of guesses.entries()) {
      let after = search(guess, guesses[i + 1] ?? end, true);
      if (after === undefined) continue;
      let before = search(guess, t, false) ?? t;
      while ((after - before) * direction > least) {
        const middle: number = (before + after) / 2;
        if (isPast(middle)) after = middle;
        else before = middle;
      }
      return after === t ? t + direction * least : after;
    }
    return undefined;
  }
}
