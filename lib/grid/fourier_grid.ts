/** Periodic grids in one to three dimensions. */
import { checkArguments } from "../array/arguments.ts";
import {
  checkFunction,
  checkInteger,
  checkNonNegative,
  checkOptions,
  checkPositive,
  describeValue,
} from "../array/checks.ts";
import { asComplex, type Dense, MAX_DOUBLES, sizeOf, toView, zeros } from "../array/dense.ts";
import { toDense, toVector } from "../array/input.ts";
import type { ArrayInput, ArrayOf, Complex, ComplexArray, ComplexInput, RealArray, RealInput } from "../array/types.ts";
import { FftPlan } from "../linalg/fft/plan.ts";
import type { Host } from "../linalg/operator/bound_operator.ts";
import { addScaled, dot, imaginaryDot, norm } from "../linalg/flat/vector.ts";
import { withWorkspace } from "../wasm/workspace.ts";
import { resample } from "./grid_transfer.ts";
import { countFields, type PointFunction, readFields, tabulate } from "./lattice.ts";
import { measureResolution, type Resolution } from "./resolution.ts";
import { AxisDerivative, Kinetic, multiplyEntries } from "./spectral.ts";
import { withRecipe } from "../platform/recipe.ts";
import { plainHost } from "../linalg/operator/operator_use.ts";

/** The options of {@linkcode fourierGrid}. */
export interface FourierGridSpec {
  /** The number of points along each of one to three axes. Products of 2, 3 and 5 are the fastest. */
  readonly shape: readonly number[];
  /** The left and the right end of each axis. */
  readonly box: readonly (readonly number[])[];
}

/** Runs `work` on a complex copy of `fields` in the WebAssembly memory. Copy out what you return. */
export function withFields<T>(fields: Dense, work: (host: Host, y: Float64Array) => T): T {
  return withWorkspace((workspace) => {
    const y = workspace.floats(2 * sizeOf(fields.shape));
    y.set(fields.data);
    return work(plainHost(workspace), y);
  });
}

/** The public result of `work` on the fields. A real array keeps the real part. */
function mapFields<Input>(fields: Dense, work: (host: Host, y: Float64Array) => Float64Array, shape = fields.shape) {
  const result = zeros(shape, fields.complex);
  withFields(fields, (host, y) => result.data.set(work(host, y).subarray(0, result.data.length)));
  return toView<ArrayOf<Input>>(result);
}

/**
 * A periodic grid. Its methods take a field, which is an array of the grid's shape with the first coordinate along the
 * first axis, or several fields with one more axis in front.
 */
export class FourierGrid {
  /** The number of points along each axis. */
  readonly shape: readonly number[];
  /** The two ends of each axis. The right end is not a point of the grid. */
  readonly box: readonly (readonly [number, number])[];
  /** The number of points. */
  readonly size: number;
  /** The distance between points along each axis. */
  readonly spacing: readonly number[];
  /** The weight of one point in an integral. */
  readonly cellVolume: number;
  /** The points of each axis. */
  readonly coordinates: readonly (readonly number[])[];
  /** The angular wavenumbers of each axis, in the order of `fft`: from zero upwards, then the negative ones. */
  readonly wavenumbers: readonly (readonly number[])[];

  /** @internal Takes a checked shape and box. */
  constructor(shape: readonly number[], box: readonly (readonly [number, number])[]) {
    const along = (value: (j: number, n: number, left: number, width: number) => number) =>
      shape.map((n, axis) =>
        Array.from({ length: n }, (_, j) => value(j, n, box[axis][0], box[axis][1] - box[axis][0]))
      );
    this.shape = shape;
    this.box = box;
    this.size = sizeOf(shape);
    this.spacing = box.map(([left, right], axis) => (right - left) / shape[axis]);
    this.cellVolume = this.spacing.reduce((volume, width) => volume * width);
    this.coordinates = along((j, n, left, width) => left + width * j / n);
    this.wavenumbers = along((j, n, _, width) => 2 * Math.PI * (2 * j < n ? j : j - n) / width);
  }

