/** The Taylor method at work on one problem. */
import type { Context } from "../../core/context.ts";
import type { FieldProblem, Interpolant, Leap, Scheme } from "../../core/contracts.ts";
import { rungeKutta } from "../methods/runge_kutta.ts";
import type { Kernel } from "./kernel.ts";
import { type StepTolerance, Tracks } from "./tracks.ts";

/** Where the driver sets the step, the series is not asked for its own view. */
const UNCHECKED = { rtol: 0, atol: Infinity };
/** The most pieces into which switches may cut one step of the driver's. */
const MAX_PIECES = 1000;
/** The most coefficients that one leap computes, so that the driver soon gets to look at the clock. */
const LEAP_WORK = 2 ** 23;

export class TaylorScheme implements Scheme {
  readonly errorPower: number;
  readonly foresees = true;
  readonly #problem: FieldProblem;
  readonly #context: Context;
  readonly #tolerance: StepTolerance;
  readonly #tracks: Tracks;
  readonly #longestLeap: number;
  /** Takes the steps at which the series does not exist, as for √y at y = 0. */
  #standIn?: Scheme;
  /** Whether the latest leap gave up, so that the next step is the stand-in's. */
  #gaveUp = false;
  /** How the latest step can be read: from the series that is there, from one that must be made again, or not at all. */
  #series: "present" | "overwritten" | "none" = "none";

  /** `tolerance` is that of the leaps. */
  constructor(problem: FieldProblem, kernel: Kernel, context: Context, tolerance: StepTolerance = context.settings) {
    this.#tolerance = tolerance;
    this.errorPower = kernel.order + 1;
    this.#longestLeap = Math.ceil(LEAP_WORK / (kernel.order * kernel.stride));
    this.#problem = problem;
    this.#context = context;
    this.#tracks = new Tracks(problem.program!(), kernel, context.workspace);
    this.#tracks.setParameters(0, problem.definition?.packed ?? new Float64Array(0));
  }

  leap(leap: Leap, y: Float64Array, previous: Float64Array, out: Float64Array): number {
    const tracks = this.#tracks, { stats } = this.#context, { stop, until, keep } = leap;
    const direction = Math.sign(stop - leap.t), width = y.length + 1, most = Math.min(leap.most, this.#longestLeap);
    let count = 0;
    tracks.setTolerance(this.#tolerance);
    tracks.place(0, leap.t, y, this.#context.inside(leap.t));
    for (;;) {
      tracks.aim(0, stop, until, leap.maxStep);
      const tried = tracks.run(most - count), outcome = tracks.review(0, tried);
      const stands = outcome === "taken" || outcome === "turn", taken = stands ? tried : tried - 1;
      stats.evaluations += tried;
      stats.rejected += tried - taken;
      if (taken > 0) {
        // Row 0 is the end of an earlier step of this leap, if there was one.
        const first = count > 0 ? 0 : 1;
        if (keep && taken > first) keep(tracks.rows.subarray(first * width), taken - first);
        leap.from = tracks.time(0, taken - 1);
        leap.t = tracks.time(0, taken);
        tracks.state(0, taken - 1, previous);
        tracks.state(0, taken, out);
        tracks.resume(0, taken);
        count += taken;
      }
      this.#series = stands ? "present" : "overwritten";
      this.#gaveUp = outcome === "failed" && count === 0;
      if (outcome === "failed" || outcome === "turn") return count;
      if (stands && (count === most || leap.t === stop || (leap.t - until) * direction >= 0)) return count;
    }
  }

  step(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): void {
    if (!this.#gaveUp && !this.#context.frozen?.sliding && this.#bySeries(t, h, y, out, error)) return;
    this.#series = "none";
    this.#standIn ??= rungeKutta().prepare(this.#problem, this.#context);
    this.#standIn.restart?.();
    this.#standIn.step(t, h, y, out, error);
  }

  interpolant(t: number, _: number, y: Float64Array): Interpolant | undefined {
    const tracks = this.#tracks;
    if (this.#series === "none") return undefined;
    if (this.#series === "overwritten") {
      tracks.place(0, t, y, this.#context.inside(t));
      tracks.run(0);
    }
    return (out, time) => tracks.evaluate(0, time - t, out);
  }

  /** Takes a given step, in pieces if it meets switches, and says whether the series could. */
  #bySeries(t: number, h: number, y: Float64Array, out: Float64Array, error: Float64Array | null): boolean {
    const tracks = this.#tracks, context = this.#context, end = t + h;
    // An adaptive step that is replayed may have been the stand-in's, so its length proves nothing.
    tracks.setTolerance(context.settings.adaptive && !error ? context.settings : UNCHECKED);
    tracks.place(0, t, y, context.inside(t));
    error?.fill(0);
    for (let piece = 0; piece < MAX_PIECES; piece++) {
      tracks.aim(0, end, end, Infinity);
      tracks.run(1);
      context.stats.evaluations++;
      const outcome = tracks.review(0, 1), from = tracks.time(0, 0), reached = tracks.time(0, 1);
      if (outcome === "again") continue;
      if (outcome === "failed" || !this.#converges(reached - from, y.length)) return false;
      if (error) { for (let i = 0; i < error.length; i++) error[i] += tracks.error(0, 1, i); }
      if (reached === end) {
        tracks.evaluate(0, h - (from - t), out); // h is exact, where t + h is rounded.
        this.#series = from === t ? "present" : "none";
        return true;
      }
      tracks.state(0, 1, out);
      tracks.place(0, reached, out, reached);
    }
    return false;
  }

  /** Whether the error of the last piece is less than the state itself, as it is not beyond a singularity. */
  #converges(h: number, n: number): boolean {
    const tracks = this.#tracks;
    let size = 0, error = 0;
    for (let i = 0; i < n; i++) {
      size = Math.max(
        size,
        Math.abs(tracks.coefficient(0, 0, i)),
        Math.abs(tracks.coefficient(0, 1, i) * h / tracks.unit),
      );
      error = Math.max(error, Math.abs(tracks.error(0, 1, i)));
    }
    return error <= size || size === 0;
  }
}
