/** The method of de la Cruz, Olivera and Zubelli (2015) for stochastic transport, with its signs and starts corrected. */
import { checkArguments } from "../../array/arguments.ts";
import { checkChoice, checkInteger, checkOptions } from "../../array/checks.ts";
import { copy, zeros } from "../../array/dense.ts";
import type { PhiSum } from "../../linalg/expmv/phi_sum.ts";
import { addProduct, allFinite } from "../../linalg/flat/real_vectors.ts";
import { Linearization } from "../../implicit/linearization.ts";
import type { Context } from "../../core/context.ts";
import type { Settings } from "../../solve/stepping/options.ts";
import { beside } from "../../core/schedule.ts";
import { defineMethod } from "../../core/methods.ts";
import type { Increments, StochasticMethod } from "../noise/contracts.ts";
import { gridOf, openIncrements } from "../noise/noise.ts";
import type { TransportProblem, TransportTerms } from "./contracts.ts";

/** The choices of `characteristics`. */
export interface CharacteristicsOptions {
  /** The pieces in which a step back reads the noise. They lower the error if the velocity is nearly linear. Default 1. */
  readonly substeps?: number;
  /**
   * The curve along which the reaction acts. `"retrace"`, the default, is the one that was traced back. `"solve"` is the
   * paper's, a new solve from the foot, which misses the point by its own error.
   */
  readonly forward?: "retrace" | "solve";
}

/** The most doubles of noise that a solve keeps: 256 MiB. */
const MAX_NOISE = 2 ** 25;

/** Finds u at any time by tracing each point back over the steps before it. */
class Tracer {
  readonly #context: Context;
  readonly #terms: TransportTerms;
  readonly #noise: Increments;
  readonly #points: Float64Array;
  readonly #options: Required<CharacteristicsOptions>;
  /** The grid and the stops in the order of the solve, and a copy whose last entry in use is the time asked for. */
  readonly #grid: Float64Array;
  readonly #nodes: Float64Array;
  readonly #slack: number;
  readonly #hasStops: boolean;
  /** ∫σ dB over each substep. Those of the first `#known` steps of the grid are kept from call to call. */
  readonly #kicks: Float64Array;
  #known = 0;
  /** The characteristic at each node. */
  readonly #curve: Float64Array;
  readonly #linear: Linearization;
  readonly #phi: PhiSum;
  readonly #value: Linearization;
  readonly #valuePhi: PhiSum;
  readonly #forcing: Float64Array[];
  readonly #work: Float64Array[];
  readonly #u: Float64Array[];
  /** The step that `#value` is about. */
  #step = 0;

  constructor(problem: TransportProblem, context: Context, options: Required<CharacteristicsOptions>) {
    const { span, noiseDimension: d } = problem, { workspace } = context, grid = gridOf(problem, context);
    const stops = (context.settings as Settings).stops.filter((t) => (t - span[0]) * (span[1] - t) > 0);
    const steps = grid.count + stops.length;
    if (steps * options.substeps * d > MAX_NOISE) {
      throw new RangeError(
        `Cannot solve: ${steps} steps of ${options.substeps} substeps hold more than ${MAX_NOISE} numbers. Take fewer`,
      );
    }
    const times = Float64Array.from({ length: steps + 1 }, (_, k) => k > grid.count ? stops[steps - k] : grid.node(k));
    if (span[1] < span[0]) times.sort().reverse();
    else times.sort();
    this.#grid = times.filter((t, k) => k === 0 || Math.abs(t - times[k - 1]) > grid.slack);
    this.#nodes = this.#grid.slice();
    this.#slack = grid.slack, this.#hasStops = stops.length > 0;
    this.#context = context, this.#points = problem.points, this.#options = options;
    this.#terms = problem.transport(context);
    this.#noise = openIncrements(problem, context);
    this.#kicks = workspace.floats(steps * options.substeps * d);
    this.#curve = workspace.floats((steps + 1) * d);
    const first = { shape: [d], complex: false, data: problem.points.slice(0, d) };
    this.#linear = new Linearization(context, { span, start: first }, this.#terms);
    this.#value = new Linearization(context, { span, start: zeros([1]) }, { drift: this.#alongChord.bind(this) });
    this.#phi = this.#linear.phiSum(), this.#valuePhi = this.#value.phiSum();
    this.#work = workspace.several(4, d), this.#u = workspace.several(2, 1);
    this.#forcing = [workspace.floats(d), this.#linear.b];
  }

