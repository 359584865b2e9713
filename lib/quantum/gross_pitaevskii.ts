/** The Gross-Pitaevskii equation. */
import { checkFlag, checkInteger, checkNumber, checkOptions } from "../array/checks.ts";
import { asComplex, type Dense, toView, zeros } from "../array/dense.ts";
import { isComplexInput } from "../array/input.ts";
import type { ArrayInput, ComplexArray } from "../array/types.ts";
import { addScaled } from "../linalg/vector.ts";
import { total } from "../numeric/total.ts";
import type { FieldProblem } from "../solve/contracts.ts";
import { checkSpan, type Span } from "../solve/problem.ts";
import { PROBLEM_SUMMARY } from "../solve/summary.ts";

import { checkGrid, type FourierGrid, withFields } from "./fourier_grid.ts";
import { type GridModel, type GridTerms, readModel } from "./grid_model.ts";
import { gridMembers, type GridProblem } from "./grid_problem.ts";
import { turnFields } from "./grid_transfer.ts";
import { countFields, type Lattice, type PointFunction, readFields, tabulate } from "./lattice.ts";
import { angularMomenta, chemicalPotentialOf, componentDot, energyOf, integrals } from "./observables.ts";

/** A state: an array on the grid or a function of `x`; for several components, a list of them or one larger array. */
export type StateInput = ArrayInput | PointFunction | readonly (ArrayInput | PointFunction)[];

/** The terms of a Gross-Pitaevskii equation. */
export interface CondensateTerms extends GridTerms {
  /** The factor of |ψ|²ψ. For several components, entry (j, k) is that of |ψ_k|²ψ_j, and a number serves all pairs. */
  readonly coupling: number | readonly (readonly number[])[];
  /** The angular velocity Ω in a further term −ΩLψ, with L = −i(x₁∂₂ − x₂∂₁). Default 0. */
  readonly rotation?: number;
}

/** The options of {@linkcode grossPitaevskii}. */
export interface GrossPitaevskiiSpec extends CondensateTerms {
  /** The initial state. It is not normalised. */
  readonly y0: StateInput;
  /** The first and the last time. */
  readonly span: Span;
  /** Solves ψ' = −Hψ in place of iψ' = Hψ, without normalising. Default false. */
  readonly imaginaryTime?: boolean;
}

/** What a measurement refers to. */
export interface MeasureOptions {
  /** The time of the state. It is needed if the potential depends on time or the frame rotates. */
  readonly t?: number;
  /** The index of one component. Default: all together. */
  readonly component?: number;
}

/** A Gross-Pitaevskii problem, with the integrals of its states. */
export interface GrossPitaevskii extends GridProblem, FieldProblem<ComplexArray> {
  /** Its grid. */
  readonly grid: FourierGrid;
  /** ∫|ψ|² */
  mass(state: ArrayInput, options?: MeasureOptions): number;
  /** ∫ kinetic·|∇ψ|² + V|ψ|² + ½·coupling·|ψ|⁴ − Ω·conj(ψ)Lψ. A static trap keeps it, if the coupling is symmetric. */
  energy(state: ArrayInput, options?: MeasureOptions): number;
  /** ∫ conj(ψ)Hψ divided by the mass. */
  chemicalPotential(state: ArrayInput, options?: MeasureOptions): number;
  /** ∫ conj(ψ)Lψ, about the origin in the plane of the first two axes. It is the same in both frames. */
  angularMomentum(state: ArrayInput, options?: MeasureOptions): number;
  /** The ψ that belongs to a state φ of the solution at time t. Without rotation they are equal. */
  toLab(state: ArrayInput, t: number): ComplexArray;
}

/** A checked, complex copy of a state. */
export function readState(action: string, name: string, grid: Lattice, state: StateInput): Dense {
  if (typeof state === "function") return asComplex(tabulate(action, name, grid.coordinates, state));
  const isField = (entry: unknown) =>
    typeof entry === "function" || (isComplexInput(entry) && typeof (entry.re ?? entry.im) !== "number");
  if (!Array.isArray(state) || !state.some(isField)) return readFields(action, name, grid, state as ArrayInput, true);
  const result = zeros([state.length, ...grid.shape], true), { size } = grid;
  state.forEach((entry, j) => {
    const { data } = readState(action, `${name}[${j}]`, grid, entry);
    if (data.length > 2 * size) throw new TypeError(`Cannot ${action}: ${name}[${j}] must be one field, not several`);
    result.data.set(data.subarray(0, size), j * size);
    result.data.set(data.subarray(size), (state.length + j) * size);
  });
  return result;
}

/** Returns the angular velocity, if the grid has a plane to rotate in. */
export function checkRotation(action: string, grid: Lattice, rotation: unknown = 0): number {
  if (checkNumber(action, "rotation", rotation) !== 0 && grid.shape.length < 2) {
    throw new RangeError(`Cannot ${action}: rotation needs a grid of two or three axes, but this has one`);
  }
  return rotation as number;
}

function checkFrame(action: string, { grid, kappa, frame }: GridModel): void {
  if (frame.rate === 0) return;
  if (kappa.some(([first, second]) => first !== second)) {
    throw new RangeError(`Cannot ${action}: with rotation, kinetic must be the same along the first two axes`);
  }
  if (grid.box.slice(0, 2).some(([left, right]) => left >= 0 || right <= 0)) {
    throw new RangeError(`Cannot ${action}: the rotation is about the origin, which is not inside the box. Centre it`);
  }
}

