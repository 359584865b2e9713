/** The Gross-Pitaevskii equation. */
import { checkArguments } from "../../array/arguments.ts";
import { checkFlag, checkNumber } from "../../array/checks.ts";
import { asComplex, type Dense, toView, zeros } from "../../array/dense.ts";
import { isComplexInput } from "../../array/input.ts";
import type { ArrayInput, Complex, ComplexArray } from "../../array/types.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import type { FieldProblem } from "../../core/contracts.ts";
import { checkSpan, listing, type Span } from "../../model/problem.ts";
import { PROBLEM_SUMMARY } from "../../core/summary.ts";
import { checkGrid, type FourierGrid } from "../../grid/fourier_grid.ts";
import { type GridModel, type GridTerms, readModel } from "./grid_model.ts";
import { gridMembers, type GridProblem } from "./grid_problem.ts";
import { countFields, type Lattice, type PointFunction, readFields, tabulate } from "../../grid/lattice.ts";
import { measurements, type MeasureOptions } from "./measurements.ts";
import type { FormulaOf, ParameterValues } from "../../model/formula.ts";
import { openSpec } from "../../model/definition.ts";

/** A state: an array on the grid or a function of `x`; for several components, a list of them or one larger array. */
export type StateInput<P = undefined> =
  | ArrayInput
  | PointFunction
  | FormulaOf<[x: number[]], P, number | Partial<Complex>>
  | readonly (
    | ArrayInput
    | PointFunction
    | FormulaOf<[x: number[]], P, number | Partial<Complex>>
  )[];

/** The terms of a Gross-Pitaevskii equation. */
export interface CondensateTerms<P = undefined> extends GridTerms<P> {
  /** The factor of |ψ|²ψ. For several components, entry (j, k) is that of |ψ_k|²ψ_j, and a number serves all pairs. */
  readonly coupling: number | readonly (readonly number[])[];
  /** The angular velocity Ω in a further term −ΩLψ, with L = −i(x₁∂₂ − x₂∂₁). Default 0. */
  readonly rotation?: number;
}

/** The options of {@linkcode grossPitaevskii}. */
export interface GrossPitaevskiiSpec<P = undefined> extends CondensateTerms<P> {
  /** The initial state. It is not normalised. */
  readonly y0: StateInput<P>;
  /** The first and the last time. */
  readonly span: Span;
  /** Solves ψ' = −Hψ in place of iψ' = Hψ, without normalising. Default false. */
  readonly imaginaryTime?: boolean;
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

const OPTIONS = ["grid", "kinetic", "potential", "coupling", "rotation", "imaginaryTime", "y0", "span"];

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

/**
 * The Gross-Pitaevskii equation iψ' = −kinetic·Δψ + Vψ + coupling·|ψ|²ψ on a Fourier grid, for one component or for
 * several, which are then the first axis of the state.
 *
 * With `rotation`, the term −ΩLψ is removed by turning the coordinates (Bader, Blanes, Casas and Thalhammer 2019). The
 * solution then holds φ(ξ, t) = ψ(Rξ, t), where R turns clockwise by Ω·(t − span[0]); `toLab` gives ψ.
 *
 * The default splitting is "RKN11" below `rtol: 1e-5`, and "RKN6" for equal steps. At looser tolerances it is "RKN6" if
 * the potential depends on time, and otherwise "Emb 4/3 M/AK". Real time needs real weights. Imaginary time defaults to
 * "Mod", refuses negative substeps, and needs a static potential without rotation or hard walls. "Mod" in real time
 * needs ∇V. It is exact for a formula without rotation. Otherwise it comes from differences on the grid, and "Mod"
 * keeps its order only if the grid resolves V.
 *
 * Potentials and couplings are real, the coupling and Ω are constant, and there is no dipolar term. `toLab` needs the
 * state to vanish outside the largest disc about the origin that fits the box.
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
export function grossPitaevskii<P extends ParameterValues = ParameterValues>(
  spec: GrossPitaevskiiSpec<P>,
): GrossPitaevskii {
  checkArguments("grossPitaevskii", arguments, 1);
  const action = "build grossPitaevskii";
  const opened = openSpec("grossPitaevskii", grossPitaevskii, spec as unknown as GrossPitaevskiiSpec, OPTIONS, "point");
  const grid = checkGrid(action, opened.grid), start = readState(action, "y0", grid, opened.y0);
  const basics = {
    ...PROBLEM_SUMMARY,
    kind: "grossPitaevskii",
    span: checkSpan(action, opened.span, true),
    y0: toView<ComplexArray>(start),
    start,
    definition: opened.definition,
  };
  const frame = { rate: checkRotation(action, grid, opened.rotation), since: basics.span[0] };
  const model = readModel(action, opened, countFields(action, "y0", grid, start.shape), frame);
  const imaginaryTime = checkFlag(action, "imaginaryTime", opened.imaginaryTime ?? false);
  if (imaginaryTime) checkImaginaryTime(action, model, basics.span);
  checkFrame(action, model);
  const members = gridMembers(model, imaginaryTime);
  return {
    ...basics,
    ...members,
    ...measurements(model),
    grid,
    ...listing(model.potential),
    field(context) {
      const [kinetic, potential] = members.split(context, true);
      const term = context.workspace.floats(start.data.length);
      return (out, t, y) => {
        kinetic.field!(out, t, y);
        potential.field!(term, t, y);
        addScaled(out, 1, 0, term);
      };
    },
  };
}
