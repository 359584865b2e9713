/** The walk through the exponentials of all steps, forwards and back, in memory that does not grow with their number. */
import { SumExponential, type SumLayout } from "../../linalg/expmv/sum_exponential.ts";
import { intervalOf } from "../../numeric/search.ts";
import type { Workspace } from "../../wasm/workspace.ts";
import { reverse, type Reversible } from "./checkpoints.ts";
import { addPopulationSlope, type Flow, populationOf } from "./flow.ts";
import type { PassOptions, Segments } from "./passes.ts";

/** The states of the backward pass take this many doubles, 4 MiB, but there are at least so many of them. */
const STORED_DOUBLES = 2 ** 19, LEAST_SLOTS = 16;

/** What stays the same from one pass to the next. A stage is one exponential of a step. */
export interface Model {
  readonly flow: Flow;
  readonly layout: SumLayout;
  /** The places of the populations of the subspace, and of the forbidden levels. */
  readonly kept: Int32Array;
  readonly forbidden: Int32Array;
  /** The weight of the drift in each stage of a step. */
  readonly shares: readonly number[];
  /** Entry [part][stage][j] is what a segment's end j adds to the weight of its drive, for a step of length 1. */
  readonly table: (parts: number) => Float64Array;
  readonly width: number;
}

/** One evaluation, in a workspace of its own. */
export class Walk implements Reversible {
  /** The number of stages. */
  readonly count: number;
  /** The angle by which the generators' centres have turned the global phase. */
  phase = 0;
  /** The integral over time of the forbidden population. */
  exposure = 0;
  readonly #model: Model;
  readonly #segments: Segments;
  readonly #parts: readonly number[];
  /** The first stage of each segment. */
  readonly #firsts = [0];
  readonly #exponential: SumExponential;
  /** The slots, and after them the final state and the costate. */
  readonly #blocks: Float64Array;
  readonly #slots: number;
  /** The stages that have been taken at least once. */
  #taken = 0;
  #failed = false;
  #segment = 0;
  #table: Float64Array = new Float64Array(0);
  #row = 0;
  /** Set for the backward pass: the derivatives by the phase and by the exposure. */
  #back: { gradient: Segments; byPhase: number; byExposure: number } | undefined;
  #turn: () => void = () => {};