  /** @internal What `console.log` shows. */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    const box = this.box.map((ends) => `[${ends.join(", ")})`).join("×");
    return `Fourier grid of ${this.shape.join("×")} points on ${box}`;
  }

  /** The values of a real function at the points. `x` lists the coordinates. */
  sample(f: (x: number[]) => number): RealArray;
  /** The values of a function that returns `{ re, im }`. */
  sample(f: (x: number[]) => Partial<Complex>): ComplexArray;
  sample(f: PointFunction): RealArray | ComplexArray {
    checkFunction("sample a function", "f", f);
    return toView(tabulate("sample a function", "f", this.coordinates, f));
  }

  /** |ψ|² at every point, for each field. */
  density(field: ArrayInput): RealArray {
    const { shape, data } = readFields("form a density", "the field", this, field), density = zeros(shape);
    for (let i = 0; i < data.length; i++) density.data[i % density.data.length] += data[i] * data[i];
    return toView(density);
  }

  /** The integral over the box, summed over the fields, with a weight if one is given. */
  integral(field: RealInput, weight?: (x: number[]) => number): number;
  /** The integral of a complex field. */
  integral(field: ComplexInput, weight?: (x: number[]) => number): Complex;
  integral(field: ArrayInput, weight: (x: number[]) => number = () => 1): number | Complex {
    checkFunction("integrate", "weight", weight);
    const { shape, complex, data } = readFields("integrate", "the field", this, field), sums = [0, 0];
    const weights = tabulate("integrate", "weight", this.coordinates, weight), half = sizeOf(shape);
    if (weights.complex) throw new TypeError("Cannot integrate: weight is complex, but must be real. Use inner()");
    for (let at = 0; at < data.length; at += this.size) {
      sums[at < half ? 0 : 1] += this.cellVolume * dot(weights.data, data.subarray(at, at + this.size));
    }
    return complex ? { re: sums[0], im: sums[1] } : sums[0];
  }

  /** The L² norm √∫|ψ|², over all fields. */
  norm(field: ArrayInput): number {
    return Math.sqrt(this.cellVolume) * norm(readFields("take a norm", "the field", this, field).data);
  }

  /** The L² norm of a − b. */
  distance(a: ArrayInput, b: ArrayInput): number {
    const [one, other] = this.#pair("take a distance", a, b);
    addScaled(one, -1, 0, other);
    return Math.sqrt(this.cellVolume) * norm(one);
  }

  /** The inner product ∫ā·b. */
  inner(a: ArrayInput, b: ArrayInput): Complex {
    const [one, other] = this.#pair("take an inner product", a, b);
    return { re: this.cellVolume * dot(one, other), im: this.cellVolume * imaginaryDot(one, other) };
  }

  /** The spectral derivative of a periodic field, by default of order 1 along axis 0. */
  derivative<Input extends ArrayInput>(field: Input, options: { axis?: number; order?: number } = {}): ArrayOf<Input> {
    const action = "differentiate";
    checkOptions(action, options, ["axis", "order"]);
    const axis = checkInteger(action, "axis", options.axis ?? 0, 0, this.shape.length - 1);
    const order = checkInteger(action, "order", options.order ?? 1, 0, 32);
    return mapFields<Input>(readFields(action, "the field", this, field), (host, y) => {
      new AxisDerivative(host, this, axis, order).apply(y, y);
      return y;
    });
  }

  /** The spectral Laplacian of a periodic field. */
  laplacian<Input extends ArrayInput>(field: Input): ArrayOf<Input> {
    return mapFields<Input>(readFields("differentiate", "the field", this, field), (host, y) => {
      const out = host.workspace.floats(y.length);
      new Kinetic(host, this, Array(y.length / 2 / this.size).fill(this.shape.map(() => -1))).apply(out, y);
      return out;
    });
  }

  /** Multiplies the spectrum by a function of the wave vector. A real field keeps the real part of the result. */
  multiply<Input extends ArrayInput>(field: Input, symbol: PointFunction): ArrayOf<Input> {
    const action = "apply a Fourier multiplier";
    checkFunction(action, "symbol", symbol);
    const factors = asComplex(tabulate(action, "symbol", this.wavenumbers, symbol));
    return mapFields<Input>(readFields(action, "the field", this, field), ({ workspace }, y) => {
      const plan = new FftPlan(workspace, this.shape);
      plan.forward(y);
      multiplyEntries(y, factors.data);
      plan.inverse(y);
      return y;
    });
  }

  /** The field on a finer or coarser grid in the same box, by padding or cutting its spectrum. */
  interpolate<Input extends ArrayInput>(field: Input, onto: FourierGrid): ArrayOf<Input> {
    const action = "interpolate", fields = readFields(action, "the field", this, field);
    const [own, other] = [this, checkGrid(action, onto)].map(({ box }) => JSON.stringify(box));
    if (own !== other) throw new RangeError(`Cannot ${action}: the new box is ${other}, but must be ${own}`);
    const front = fields.shape.length > this.shape.length ? [fields.shape[0]] : [];
    return mapFields<Input>(fields, (host, y) => resample(host.workspace, y, this, onto), [...front, ...onto.shape]);
  }

  /** Checks that neither the spectrum nor the mass of a state reaches the edge. Default tolerance 1e-8. */
  resolution(state: ArrayInput, options: { tolerance?: number } = {}): Resolution {
    const action = "check the resolution";
    checkOptions(action, options, ["tolerance"]);
    const tolerance = checkNonNegative(action, "tolerance", options.tolerance ?? 1e-8);
    const fields = readFields(action, "the state", this, state);
    return withFields(fields, ({ workspace }, y) => measureResolution(workspace, this, y, tolerance));
  }

  #pair(action: string, a: ArrayInput, b: ArrayInput): Float64Array[] {
    const pair = [toDense(a, "a", { action, complex: true }), toDense(b, "b", { action, complex: true })];
    const [one, other] = pair.map(({ shape }, i) => countFields(action, "ab"[i], this, shape));
    if (one !== other) throw new TypeError(`Cannot ${action}: a has ${one} components, but b has ${other}`);
    return pair.map(({ data }) => data);
  }
}

