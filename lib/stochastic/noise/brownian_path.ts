import { checkArguments } from "../../array/arguments.ts";
import { badNumber, checkInteger, checkOptions } from "../../array/checks.ts";
import { linspace } from "../../array/convert.ts";
import { describeShape, realView, zeros } from "../../array/dense.ts";
import { toDense, toVector } from "../../array/input.ts";
import type { RealArray, RealInput } from "../../array/types.ts";
import { Workspace } from "../../wasm/workspace.ts";
import { checkSeed } from "../../numeric/random/random.ts";
import type { NoisePath } from "../../core/context.ts";
import { checkSpan, type Span } from "../../model/problem.ts";
import { timeSlack } from "../../core/schedule.ts";
import { BrownianTree } from "./brownian_tree.ts";
import type { Increments, NoiseSource } from "./contracts.ts";
import { IteratedIntegrals, type PiecewiseIntegrals, SquareIntegrals } from "./integrals.ts";
import { Polygon } from "./polygon.ts";

/** A path that is drawn from a seed. */
export interface SeededPathSpec {
  /** Any whole number. */
  readonly seed: number;
  /** The number of independent Wiener processes. Default 1. */
  readonly dimension?: number;
  /** The times that the path covers. It is zero at the earlier one. */
  readonly span: Span;
  /** Replace the path by its polygon with this many equal pieces, whose exact flow can serve as a reference. */
  readonly pieces?: number;
}

/** A path through given values. */
export interface GivenPathSpec {
  /** Two or more increasing times. */
  readonly times: RealInput;
  /** W at each time: numbers, or vectors of one length. */
  readonly values: RealInput;
  /** The seed of any other randomness of a problem, such as jump times. */
  readonly seed?: number;
}

/** How finely a path is read for integrals that have no closed law. */
export interface IntegralOptions {
  /**
   * Cut the interval into this many equal pieces. By default a polygon is cut at its corners, which is exact, and a
   * seeded path at 2¹⁴ fixed places in its span, so that intervals between those places obey Chen's relation.
   */
  readonly substeps?: number;
}

/** One sample of Brownian motion. Give it to `solve` as `path`, or read it. Intervals may run backwards. */
export interface BrownianPath extends NoisePath {
  /** W(t), with one entry for each process. */
  at(t: number): RealArray;
  /** W at each of `times`, which are the first axis. */
  sample(times: RealInput): RealArray;
  /** W(to) − W(from). */
  increment(from: number, to: number): RealArray;
  /** ∫ (W(s) − W(from)) ds over the interval. It is exact. */
  timeIntegral(from: number, to: number): RealArray;
  /** The matrix ∫ (Wᵢ(s) − Wᵢ(from))(Wⱼ(s) − Wⱼ(from)) ds. */
  squareIntegral(from: number, to: number, options?: IntegralOptions): RealArray;
  /**
   * The iterated Stratonovich integrals `J(i)`, `J(i, j)` and `J(i, j, k)` along the chords of the pieces. Index 0 is
   * time, and the first index is the innermost. Lévy's area is `(J(1, 2) - J(2, 1)) / 2`.
   */
  iteratedIntegrals(from: number, to: number, options?: IntegralOptions): (...indices: number[]) => number;
}

const BUILD = "build brownianPath", READ = "read the path";
const DEFAULT_CUTS = 2 ** 14;
/** These bound the memory of a reader, of a polygon and of the triple integrals by about 256 MiB. */
const MAX_DIMENSION = 2 ** 17, MAX_VALUES = 2 ** 24, MAX_ITERATED = 255;

/** Whether `t` lies in an ascending span, up to rounding. */
export function covers([first, last]: readonly [number, number], t: number): boolean {
  const slack = timeSlack(Math.max(Math.abs(first), Math.abs(last)));
  return t >= first - slack && t <= last + slack;
}