  /** Writes u at all points and the time `end` to `out`. */
  values(out: Float64Array, end: number): void {
    const count = this.#readNoise(end), [x] = this.#work, d = x.length, curve = this.#curve;
    for (let k = 0; k < out.length; k++) {
      for (let i = 0; i < d; i++) curve[count * d + i] = x[i] = this.#points[k * d + i];
      for (let n = count - 1; n >= 0; n--) this.#stepBack(n);
      const u = this.#u[0];
      u[0] = allFinite(x) ? this.#terms.initial(x) : NaN;
      for (let n = 0; n < count && this.#terms.reaction; n++) {
        if (this.#options.forward === "solve") this.#stepForward(n);
        this.#react(n);
      }
      out[k] = u[0];
    }
  }

  /** Sets the nodes and the kicks up to `end`, and returns the number of steps. */
  #readNoise(end: number): number {
    const grid = this.#grid, nodes = this.#nodes, noise = this.#noise, r = this.#options.substeps, d = noise.dw.length;
    const direction = Math.sign(grid[grid.length - 1] - grid[0]);
    let count = 1;
    while (count < grid.length - 1 && (end - grid[count]) * direction > this.#slack) count++;
    nodes.set(grid.subarray(0, count));
    nodes[count] = end;
    for (let n = Math.min(this.#known, count - 1); n < count; n++) {
      const delta = (nodes[n + 1] - nodes[n]) / r;
      for (let k = 0; k < r; k++) {
        const sigma = this.#terms.sigma(nodes[n] + (k + 0.5) * delta);
        noise.read(nodes[n] + k * delta, delta);
        for (let i = 0; i < d; i++) this.#kicks[(n * r + k) * d + i] = sigma[i] * noise.dw[i];
      }
    }
    this.#known = count - 1;
    return count;
  }

  /** Returns the length of step n, and makes callbacks see its own side of any stop. */
  #enter(n: number): number {
    const from = this.#nodes[n], to = this.#nodes[n + 1], direction = Math.sign(to - from);
    if (this.#hasStops) this.#context.between(beside(from, direction), beside(to, -direction));
    return to - from;
  }

  /** Moves x back over step n: one linearization at its end, and the exact flow of that with each substep's kick. */
  #stepBack(n: number): void {
    const linear = this.#linear, { a, b, f, spread } = linear, work = this.#work, x = work[0], offset = work[1];
    const move = work[2], forcing = this.#forcing[0], d = x.length, r = this.#options.substeps, kicks = this.#kicks;
    const h = this.#enter(n), delta = h / r;
    for (let i = 0; i < d; i++) offset[i] = 0, spread[i] = Math.abs(kicks[n * r * d + i]);
    linear.at(this.#nodes[n + 1], -h, x);
    for (let k = 0; k < r; k++) {
      const at = (n * r + r - 1 - k) * d;
      for (let i = 0; i < d; i++) forcing[i] = f[i] - k * delta * b[i] + kicks[at + i] / delta;
      addProduct(forcing, 1, a, offset);
      this.#phi.sum(move, -delta, this.#forcing);
      for (let i = 0; i < d; i++) offset[i] += move[i];
    }
    for (let i = 0; i < d; i++) this.#curve[n * d + i] = x[i] += offset[i];
  }

  /** Moves x forward over step n, by the local linearization of order 1. */
  #stepForward(n: number): void {
    const x = this.#work[0], move = this.#work[2], d = x.length, r = this.#options.substeps, h = this.#enter(n);
    this.#linear.at(this.#nodes[n], h, x);
    this.#linear.flow(move, h, this.#phi);
    for (let i = 0; i < d; i++) {
      for (let k = 0; k < r; k++) move[i] += this.#kicks[(n * r + k) * d + i];
      this.#curve[(n + 1) * d + i] = x[i] += move[i];
    }
  }

  /** One linearized step of u' = −G along the chord, whose time derivative is −Gₜ − Gₓ·Δx/h. */
  #react(n: number): void {
    const u = this.#u[0], move = this.#u[1], h = this.#enter(this.#step = n);
    this.#value.at(this.#nodes[n], h, u);
    this.#value.flow(move, h, this.#valuePhi);
    u[0] += move[0];
  }

  #alongChord(out: Float64Array, t: number, u: Float64Array): void {
    const n = this.#step, nodes = this.#nodes, curve = this.#curve, x = this.#work[3], d = x.length;
    const share = (t - nodes[n]) / (nodes[n + 1] - nodes[n]);
    for (let i = 0, at = n * d; i < d; i++, at++) x[i] = curve[at] + share * (curve[at + d] - curve[at]);
    out[0] = -this.#terms.reaction!(t, x, u[0]);
  }
}

/**
 * The method of `stochasticTransport`: locally linearized steps back along a characteristic to its foot, and then forward
 * for the value. Its strong order is 1, and 2 without noise.
 */
export function characteristics(options: CharacteristicsOptions = {}): StochasticMethod<TransportProblem> {
  checkArguments("characteristics", arguments, 1);
  const action = "build characteristics";
  checkOptions(action, options, ["substeps", "forward"]);
  const substeps = checkInteger(action, "substeps", options.substeps ?? 1);
  const forward = checkChoice(action, "forward", options.forward ?? "retrace", ["retrace", "solve"] as const);
  return defineMethod("characteristics", [options], {
    name: "method of characteristics",
    order: 1,
    fixedBecause: "it traces each value back over steps that must be known ahead",
    accepts: (problem) => "transport" in problem,
    prepare(problem, context) {
      const tracer = new Tracer(problem, context, { substeps, forward }), [first, last] = problem.span;
      return {
        step: (t, h, y, out) => h === 0 ? copy(out, y) : tracer.values(out, t + h),
        // The values at one time do not need those before it.
        advance: (t, h, count, _, out) => tracer.values(out, t + count * h),
        reset() {
          throw new TypeError(
            "Cannot solve: characteristics() traces each value back to the start, so it cannot go on from an effect. " +
              "End the solve with `terminal`, and start another from the changed function",
          );
        },
        // The tracer holds a path's noise, so it cannot serve several paths in turn.
        nextStop: () => (last - first) * Infinity,
      };
    },
  });
}
