import type { Workspace } from "../../wasm/workspace.ts";
import { BrownianTree } from "../../stochastic/noise/brownian_tree.ts";
import type {
  Increments,
  NoiseSource,
  StochasticProblem,
  UnitLaw,
  UnitVariables,
} from "../../stochastic/noise/contracts.ts";
import { drawUnitVariables } from "../../stochastic/noise/noise.ts";

/** The most doubles that a reader keeps of one step's reads: 32 MiB. */
const MAX_TAPE = 2 ** 22;

/** The noise of many paths that take each step in turn. A scheme sees the path `lane`. */
export class BatchNoise implements NoiseSource {
  readonly dimension: number;
  readonly span: readonly [number, number];
  readonly seeds: Float64Array;
  /** As in `Increments`. */
  readonly cells?: number;
  lane = 0;
  /** These count up with each new step, and with each path's turn in it. */
  step = 0;
  turn = 0;

  constructor({ noiseDimension, span }: StochasticProblem, seeds: Float64Array, cells?: number) {
    this.cells = cells;
    this.dimension = noiseDimension;
    this.span = [Math.min(...span), Math.max(...span)];
    this.seeds = seeds;
  }

  increments(workspace: Workspace, timeIntegrals: boolean): Increments {
    return new BatchReader(this, workspace, timeIntegrals);
  }

  unitVariables(law: UnitLaw): UnitVariables {
    return (out, t) => drawUnitVariables(out, this.seeds[this.lane], t, law);
  }
}

/**
 * The first path to read an interval draws it for all paths at once, onto a tape. The others find it there, as long as
 * they read the same intervals in the same order; if not, they draw their own.
 */
class BatchReader implements Increments {
  readonly dw: Float64Array;
  readonly dz: Float64Array;
  readonly cells?: number;
  readonly #noise: BatchNoise;
  readonly #timeIntegrals: boolean;
  readonly #all: BrownianTree;
  readonly #one: BrownianTree;
  /** For each read: t, h, all dw, and all dz if they are wanted. */
  #tape: Float64Array = new Float64Array(0);
  #filled = 0;
  #position = 0;
  #step = -1;
  #turn = -1;
  #planted = -1;

  constructor(noise: BatchNoise, workspace: Workspace, timeIntegrals: boolean) {
    const { dimension, seeds, span, cells } = noise;
    this.cells = cells;
    [this.dw, this.dz] = workspace.several(2, dimension);
    this.#noise = noise;
    this.#timeIntegrals = timeIntegrals;
    this.#all = new BrownianTree(dimension * seeds.length, span, workspace, timeIntegrals, cells).plant(seeds);
    this.#one = new BrownianTree(dimension, span, workspace, timeIntegrals, cells);
  }

  readBatch(t: number, h: number): Float64Array {
    this.#all.read(t, h);
    return this.#all.dw;
  }

  read(t: number, h: number): void {
    const { step, turn, lane } = this.#noise, { dw, dz } = this, width = this.#all.dw.length;
    if (step !== this.#step) this.#filled = 0;
    if (turn !== this.#turn) this.#position = 0;
    this.#step = step;
    this.#turn = turn;
    const at = this.#position, next = at + 2 + (this.#timeIntegrals ? 2 : 1) * width;
    if (at === this.#filled && next <= MAX_TAPE) this.#record(t, h, next);
    const tape = this.#tape, from = at + 2 + lane * dw.length;
    if (at === this.#filled || tape[at] !== t || tape[at + 1] !== h) return this.#readAlone(t, h);
    for (let i = 0; i < dw.length; i++) dw[i] = tape[from + i];
    if (this.#timeIntegrals) {
      for (let i = 0; i < dz.length; i++) dz[i] = tape[from + width + i];
    }
    this.#position = next;
  }

  #record(t: number, h: number, end: number): void {
    const all = this.#all, at = this.#filled;
    if (end > this.#tape.length) {
      const longer = new Float64Array(Math.min(MAX_TAPE, 2 * end));
      longer.set(this.#tape);
      this.#tape = longer;
    }
    all.read(t, h);
    this.#tape[at] = t;
    this.#tape[at + 1] = h;
    this.#tape.set(all.dw, at + 2);
    if (this.#timeIntegrals) this.#tape.set(all.dz, at + 2 + all.dw.length);
    this.#filled = end;
  }

  #readAlone(t: number, h: number): void {
    const { lane, seeds } = this.#noise;
    if (this.#planted !== lane) this.#one.plant([seeds[lane]]);
    this.#planted = lane;
    this.#one.read(t, h);
    this.dw.set(this.#one.dw);
    this.dz.set(this.#one.dz);
  }
}
