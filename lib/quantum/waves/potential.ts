/** Potentials on a grid, given as arrays or as functions of place and time, and seen from a frame that may rotate. */
import { describeValue } from "../../array/checks.ts";
import { toDense } from "../../array/input.ts";
import type { RealInput } from "../../array/types.ts";
import { countFields, type Lattice, newPoint } from "../../grid/lattice.ts";
import type { Context } from "../../core/context.ts";
import type { Description, Probe } from "../../core/contracts.ts";
import type { PointFormula } from "../../model/formula.ts";
import { describePointwise } from "../../model/scalar.ts";
import { type Placed, placedOf } from "../../model/placed_formula.ts";
import { PointBatch } from "../../model/point_batch.ts";
import { Workspace } from "../../wasm/workspace.ts";
import { partialOf } from "../../model/derivatives.ts";

/** A real function of the coordinates `x` and the time. It may be given the same array again with other entries. */
export type PotentialFunction = (x: number[], t: number) => number;

/** The derivative of a potential at the coordinates `x` and time t, taken `orders[axis]` times along each axis. */
export type PotentialDerivative = (x: number[], t: number, orders: readonly number[]) => number;

/** A function, a constant or an array on the grid; for several components, one for all or a list of them. */
export type Potential<P = undefined> =
  | PotentialFunction
  | PointFormula<P, number>
  | RealInput
  | readonly (PotentialFunction | PointFormula<P, number> | RealInput)[];

/** A frame that turns at the angular velocity `rate` about the origin, and agrees with the lab at the time `since`. */
export interface Frame {
  readonly rate: number;
  readonly since: number;
}

const batches = new WeakMap<Placed, PointBatch>();

/** `sampleFunction` for a formula. It is false if a value is not finite, which is then looked for point by point. */
function sampleFormula(out: Float64Array, grid: Lattice, f: Placed, t: number, angle: number, x: number[]): boolean {
  if (!batches.has(f)) batches.set(f, new PointBatch(new Workspace("collected"), f, [x, t], 1, grid.size));
  const batch = batches.get(f)!, { points, width } = batch, cos = Math.cos(angle), sin = Math.sin(angle);
  const [first, second = [0], third = [0]] = grid.coordinates, dimension = grid.shape.length;
  let flaws = 0;
  for (let at = 0, i = 0, j = 0, k = 0; at < grid.size;) {
    const count = Math.min(width, grid.size - at);
    for (let p = 0; p < count; p++) {
      points[p] = cos * first[i] + sin * second[j];
      if (dimension > 1) points[width + p] = cos * second[j] - sin * first[i];
      if (dimension > 2) points[2 * width + p] = third[k];
      if (++k < third.length) continue;
      k = 0;
      if (++j === second.length) j = 0, i++;
    }
    const values = batch.at(t);
    for (let p = 0; p < count; p++) flaws += 0 * (out[at++] = values[p]);
  }
  return flaws === 0;
}

/** Fills `out` with f(R·x, t), where R turns the second axis towards the first by `angle`. `call` is for messages. */
export function sampleFunction(
  out: Float64Array,
  grid: Lattice,
  f: PotentialFunction,
  t: number,
  angle: number,
  x: number[],
  call = potentialCall,
): void {
  const dimension = grid.shape.length, cos = Math.cos(angle), sin = Math.sin(angle);
  const first = grid.coordinates[0], second = grid.coordinates[1] ?? first, third = grid.coordinates[2] ?? first;
  const formula = placedOf(f);
  if (formula && sampleFormula(out, grid, formula, t, angle, x)) return;
  const columns = grid.shape[1] ?? 1, layers = grid.shape[2] ?? 1;
  for (let i = 0, at = 0; i < first.length; i++) {
    for (let j = 0; j < columns; j++) {
      for (let k = 0; k < layers; k++) {
        x[0] = cos * first[i] + sin * second[j];
        if (dimension > 1) x[1] = cos * second[j] - sin * first[i];
        if (dimension > 2) x[2] = third[k];
        const value = f(x, t);
        if (!Number.isFinite(value)) throw badValue(value, call(`[${x.join(", ")}]`, t));
        out[at++] = value;
      }
    }
  }
}

function potentialCall(x: string, t: number): string {
  return `potential(${x}, ${t})`;
}

function badValue(value: unknown, call: string): Error {
  const message = `Cannot sample the potential: ${call} is ${describeValue(value)}, but must ` +
    "be a finite real number. Its first argument is an array of coordinates, as in ([x, y], t) => x * x + y * y";
  return typeof value === "number" ? new RangeError(message) : new TypeError(message);
}

/** A checked potential, with a field for each component. */
export class GridPotential implements Description {
  readonly name: string;
  readonly dependsOn: Description["dependsOn"];
  /** Whether it is certain not to depend on time. */
  readonly constant: boolean;
  /** Times at which it may jump. */
  readonly stops: readonly number[];
  readonly #grid: Lattice;
  readonly #frame: Frame;
  readonly #point: number[];
  /** For each component, its values, or its function if that depends on time. */
  readonly #sources: (Float64Array | PotentialFunction)[];