function checkImaginaryTime(action: string, { kappa, frame, potential }: GridModel, [first, last]: Span): void {
  const needs = (what: string) => new RangeError(`Cannot ${action}: imaginary time needs ${what}`);
  if (frame.rate !== 0) throw needs("a frame at rest. groundState() finds rotating ground states");
  if (!potential.constant) throw needs("a potential that does not depend on time. Write it as (x) => …");
  if (last < first || kappa.flat().some((value) => value < 0)) {
    throw needs("a span that runs forwards, and kinetic ≥ 0");
  }
}

function measurements(model: GridModel) {
  const { grid, components, frame, potential } = model;

  function read(action: string, state: ArrayInput): Dense {
    const fields = readFields(action, "the state", grid, state, true), count = fields.data.length / 2 / grid.size;
    if (count === components) return fields;
    throw new TypeError(`Cannot ${action}: the state has ${count} component(s), but the problem has ${components}`);
  }

  /** A public measurement, from one that gives a value for each component. */
  function measurement<T>(name: string, each: (state: Dense, t?: number) => T[], combine: (values: T[]) => number) {
    const action = `compute the ${name}`;
    return (state: ArrayInput, options: MeasureOptions = {}) => {
      checkOptions(action, options, ["t", "component"]);
      const { t, component } = options;
      if (t !== undefined) checkNumber(action, "t", t);
      if (component !== undefined) checkInteger(action, "component", component, 0, components - 1);
      const values = each(read(action, state), t);
      return combine(component === undefined ? values : [values[component]]);
    };
  }

  function integralsAt(state: Dense, t?: number) {
    if (t !== undefined || potential.constant) return integrals(model, state, t ?? 0, frame.rate);
    throw new TypeError("Cannot compute an energy: the potential depends on time. Give it, as in energy(state, { t })");
  }

  function momenta(state: Dense): number[] {
    if (grid.shape.length > 1) return angularMomenta(model, state);
    throw new TypeError("Cannot compute the angular momentum: it needs a grid of two or three axes, but this has one");
  }

  return {
    mass: measurement("mass", ({ data }) => model.kappa.map((_, j) => componentDot(grid, data, data, j)), total),
    energy: measurement("energy", integralsAt, energyOf),
    chemicalPotential: measurement("chemical potential", integralsAt, chemicalPotentialOf),
    angularMomentum: measurement("angular momentum", momenta, total),
    toLab(state: ArrayInput, t: number): ComplexArray {
      const action = "return to the lab", fields = read(action, state);
      const angle = frame.rate * (checkNumber(action, "t", t) - frame.since);
      if (angle !== 0) {
        withFields(fields, ({ workspace }, y) => {
          turnFields(workspace, grid, y, angle);
          fields.data.set(y);
        });
      }
      return toView(fields);
    },
  };
}

/**
 * The Gross-Pitaevskii equation iψ' = −kinetic·Δψ + Vψ + coupling·|ψ|²ψ on a Fourier grid, for one component or for
 * several, which are then the first axis of the state.
 *
 * With `rotation`, the term −ΩLψ is removed by turning the coordinates (Bader, Blanes, Casas and Thalhammer 2019). The
 * solution then holds φ(ξ, t) = ψ(Rξ, t), where R turns clockwise by Ω·(t − span[0]); `toLab` gives ψ.
 *
 * @example
 * ```ts
 * import { fourierGrid, grossPitaevskii, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const grid = fourierGrid({ shape: [256], box: [[-25, 25]] });
 * const soliton = (t: number) =>
 *   grid.sample(([x]) => ({ re: Math.cos(t / 2) / Math.cosh(x), im: Math.sin(t / 2) / Math.cosh(x) }));
 * const problem = grossPitaevskii({ grid, kinetic: 0.5, coupling: -1, y0: soliton(0), span: [0, 3] });
 * assert(grid.distance(solve(problem).final, soliton(3)) < 1e-6);
 * ```
 */
export function grossPitaevskii(options: GrossPitaevskiiSpec): GrossPitaevskii {
  const action = "build grossPitaevskii";
  checkOptions(action, options, [
    "grid",
    "kinetic",
    "potential",
    "coupling",
    "rotation",
    "imaginaryTime",
    "y0",
    "span",
  ]);
  const grid = checkGrid(action, options.grid), start = readState(action, "y0", grid, options.y0);
  const basics = {
    ...PROBLEM_SUMMARY,
    kind: "grossPitaevskii",
    span: checkSpan(action, options.span),
    y0: toView<ComplexArray>(start),
    start,
  };
  const frame = { rate: checkRotation(action, grid, options.rotation), since: basics.span[0] };
  const model = readModel(action, options, countFields(action, "y0", grid, start.shape), frame);
  const imaginaryTime = checkFlag(action, "imaginaryTime", options.imaginaryTime ?? false);
  if (imaginaryTime) checkImaginaryTime(action, model, basics.span);
  checkFrame(action, model);
  const members = gridMembers(model, imaginaryTime);
  return {
    ...basics,
    ...members,
    ...measurements(model),
    grid,
    stops: model.potential.stops,
    autonomous: model.potential.constant,
    methods: imaginaryTime ? 'splitting({ scheme: "Mod" })' : "splitting() or commutatorFreeSplitting()",

    field(context) {
      const [kinetic, potential] = members.split(context, true),
        term = context.workspace.floats(start.data.length);
      return (out, t, y) => {
        kinetic.field!(out, t, y);
        potential.field!(term, t, y);
        addScaled(out, 1, 0, term);
      };
    },
  };
}