class Path implements BrownianPath, NoiseSource {
  readonly dimension: number;
  readonly span: readonly [number, number];
  readonly seed?: number;
  readonly #polygon?: { times: Float64Array; values: Float64Array };
  readonly #workspace = new Workspace("collected");
  #reader?: Increments;

  constructor(
    dimension: number,
    span: readonly [number, number],
    seed?: number,
    polygon?: { times: Float64Array; values: Float64Array },
  ) {
    this.dimension = dimension;
    this.span = span;
    this.seed = seed;
    this.#polygon = polygon;
  }

  get polygonal(): boolean {
    return this.#polygon !== undefined;
  }

  increments(workspace: Workspace, timeIntegrals: boolean): Increments {
    if (this.#polygon) return new Polygon(this.#polygon.times, this.#polygon.values, workspace);
    return new BrownianTree(this.dimension, this.span, workspace, timeIntegrals).plant([this.seed!]);
  }

  at(t: number): RealArray {
    return realView(this.sample([this.#checkTime("t", t)]).data);
  }

  sample(times: RealInput): RealArray {
    const list = toVector(times, "times", { action: READ }), m = this.dimension, [first] = this.span;
    const { data, shape } = zeros([list.length, m]), noise = this.#noise;
    list.forEach((t, k) => {
      this.#checkTime("a time", t);
      if (noise instanceof Polygon) return noise.valueAt(data.subarray(k * m), t);
      noise.read(first, t - first);
      data.set(noise.dw, k * m);
    });
    return realView(data, shape);
  }

  increment(from: number, to: number): RealArray {
    this.#noise.read(from, this.#checkInterval(from, to));
    return realView(this.#noise.dw.slice());
  }

  timeIntegral(from: number, to: number): RealArray {
    this.#noise.read(from, this.#checkInterval(from, to));
    return realView(this.#noise.dz.slice());
  }

  squareIntegral(from: number, to: number, options: IntegralOptions = {}): RealArray {
    const integrals = new SquareIntegrals(this.#noise, this.#workspace, this.#checkSubsteps(options));
    this.#integrate(integrals, from, to, options);
    return realView(integrals.q, [this.dimension, this.dimension]);
  }

  iteratedIntegrals(from: number, to: number, options: IntegralOptions = {}): (...indices: number[]) => number {
    const integrals = new IteratedIntegrals(this.#noise, 3, this.#workspace, this.#checkSubsteps(options));
    this.#integrate(integrals, from, to, options);
    const levels = [integrals.single, integrals.double, integrals.triple], m = this.dimension;
    return (...indices) => {
      const level = levels[checkInteger(READ, "the number of indices", indices.length, 1, 3) - 1];
      return level[indices.reduce((at, index) => at * (m + 1) + checkInteger(READ, "an index", index, 0, m), 0)];
    };
  }

  get #noise(): Increments {
    return this.#reader ??= this.increments(this.#workspace, true);
  }

  #integrate(integrals: PiecewiseIntegrals, from: number, to: number, { substeps }: IntegralOptions): void {
    const h = this.#checkInterval(from, to), direction = Math.sign(h);
    if (substeps !== undefined || this.#polygon) return void integrals.read(from, h, 1);
    const [first, last] = this.span, cell = (last - first) / DEFAULT_CUTS;
    for (let k = Math.round((from - first) / cell);; k += direction) {
      const cut = first + k * cell;
      if (!((to - cut) * direction > 0)) return integrals.append(from, to - from);
      if ((cut - from) * direction <= 0) continue;
      integrals.append(from, cut - from);
      from = cut;
    }
  }

  #checkSubsteps(options: IntegralOptions): number | undefined {
    checkOptions(READ, options, ["substeps"]);
    checkInteger("form iterated integrals", "the dimension", this.dimension, 1, MAX_ITERATED);
    return options.substeps === undefined ? undefined : checkInteger(READ, "substeps", options.substeps, 1, 2 ** 30);
  }

  /** Returns the signed length. */
  #checkInterval(from: number, to: number): number {
    this.#checkTime("from", from);
    return this.#checkTime("to", to) - from;
  }

  #checkTime(name: string, t: number): number {
    if (typeof t === "number" && covers(this.span, t)) return t;
    throw badNumber(READ, name, t, `in its span [${this.span.join(", ")}]`);
  }
}

function seededPath(options: SeededPathSpec): Path {
  checkOptions(BUILD, options, ["seed", "dimension", "span", "pieces"]);
  const seed = checkSeed(BUILD, options.seed), span = checkSpan(BUILD, options.span).sort((a, b) => a - b);
  const m = checkInteger(BUILD, "dimension", options.dimension ?? 1, 1, MAX_DIMENSION), path = new Path(m, span, seed);
  if (options.pieces === undefined || span[0] === span[1]) return path;
  const pieces = checkInteger(BUILD, "pieces", options.pieces, 1, Math.floor(MAX_VALUES / m));
  const times = Float64Array.from(linspace(...span, pieces + 1)), values = new Float64Array((pieces + 1) * m);
  const noise = path.increments(new Workspace("collected"), false);
  for (let k = 0; k < pieces; k++) {
    noise.read(times[k], times[k + 1] - times[k]);
    for (let i = 0; i < m; i++) values[(k + 1) * m + i] = values[k * m + i] + noise.dw[i];
  }
  return new Path(m, span, seed, { times: checkIncreasing(times), values });
}

function checkIncreasing(times: Float64Array): Float64Array {
  checkInteger(BUILD, "the number of times", times.length, 2);
  for (let k = 1; k < times.length; k++) {
    if (times[k] > times[k - 1]) continue;
    throw new RangeError(`Cannot ${BUILD}: times[${k}] is ${times[k]}, after ${times[k - 1]}, but times must increase`);
  }
  return times;
}

function givenPath(options: GivenPathSpec): Path {
  checkOptions(BUILD, options, ["times", "values", "seed"]);
  const times = checkIncreasing(toVector(options.times, "times", { action: BUILD }));
  const { shape, data } = toDense(options.values, "values", { action: BUILD, complex: false });
  if (shape[0] !== times.length || shape.length > 2 || data.length === 0) {
    throw new TypeError(
      `Cannot ${BUILD}: values is ${describeShape(shape)}, but must hold a number or a vector for each of the ` +
        `${times.length} times`,
    );
  }
  const seed = options.seed === undefined ? undefined : checkSeed(BUILD, options.seed);
  return new Path(shape[1] ?? 1, [times[0], times[times.length - 1]], seed, { times, values: data });
}

/**
 * A sample of Brownian motion. A seeded path is the same at every step size and in any order of reading, and holds
 * about 2 kB for each dimension. A path through given values is the polygon that joins them.
 *
 * Reading a seeded path is cheapest where the number of steps on its span is a power of 2. Round counts such as 200 or
 * 2000 cost two to four times as much, and counts such as 365 about twenty times. The law is exact for all. Two times
 * less than 2⁻³² of the span apart see a path that is too smooth. From Q chords, Lévy's area over a time h has the rms
 * error h/(2√Q).
 *
 * @example
 * ```ts
 * import { additiveSde, brownianPath, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const path = brownianPath({ seed: 7, span: [0, 1] });
 * const wiener = additiveSde({ f: () => [0], noise: [[1]], y0: [0], span: [0, 1] });
 * for (const steps of [3, 64, 1000]) {
 *   assert(Math.abs(solve(wiener, { path, steps }).final.get(0) - path.at(1).get(0)) < 1e-10);
 * }
 * ```
 */
export function brownianPath(options: SeededPathSpec | GivenPathSpec): BrownianPath {
  checkArguments("brownianPath", arguments, 1);
  const given = typeof options === "object" && options !== null && ("times" in options || "values" in options);
  return given ? givenPath(options as GivenPathSpec) : seededPath(options as SeededPathSpec);
}
