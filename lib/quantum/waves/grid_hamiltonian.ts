/** The Hamiltonian −κΔ + V(x, t) on a Fourier grid. */
import { checkArguments } from "../../array/arguments.ts";
import { checkFunction, checkNumber, checkOptions } from "../../array/checks.ts";
import type { ArrayInput, ComplexArray } from "../../array/types.ts";
import type { Host } from "../../linalg/operator/bound_operator.ts";
import type { Combination, OperatorSamples, TimeOperator } from "../../linalg/operator/operator.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import { isLinearProblem, type LinearProblem } from "../../lie/algebra/contracts.ts";
import type { Definition, Problem } from "../../core/contracts.ts";
import { withSummary } from "../../core/summary.ts";
import { checkGrid, type FourierGrid } from "../../grid/fourier_grid.ts";
import { type GridModel, type GridTerms, readModel } from "./grid_model.ts";
import { gridMembers, type GridProblem, isGridProblem } from "./grid_problem.ts";
import { countFields, readFields } from "../../grid/lattice.ts";
import { energyOf, integrals } from "./observables.ts";
import type { GridPotential, Potential, PotentialDerivative } from "./potential.ts";
import { absorbing, absorbingSamples, readAbsorption } from "./absorption.ts";
import { Kinetic } from "../../grid/spectral.ts";
import { widenBy } from "./symmetrized.ts";
import type { FormulaOf, ParameterValues } from "../../model/formula.ts";
import { holdsFormula, openSpec } from "../../model/definition.ts";
import { addPointwise } from "../../linalg/flat/pointwise.ts";
import { pointEnclosure } from "../../linalg/operator/enclosure.ts";

/** The options of {@linkcode gridHamiltonian}. */
export interface GridHamiltonianSpec<P = undefined> extends GridTerms<P> {
  /**
   * The potential's derivatives in space, as `(x, t, orders) => …`, where `orders` says how often to differentiate along
   * each axis, up to five times in all. Only `simplifiedMagnus` uses them. Without them it differentiates a formula
   * itself, and takes differences of any other function.
   */
  readonly potentialDerivative?:
    | PotentialDerivative
    | FormulaOf<[x: number[], t: number, orders: number[]], P, number>;
  /** W ≥ 0, in any form of `potential`. It adds −iW to the Hamiltonian, which swallows the waves that reach it. */
  readonly absorption?: Potential<P>;
}

/** A Schrödinger problem whose Hamiltonian is a `gridHamiltonian`. */
export interface GridSchrodinger extends GridProblem, LinearProblem<ComplexArray> {
  /** @internal The user's formula, if there is one. */
  readonly potentialDerivative?: PotentialDerivative;
}

/** The run-time twin of `GridSchrodinger`. */
export function isGridSchrodinger(problem: Problem): problem is GridSchrodinger {
  return isGridProblem(problem) && isLinearProblem(problem);
}

/** A Hamiltonian on a grid, made by {@linkcode gridHamiltonian}. */
export interface GridHamiltonian extends TimeOperator {
  /** Its grid. */
  readonly grid: FourierGrid;
  /** ∫ conj(ψ)·Hψ, without the absorption. The time `t` is needed if the potential depends on it. */
  energy(state: ArrayInput, options?: { t?: number }): number;
  /** @internal How a user built it. */
  readonly definition?: Definition;
  /** @internal Whether it has `absorption`. */
  readonly absorbs: boolean;
  /** @internal The equation. */
  readonly model: GridModel;
  /** @internal Gives a Schrödinger problem with this Hamiltonian its parts. */
  extend<P extends Problem<ComplexArray>>(problem: P): P & GridProblem;
}

/** A sum of weights that is this small beside its parts is a zero that rounding has hidden. */
const CANCELLED = 8 * Number.EPSILON;

/** The least and the largest eigenvalue of the kinetic operator. */
function kineticRange({ grid, kappa: [kappa] }: GridModel): number[] {
  const highest = grid.wavenumbers.map((k, axis) => kappa[axis] * k[k.length >> 1] ** 2);
  return [Math.min, Math.max].map((pick) => highest.reduce((sum, value) => sum + pick(0, value), 0));
}

/** Σ wₖ(K + Vₖ) = (Σ wₖ)K + Σ wₖVₖ, which costs one pair of transforms however many samples it has. */
function samples(model: GridModel, host: Host, complex: boolean, count: number): OperatorSamples {
  const { grid, potential } = model, { workspace } = host, kinetic = new Kinetic(host, grid, model.kappa);
  const potentials = workspace.several(potential.constant ? 1 : count, grid.size);
  const [least, largest] = kineticRange(model);
  const [widened, image] = workspace.several(2, complex ? 0 : 2 * grid.size), realPart = image.subarray(0, grid.size);
  if (potential.constant) potential.write(potentials[0], 0);

  function combination(): Combination {
    const sum = workspace.floats(grid.size), enclosure = pointEnclosure();
    let total = 0;
    return {
      enclosure,
      set(weights) {
        sum.fill(0);
        let size = total = 0;
        for (let k = 0; k < weights.length; k++) {
          if (weights[k] !== 0) addScaled(sum, weights[k], 0, potentials[k % potentials.length]);
          total += weights[k];
          size += Math.abs(weights[k]);
        }
        // The differences in a commutator have no kinetic part, and so need no transform.
        if (Math.abs(total) < CANCELLED * size) total = 0;
        enclosure.left = Math.min(total * least, total * largest);
        enclosure.right = Math.max(total * least, total * largest);
        widenBy(enclosure, 1, sum);
      },
      apply(out, x) {
        if (total !== 0 && complex) kinetic.apply(out, x);
        else if (total !== 0) {
          widened.set(x);
          kinetic.apply(image, widened);
          out.set(realPart);
        }
        addPointwise(out, total, sum, x);
      },
    };
  }

  return { take: (k, t) => potential.constant || potential.write(potentials[k], t), combination };
}

