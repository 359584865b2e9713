/** Ground states of condensates. */
import { checkArguments } from "../../array/arguments.ts";
import { checkInteger, checkPositive } from "../../array/checks.ts";
import { type Dense, toView, zeros } from "../../array/dense.ts";
import type { ComplexArray } from "../../array/types.ts";
import { divide, norm } from "../../linalg/flat/vector.ts";
import { layoutOf, shortNumber } from "../../array/print.ts";
import { summaryText, withSummary } from "../../core/summary.ts";
import { descend, type Outcome } from "./descent.ts";
import { firstGuess } from "./first_guess.ts";
import { checkGrid, withFields } from "../../grid/fourier_grid.ts";
import { BoundGridModel, type GridModel, readModel } from "../waves/grid_model.ts";
import { checkRotation, type CondensateTerms, readState, type StateInput } from "../waves/gross_pitaevskii.ts";
import { countFields } from "../../grid/lattice.ts";
import { MassShell } from "./mass_shell.ts";
import { checkSymmetric, impliedComponents, meanByMass, readMasses } from "./mixture.ts";
import { relax, type RelaxationOptions } from "./relaxation.ts";
import type { Resolution } from "../../grid/resolution.ts";
import type { ParameterValues } from "../../model/formula.ts";
import { placeFormulas } from "../../model/definition.ts";

/** The options of {@linkcode groundState}. A potential that depends on time is taken at t = 0. */
export interface GroundStateSpec<P = undefined> extends CondensateTerms<P> {
  /** The mass ∫|ψ|², or one for each component. Default 1, shared equally by the components. */
  readonly mass?: number | readonly number[];
  /** Where the search starts. By default a smooth state that fills the trap; `thomasFermi` gives another. */
  readonly y0?: StateInput<P>;
  /** The goal for `residual`, unless rounding is larger. Default 1e-10, and 1e-8 after 200 iterations. */
  readonly rtol?: number;
  /** The search fails after this many iterations or steps. Default 20,000. */
  readonly maxIterations?: number;
  /**
   * Follow the flow in imaginary time, with these options for its steps, until the energy settles. The state then has
   * the error of the steps. By default the energy is minimised directly, which is faster and has no such error.
   */
  readonly imaginaryTime?: RelaxationOptions;
}

/** A state of least energy. */
export interface GroundState {
  /** The wave function. Several components are its first axis. */
  readonly state: ComplexArray;
  /** Its energy. */
  readonly energy: number;
  /** μ in H(ψ)ψ = μψ. For several components, their mean, weighted by mass. */
  readonly chemicalPotential: number;
  /** μ for each component. */
  readonly chemicalPotentials: readonly number[];
  /** ‖H(ψ)ψ − μψ‖/‖ψ‖, in units of the state's energy above the floor of the trap. */
  readonly residual: number;
  /** The iterations, or steps in imaginary time, that were taken. */
  readonly iterations: number;
  /** Whether the grid resolves the state. */
  readonly resolution: Resolution;
}

/** A search for a ground state failed. */
export class GroundStateError extends Error {
  /** The name of this class. */
  override readonly name = "GroundStateError";
  /** The last iterate. Pass its `state` as `y0` to go on from there. */
  declare readonly last: GroundState;

  /** Reports why the search failed, and where. */
  constructor(reason: string, last: GroundState) {
    super(`Cannot ${ACTION}: ${reason}`);
    Object.defineProperty(this, "last", { value: last });
  }
}

const ACTION = "find the ground state";
const OPTIONS = "grid kinetic potential coupling rotation mass y0 rtol maxIterations imaginaryTime".split(" ");

/** An attractive state with more than this share of its mass in the highest modes is held up by the grid alone. */
const COLLAPSED = 1e-3;

/** A rotating state with more than this share of its mass at the edge is held in by the box alone. */
const ESCAPED = 1e-2;

function checkModel(model: GridModel, options: GroundStateSpec, rate: number): void {
  model.kappa.flat().forEach((value) => checkPositive(ACTION, "kinetic", value));
  checkSymmetric(ACTION, model);
  if (options.imaginaryTime === undefined) return;
  if (rate !== 0) throw new TypeError(`Cannot ${ACTION}: imaginaryTime does not serve a rotation. Leave it out`);
  if (options.rtol !== undefined) {
    throw new TypeError(
      `Cannot ${ACTION}: rtol is for the direct search. Give imaginaryTime its own \`rtol\` or \`dt\``,
    );
  }
}

