/** The terms of iψ' = Kψ + Vψ + (coupling·|ψ|²)ψ on a grid: checked, and then at work on planar complex states. */
import { describeShape } from "../../array/dense.ts";
import { toDense } from "../../array/input.ts";
import type { RealInput } from "../../array/types.ts";
import type { Host } from "../../linalg/operator/bound_operator.ts";
import { checkGrid, type FourierGrid } from "../../grid/fourier_grid.ts";
import { type Frame, GridPotential, type Potential } from "./potential.ts";
import { Kinetic } from "../../grid/spectral.ts";
import type { Parametric } from "../../model/formula.ts";

/** The linear terms of an equation on a grid. */
export interface GridTerms<P = undefined> extends Parametric<P> {
  /** The grid. */
  readonly grid: FourierGrid;
  /**
   * The factor κ of −Δ, which is ħ/2m: 0.5 in the usual units. A list has one for each component, or for each axis if
   * there is one component. A matrix has a row for each component and a column for each axis.
   */
  readonly kinetic: number | readonly number[] | readonly (readonly number[])[];
  /** The potential: `(x, t) => …`, where `x` lists the coordinates, or an array on the grid. Default 0. */
  readonly potential?: Potential<P>;
}

/** A checked equation. */
export interface GridModel {
  readonly grid: FourierGrid;
  /** The number of fields in a state. */
  readonly components: number;
  /** κ for each component and axis. */
  readonly kappa: readonly (readonly number[])[];
  readonly potential: GridPotential;
  /** The coupling as a row-major square matrix. */
  readonly coupling: Float64Array;
  readonly linear: boolean;
  readonly frame: Frame;
}

/** The frame that does not turn. */
const AT_REST: Frame = { rate: 0, since: 0 };

function readKinetic(action: string, kinetic: RealInput, components: number, axes: number): number[][] {
  const { shape, data } = toDense(kinetic, "kinetic", { action, complex: false });
  const byAxis = data.length === components * axes && (components === 1 || shape.join() === `${components},${axes}`);
  if (!byAxis && !(shape.length === 1 && (data.length === 1 || data.length === components))) {
    throw new TypeError(
      `Cannot ${action}: kinetic is ${describeShape(shape)}, but must be a number, one for each of the ${components} ` +
        `components, or ${components}×${axes} (components × axes)`,
    );
  }
  return Array.from(
    { length: components },
    (_, j) => Array.from({ length: axes }, (_, axis) => data[byAxis ? j * axes + axis : j % data.length]),
  );
}

function readCoupling(action: string, coupling: RealInput, components: number): Float64Array {
  const { shape, data } = toDense(coupling, "coupling", { action, complex: false });
  if (data.length === 1) return new Float64Array(components * components).fill(data[0]);
  if (shape.join() === `${components},${components}`) return data;
  throw new TypeError(
    `Cannot ${action}: coupling is ${describeShape(shape)}, but the state has ${components} component(s), so it must ` +
      `be a number or ${components}×${components}`,
  );
}

/** Checks the terms of an equation for this many components. */
export function readModel(
  action: string,
  terms: GridTerms & { readonly coupling: RealInput },
  components: number,
  frame: Frame = AT_REST,
): GridModel {
  const grid = checkGrid(action, terms.grid), coupling = readCoupling(action, terms.coupling, components);
  const kappa = readKinetic(action, terms.kinetic, components, grid.shape.length);
  const potential = new GridPotential(action, grid, terms.potential ?? 0, components, frame);
  return { grid, components, kappa, potential, coupling, linear: !coupling.some(Boolean), frame };
}

/** What the terms are lent: a solve's `Context`, or less. */
export interface GridHost extends Host {
  readonly stats: { ffts: number; evaluations?: number };
  /** The time to show a callback. */
  inside?(t: number): number;
}

/** A model at work. A real array here has a value for each component and point, and a state twice as many. */
export class BoundGridModel {
  readonly model: GridModel;
  readonly host: GridHost;
  readonly kinetic: Kinetic;
  /** The entries of a real array. */
  readonly length: number;
  /** A constant for each component, which is taken off its potential. A search for a ground state keeps μ here. */
  readonly shift: Float64Array;
  #potential?: Float64Array;
  #sampledAt = NaN;
  readonly #spares: Float64Array[] = [];
  readonly #spareStates: Float64Array[] = [];

  /** Binds the model. Arrays of the size of the grid are taken when they are first needed. */
  constructor(model: GridModel, host: GridHost) {
    this.model = model;
    this.host = host;
    this.kinetic = new Kinetic(host, model.grid, model.kappa);
    this.length = model.components * model.grid.size;
    this.shift = new Float64Array(model.components);
  }

  /** Real scratch array number k. Whoever is called next may overwrite it. */
  spare(k: number): Float64Array {
    return this.#spares[k] ??= this.host.workspace.floats(this.length);
  }

  /** Scratch state number k. */
  spareState(k: number): Float64Array {
    return this.#spareStates[k] ??= this.host.workspace.floats(2 * this.length);
  }

  /** Writes V(t) to `out`. */
  samplePotential(out: Float64Array, t: number): void {
    this.model.potential.write(out, this.host.inside?.(t) ?? t);
    if (this.host.stats.evaluations !== undefined) this.host.stats.evaluations++;
  }

  /** V(t), valid until the next call. It is sampled again only if it may have changed. */
  potentialAt(t: number): Float64Array {
    const time = this.model.potential.constant ? 0 : this.host.inside?.(t) ?? t;
    this.#potential ??= this.host.workspace.floats(this.length);
    if (time !== this.#sampledAt) {
      this.#sampledAt = NaN;
      this.samplePotential(this.#potential, time);
      this.#sampledAt = time;
    }
    return this.#potential;
  }

  /** Writes the derivative of V(t) along an axis to `out`, if formulas tell it, and says whether they do. */
  exactSlope(out: Float64Array, t: number, axis: number, order = 1): boolean {
    const { potential, grid } = this.model;
    if (!potential.differentiable) return false;
    potential.writePartial(out, this.host.inside?.(t) ?? t, grid.shape.map((_, k) => k === axis ? order : 0));
    return true;
  }

  /** out_j += factor·Σ_k coupling_jk·Re(conj(a_k)·b_k). With a = b, the sum is the mean field. */
  addCoupled(out: Float64Array, factor: number, a: Float64Array, b: Float64Array): void {
    const { components, coupling, grid: { size } } = this.model, half = this.length;
    for (let j = 0; j < components; j++) {
      for (let k = 0; k < components; k++) {
        const strength = factor * coupling[j * components + k], to = (j - k) * size;
        if (strength === 0) continue;
        for (let i = k * size; i < (k + 1) * size; i++) {
          out[to + i] += strength * (a[i] * b[i] + a[half + i] * b[half + i]);
        }
      }
    }
  }

  /** Writes the whole potential W = V − shift + weight·coupling·|y|² to `out`, and returns `out`. */
  wholePotential(out: Float64Array, potential: Float64Array, y: Float64Array, weight = 1): Float64Array {
    const { size } = this.model.grid;
    for (let j = 0; j < this.shift.length; j++) {
      const shift = this.shift[j];
      for (let i = j * size; i < (j + 1) * size; i++) out[i] = potential[i] - shift;
    }
    this.addCoupled(out, weight, y, y);
    return out;
  }
}