function energy(model: GridModel, state: ArrayInput, options: { t?: number } = {}): number {
  const action = "compute the energy", fields = readFields(action, "the state", model.grid, state, true);
  checkOptions(action, options, ["t"]);
  if (fields.data.length > 2 * model.grid.size) {
    throw new TypeError(`Cannot ${action}: the state has several components, but must have one`);
  }
  if (options.t === undefined && !model.potential.constant) {
    throw new TypeError(`Cannot ${action}: the potential depends on time. Give it, as in energy(state, { t })`);
  }
  return energyOf(integrals(model, fields, checkNumber(action, "t", options.t ?? 0), 0));
}

/**
 * The Hamiltonian H = −kinetic·Δ + potential on a Fourier grid, as an `H` for `schrodinger`. Magnus and
 * commutator-free methods apply it through the FFT, and `splitting` alternates the flows of its two terms.
 *
 * A function that never mentions its second argument is sampled only once.
 *
 * If it does not depend on time, it also serves as an operator. `simplifiedMagnus` and `commutatorFreeSplitting` refuse
 * an `absorption`. An exponential takes about h/2 times the width of the spectrum in products, so their number grows
 * with the square of the points along an axis.
 *
 * @example
 * ```ts
 * import { fourierGrid, gridHamiltonian, schrodinger, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const grid = fourierGrid({ shape: [64], box: [[-8, 8]] });
 * const H = gridHamiltonian({ grid, kinetic: 0.5, potential: ([x]) => x * x / 2 });
 * const y0 = grid.sample(([x]) => Math.exp(-x * x / 2));
 * const { final } = solve(schrodinger({ H, y0, span: [0, 2 * Math.PI] }));
 * assert(Math.abs(final.re.get(32) + 1) < 1e-6);
 * ```
 */
export function gridHamiltonian(spec: GridHamiltonianSpec<ParameterValues>): GridHamiltonian {
  checkArguments("gridHamiltonian", arguments, 1);
  const action = "build gridHamiltonian";
  const opened = openSpec("gridHamiltonian", gridHamiltonian, spec as GridHamiltonianSpec, [
    "grid",
    "kinetic",
    "potential",
    "potentialDerivative",
    "absorption",
  ]);
  const { potentialDerivative } = opened;
  if (potentialDerivative !== undefined) checkFunction(action, "potentialDerivative", potentialDerivative);
  const grid = checkGrid(action, opened.grid);
  let read: GridModel | undefined;
  const modelOf = () => read ??= readModel(action, { ...opened, coupling: 0 }, 1);
  let walls: GridPotential | undefined;
  const absorbs = opened.absorption !== undefined;
  const wallsOf = () => absorbs ? walls ??= readAbsorption(action, modelOf(), opened.absorption!) : undefined;
  // A formula may ask for parameters that only the problem will have.
  if (!holdsFormula(opened.definition!.spec)) modelOf(), wallsOf();
  const H: GridHamiltonian = {
    grid,
    definition: opened.definition,
    get model() {
      return modelOf();
    },
    energy: (state, options) => energy(modelOf(), state, options),
    size: grid.size,
    complex: absorbs,
    hermitian: !absorbs,
    absorbs,
    // Two complex transforms of about 2n·log₂n multiplications each.
    work: 4 * grid.size * Math.log2(2 * grid.size),
    get constant() {
      return modelOf().potential.constant && (wallsOf()?.constant ?? true);
    },
    get stops() {
      return [...modelOf().potential.stops, ...wallsOf()?.stops ?? []];
    },
    samples(host, complex, count) {
      const hermitianPart = samples(modelOf(), host, complex, count);
      return absorbs ? absorbingSamples(hermitianPart, wallsOf()!, grid.size, host, count) : hermitianPart;
    },
    extend(problem) {
      // A matrix of states, such as a propagator, is no field on the grid. It needs only the products with H.
      const [rows, columns = 1] = problem.start.shape;
      if (rows === grid.size && columns > 1) return problem as never;
      if (countFields(`build ${problem.kind}`, "y0", grid, problem.start.shape) > 1) {
        throw new TypeError(`Cannot build ${problem.kind}: y0 has several components. Use grossPitaevskii() for those`);
      }
      if (absorbs) return { ...problem, ...absorbing(modelOf(), wallsOf()!) } as never;
      return {
        ...problem,
        ...gridMembers(modelOf(), false),
        coefficients: [modelOf().potential],
        potentialDerivative,
      };
    },
  };
  const potentialKind = () => !read ? "compiled" : read.potential.constant ? "static" : "time-dependent";
  return withSummary(H, () => `Hamiltonian with a ${potentialKind()} potential on ${grid.shape.join("×")} points`);
}