function putOnShell(shell: MassShell, y: Float64Array): void {
  divide(y, y, norm(y));
  const empty = shell.masses.findIndex((_, j) => !(shell.dot(y, y, j) > 0));
  if (empty >= 0) throw new RangeError(`Cannot ${ACTION}: component ${empty} of y0 is zero, but needs some mass`);
  shell.normalize(y);
  shell.evaluate(y);
}

function findFault(
  { coupling }: GridModel,
  rate: number,
  { converged, failure }: Outcome,
  last: GroundState,
): string | undefined {
  if (coupling.some((value) => value < 0) && last.resolution.spectralTail > COLLAPSED) {
    return "the condensate collapses to the spacing of the grid. The attraction is too strong for a ground state, or " +
      "the grid too coarse";
  }
  if (rate !== 0 && last.resolution.edgeMass > ESCAPED) {
    return "the condensate is flung to the edge. The rotation is too fast for the trap, or the box too small";
  }
  if (failure) return `in imaginary time, ${failure}`;
  if (converged) return undefined;
  const residual = last.residual.toExponential(1);
  return `the residual is ${residual} after ${last.iterations} iterations. Raise maxIterations, or go on with ` +
    "y0: error.last.state";
}

/**
 * The state of least energy with a given mass, by default 1. It throws a {@linkcode GroundStateError} if the search
 * does not converge, or if the condensate collapses or is flung out of its trap.
 *
 * With one repulsive component at rest the minimum is unique. With rotation, attraction or several components the
 * result is a local minimum, and another `y0` may lead to a lower one.
 *
 * It minimises the energy by preconditioned conjugate gradients (Antoine, Levitt and Tang 2017). A lattice of many
 * vortices takes thousands of iterations.
 *
 * @example
 * ```ts
 * import { fourierGrid, groundState } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const grid = fourierGrid({ shape: [128], box: [[-10, 10]] });
 * const { energy } = groundState({ grid, kinetic: 0.5, potential: ([x]) => x * x / 2, coupling: 10 });
 * assert(Math.abs(energy - 1.947127215052) < 1e-10);
 * ```
 */
export function groundState<P extends ParameterValues = ParameterValues>(spec: GroundStateSpec<P>): GroundState {
  checkArguments("groundState", arguments, 1);
  const options = placeFormulas(ACTION, spec as unknown as GroundStateSpec, OPTIONS);
  const grid = checkGrid(ACTION, options.grid), rate = checkRotation(ACTION, grid, options.rotation);
  const given = options.y0 === undefined ? undefined : readState(ACTION, "y0", grid, options.y0);
  const components = given ? countFields(ACTION, "y0", grid, given.shape) : impliedComponents(options);
  const model = readModel(ACTION, options, components), masses = readMasses(ACTION, options.mass, components);
  const { rtol } = options;
  if (rtol !== undefined) checkPositive(ACTION, "rtol", rtol);
  const maxIterations = checkInteger(ACTION, "maxIterations", options.maxIterations ?? 20_000);
  checkModel(model, options, rate);
  const state: Dense = given ?? zeros(components === 1 ? grid.shape : [components, ...grid.shape], true);
  const { outcome, energy, mu, misfit } = withFields(state, (host, y) => {
    const shell = new MassShell(new BoundGridModel(model, host), masses, rate);
    if (!given) firstGuess(shell, y, rate);
    putOnShell(shell, y);
    const outcome = options.imaginaryTime === undefined
      ? descend(shell, y, rtol, maxIterations)
      : relax(shell, { ...state, data: y }, options.imaginaryTime, maxIterations);
    state.data.set(y);
    return { outcome, energy: shell.energy, mu: shell.mu, misfit: shell.misfit };
  });
  const view = toView<ComplexArray>(state);
  const result = {
    state: view,
    energy,
    chemicalPotential: meanByMass(mu, masses),
    chemicalPotentials: mu,
    residual: misfit,
    iterations: outcome.iterations,
    resolution: grid.resolution(view),
  };
  const fault = findFault(model, rate, outcome, result);
  withSummary(result, summarize);
  if (fault) throw new GroundStateError(fault, result);
  return result;
}

function summarize({ state, energy, chemicalPotential, residual, iterations, resolution }: GroundState): string {
  return summaryText(`Ground state after ${iterations} iterations`, {
    state: layoutOf(state),
    energy: shortNumber(energy),
    chemicalPotential: shortNumber(chemicalPotential),
    residual: residual.toExponential(1),
    resolution: resolution.advice || "resolved",
  });
}