  /** What the user gave for each component, if that is a formula for all of them and the frame is at rest. */
  readonly #formulas?: readonly PotentialFunction[];
  readonly #call = (x: string, t: number) => `${this.name}(${x}, ${t})`;
  readonly #partials = new Map<string, readonly PotentialFunction[]>();

  /** Checks `potential`, and samples what does not depend on time. */
  constructor(
    action: string,
    grid: Lattice,
    potential: Potential,
    components: number,
    frame: Frame,
    name = "potential",
  ) {
    this.name = name;
    this.#grid = grid;
    this.#frame = frame;
    this.#point = newPoint(grid.shape.length);
    const listed = Array.isArray(potential) && potential.some((entry) => typeof entry === "function");
    const given: readonly (PotentialFunction | RealInput)[] = (listed ? potential : [potential]) as RealInput[];
    const sources = given.flatMap((entry, j) => this.#read(action, listed ? `${name}[${j}]` : name, entry));
    if (sources.length !== 1 && sources.length !== components) {
      throw new TypeError(`Cannot ${action}: ${name} has ${sources.length} components, but needs ${components}`);
    }
    this.#sources = Array.from({ length: components }, (_, j) => sources[j % sources.length]);
    this.constant = sources.every((source) => typeof source !== "function");
    if (frame.rate === 0 && given.every(placedOf)) this.#formulas = given as PotentialFunction[];
    this.dependsOn = { t: !this.constant, y: false };
    this.stops = given.flatMap((entry) => this.#describe(entry).stops);
  }

  /** Writes the potential of every component at time t to `out`. */
  write(out: Float64Array, t: number): void {
    const sources = this.#sources, grid = this.#grid, { size } = grid, { rate, since } = this.#frame;
    for (let j = 0; j < sources.length; j++) {
      const source = sources[j];
      if (typeof source !== "function") out.set(source, j * size);
      else if (source === sources[j - 1]) out.copyWithin(j * size, (j - 1) * size, j * size);
      else {sampleFunction(
          j === 0 ? out : out.subarray(j * size),
          grid,
          source,
          t,
          rate * (t - since),
          this.#point,
          this.#call,
        );}
    }
  }

  probe({ workspace }: Context): Probe {
    const values = workspace.floats(this.#sources.length * this.#grid.size);
    return (t) => (this.write(values, t), values);
  }

  /** Whether `writePartial` can give its derivatives in space. If not, methods take differences. */
  get differentiable(): boolean {
    return this.#formulas !== undefined;
  }

  /** Writes the exact derivative of every component at time t to `out`. */
  writePartial(out: Float64Array, t: number, orders: Orders): void {
    const grid = this.#grid, key = orders.join(), axes = orders.flatMap((order, axis) => Array(order).fill(axis));
    const partials = this.#partials.get(key) ??
      this.#formulas!.map((f) => axes.reduce((partial, axis) => partialOf(partial, 0, axis), f));
    this.#partials.set(key, partials);
    for (let j = 0; j < this.#sources.length; j++) {
      sampleFunction(out.subarray(j * grid.size), grid, partials[j % partials.length], t, 0, this.#point);
    }
  }

  /** Writes a potential of one component, which depends on time, at the points of another mesh in the box. */
  writeOn(out: Float64Array, mesh: Lattice, t: number): void {
    const { rate, since } = this.#frame;
    sampleFunction(out, mesh, this.#sources[0] as PotentialFunction, t, rate * (t - since), this.#point);
  }

  #describe(entry: unknown): Description {
    return describePointwise(this.name, entry, this.#grid.coordinates.map((axis) => axis[0]));
  }

  #read(action: string, name: string, entry: PotentialFunction | RealInput): (Float64Array | PotentialFunction)[] {
    const grid = this.#grid, { size } = grid, rotates = this.#frame.rate !== 0;
    if (typeof entry === "function") {
      if (rotates || this.#describe(entry).dependsOn.t) return [entry];
      const values = new Float64Array(size);
      sampleFunction(values, grid, entry, this.#frame.since, 0, this.#point, this.#call);
      return [values];
    }
    const { shape, data } = toDense(entry, name, { action, complex: false });
    if (typeof entry === "number") return [new Float64Array(size).fill(entry)];
    if (rotates) {
      throw new TypeError(`Cannot ${action}: ${name} is an array, but a rotating frame needs a function (x, t) => …`);
    }
    const length = countFields(action, name, grid, shape);
    return Array.from({ length }, (_, j) => data.subarray(j * size, (j + 1) * size));
  }
}

/** A derivative, as the number of differentiations along each axis. */
export type Orders = readonly number[];