  constructor(workspace: Workspace, model: Model, segments: Segments, parts: readonly number[], options: PassOptions) {
    const { flow: { start, extents }, layout, shares } = model;
    this.#model = model;
    this.#segments = segments;
    this.#parts = parts;
    parts.forEach((count, s) => this.#firsts.push(this.#firsts[s] + count * shares.length));
    const count = this.count = this.#firsts[parts.length], norms = extents.map(({ radius }) => radius);
    this.#exponential = new SumExponential(workspace, layout, norms, (options.tolerance ?? 0) / (count || 1));
    const room = Math.max(LEAST_SLOTS, Math.floor(STORED_DOUBLES / start.length));
    this.#slots = options.gradient ? Math.min(count, room) : 0;
    this.#blocks = workspace.floats((this.#slots + 2) * start.length);
    this.#blocks.set(start);
  }

  /** The state after all stages. It is NaN if an exponent was too large. */
  get final(): Float64Array {
    const { length } = this.#model.flow.start, block = this.#blocks.subarray(this.#slots * length).subarray(0, length);
    return this.#failed ? block.fill(NaN) : block;
  }

  /** Goes forwards only. */
  forward(): void {
    for (let stage = 0; stage < this.count; stage++) this.advance(stage, 0, 0);
  }

  /** Goes forwards and back. At the turn, `seed` fills the costate, and gives the two derivatives unless it has failed. */
  both(gradient: Segments, seed: (costate: Float64Array) => [number, number] | undefined): void {
    this.#turn = () => {
      const slopes = seed(this.#blocks.subarray((this.#slots + 1) * this.#model.flow.start.length));
      this.#back = slopes && { gradient, byPhase: slopes[0], byExposure: slopes[1] };
    };
    reverse(this, this.count, this.#slots);
  }

  advance(stage: number, from: number, to: number): void {
    const { flow: { extents }, forbidden } = this.#model;
    const exponential = this.#exponential;
    const first = stage === this.#taken;
    this.#load(stage);
    if (first) {
      this.#taken++;
      for (let k = 0; k < extents.length; k++) this.phase += extents[k].centre * exponential.weights[k];
      if (forbidden.length > 0) this.exposure += this.#span(stage, 0) * this.#population(from);
    }
    this.#failed ||= !exponential.apply(this.#address(to), this.#address(from));
    if (first && forbidden.length > 0) this.exposure += this.#span(stage, 1) * this.#population(to);
  }

  retreat(stage: number, slot: number): void {
    if (stage === this.count - 1) {
      this.advance(stage, slot, this.#slots);
      this.#turn();
    }
    if (!this.#back) return;
    const { gradient, byPhase } = this.#back, { flow: { extents }, width, forbidden } = this.#model;
    const { weights, slopes } = this.#exponential;
    this.#load(stage);
    if (forbidden.length > 0) {
      // The slot of the final state is free for the state after this stage.
      if (this.#span(stage, 1) > 0) this.#exponential.apply(this.#address(this.#slots), this.#address(slot));
      this.#charge(this.#span(stage, 1), this.#slots);
    }
    this.#exponential.pullBack(this.#address(this.#slots + 1), this.#address(slot));
    if (forbidden.length > 0) this.#charge(this.#span(stage, 0), slot);
    const s = this.#segment, duration = this.#segments.durations[s], h = duration / this.#parts[s];
    for (let k = 0; k < extents.length; k++) {
      const slope = slopes[k] + byPhase * extents[k].centre;
      // Every weight is proportional to the segment's duration.
      gradient.durations[s] += slope * weights[k] / duration;
      if (k === 0) continue;
      const byEnds = gradient.ends[k - 1];
      for (let j = 0; j < width; j++) byEnds[s * width + j] += h * slope * this.#table[this.#row + j];
    }
  }

  #address(slot: number): number {
    return this.#blocks.byteOffset + slot * this.#model.flow.start.byteLength;
  }

  /** Sets the weights of the generators to those of a stage. */
  #load(stage: number): void {
    const { shares, width, table: tableOf } = this.#model, { durations, ends } = this.#segments, firsts = this.#firsts;
    const s = this.#segment = intervalOf(
      firsts,
      stage,
      stage < firsts[this.#segment] ? this.#segment - 1 : this.#segment,
    );
    const table = this.#table = tableOf(this.#parts[s]), row = this.#row = (stage - firsts[s]) * width;
    const h = durations[s] / this.#parts[s], { weights } = this.#exponential;
    weights[0] = h * shares[stage % shares.length];
    for (let k = 0; k < ends.length; k++) {
      let sum = 0;
      for (let j = 0; j < width; j++) sum += table[row + j] * ends[k][s * width + j];
      weights[k + 1] = h * sum;
    }
  }

  /** The weight in Simpson's rule of the state before (side 0) or after (side 1) the stage that is loaded. */
  #span(stage: number, side: 0 | 1): number {
    const stages = this.#model.shares.length, s = this.#segment, parts = this.#parts[s];
    const point = (stage - this.#firsts[s] + side) / stages, h = this.#segments.durations[s] / parts;
    if (!Number.isInteger(point) || (side === 1 && point < parts)) return 0;
    return h * (point === 0 || point === parts ? 1 : point % 2 === 1 ? 4 : 2) / 3;
  }

  #population(slot: number): number {
    const { flow, forbidden } = this.#model;
    return populationOf(flow, forbidden, this.#blocks, slot * flow.start.length);
  }

  /** Adds the derivatives of one term of the exposure. */
  #charge(span: number, slot: number): void {
    if (span === 0) return;
    const { flow, forbidden } = this.#model, { gradient, byExposure } = this.#back!, { length } = flow.start;
    const block = (k: number) => this.#blocks.subarray(k * length, (k + 1) * length), s = this.#segment;
    addPopulationSlope(block(this.#slots + 1), byExposure * span, flow, forbidden, block(slot));
    gradient.durations[s] += byExposure * span * this.#population(slot) / this.#segments.durations[s];
  }
}