/** Returns `grid` if it is a grid. */
export function checkGrid(action: string, grid: unknown): FourierGrid {
  if (grid instanceof FourierGrid) return grid;
  throw new TypeError(
    `Cannot ${action}: grid is ${describeValue(grid)}, but must come from fourierGrid({ shape, box })`,
  );
}

/** A solve holds several complex states, and all must fit the 4 GiB of the WebAssembly memory. */
const MOST_POINTS = MAX_DOUBLES / 8;

/**
 * A periodic grid of equally spaced points, which leaves out the right end of each axis.
 *
 * @example
 * ```ts
 * import { fourierGrid } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const grid = fourierGrid({ shape: [32], box: [[0, 2 * Math.PI]] });
 * const slope = grid.derivative(grid.sample(([x]) => Math.sin(x)));
 * assert(grid.distance(slope, grid.sample(([x]) => Math.cos(x))) < 1e-13);
 * ```
 */
export function fourierGrid(options: FourierGridSpec): FourierGrid {
  checkArguments("fourierGrid", arguments, 1);
  const action = "build fourierGrid";
  checkOptions(action, options, ["shape", "box"]);
  const shape = Array.from(toVector(options.shape, "shape", { action }));
  checkInteger(action, "the number of axes", shape.length, 1, 3);
  shape.forEach((n, axis) => checkInteger(action, `shape[${axis}]`, n));
  if (sizeOf(shape) > MOST_POINTS) {
    throw new RangeError(
      `Cannot ${action}: ${shape.join("×")} points are more than ${MOST_POINTS}. Use a coarser grid`,
    );
  }
  const ends = toDense(options.box, "box", { action, complex: false });
  if (ends.shape.join() !== `${shape.length},2`) {
    const example = shape.map(() => "[-8, 8]").join(", ");
    throw new TypeError(`Cannot ${action}: box needs two ends for each axis of shape, as in [${example}]`);
  }
  const box = shape.map((_, axis) => [ends.data[2 * axis], ends.data[2 * axis + 1]] as const);
  box.forEach(([left, right], axis) => checkPositive(action, `the width of box[${axis}]`, right - left));
  return withRecipe("fourierGrid", [{ shape, box }], new FourierGrid(shape, box));
}
