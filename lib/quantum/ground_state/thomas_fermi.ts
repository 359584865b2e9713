/** The ground state of a condensate whose kinetic energy is negligible. */
import { checkArguments } from "../../array/arguments.ts";
import { toView, zeros } from "../../array/dense.ts";
import type { ComplexArray } from "../../array/types.ts";
import { checkGrid } from "../../grid/fourier_grid.ts";
import { placeFormulas } from "../../model/definition.ts";
import type { ParameterValues } from "../../model/formula.ts";
import { total } from "../../numeric/total.ts";
import { type GridModel, readModel } from "../waves/grid_model.ts";
import type { GroundState, GroundStateSpec } from "./ground_state.ts";
import { checkSymmetric, impliedComponents, meanByMass, readMasses } from "./mixture.ts";

const ACTION = "find the Thomas-Fermi state";
const OPTIONS = ["grid", "kinetic", "potential", "coupling", "mass"];

/** Several components have settled when a sweep over them moves less than this share of each one's mass. */
const SETTLED = 1e-12, MOST_SWEEPS = 10_000;

/** Refuses couplings under which the densities might gather at one point, since nothing else spreads them. */
function checkRepulsion({ coupling, components }: GridModel): void {
  const own = Array.from({ length: components }, (_, j) => coupling[j * components + j]);
  own.forEach((_, j) => {
    const attraction = own.map((_, k) => Math.max(0, -coupling[j * components + k]) / Math.sqrt(own[j] * own[k]));
    if (own[j] > 0 && total(attraction) < 1) return;
    throw new RangeError(
      `Cannot ${ACTION}: each component must repel itself, and more than the others attract it, but coupling is ` +
        `${coupling.join(", ")}. Use groundState(), which includes the kinetic energy`,
    );
  });
}

/**
 * Replaces `landscape` by its depth below the level at which the depths sum to `amount`, and returns that level.
 * The sum is convex and piecewise linear in the level, so Newton's method from above ends with the exact one.
 */
function flood(landscape: Float64Array, amount: number): number {
  const floor = landscape.reduce((a, b) => a < b ? a : b);
  let level = Infinity;
  for (let before = Infinity;;) {
    let count = 0, sum = 0;
    for (let i = 0; i < landscape.length; i++) {
      if (landscape[i] - floor > level) continue;
      count++;
      sum += landscape[i] - floor;
    }
    if (count >= before) break;
    level = (amount + sum) / count;
    before = count;
  }
  for (let i = 0; i < landscape.length; i++) landscape[i] = Math.max(0, level - (landscape[i] - floor));
  return floor + level;
}

/** Fills the trap with each component in turn, in the mean field of the others, until none moves. Returns each μ. */
function fillTrap(model: GridModel, masses: readonly number[], density: Float64Array): number[] {
  const { grid: { size, cellVolume }, coupling, components } = model, mu = masses.map(() => 0);
  const potential = new Float64Array(components * size), landscape = new Float64Array(size);
  model.potential.write(potential, 0);
  for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
    const moved = masses.map((mass, j) => {
      const row = coupling.subarray(j * components), own = density.subarray(j * size);
      landscape.set(potential.subarray(j * size, (j + 1) * size));
      for (let k = 0; k < components; k++) {
        if (k !== j) landscape.forEach((value, i) => landscape[i] = value + row[k] * density[k * size + i]);
      }
      mu[j] = flood(landscape, row[j] * mass / cellVolume);
      let change = 0;
      for (let i = 0; i < size; i++) {
        change += Math.abs(landscape[i] / row[j] - own[i]);
        own[i] = landscape[i] / row[j];
      }
      return change * cellVolume / mass;
    });
    if (components === 1 || Math.max(...moved) <= SETTLED) return mu;
  }
  throw new RangeError(
    `Cannot ${ACTION}: the components still move after ${MOST_SWEEPS} sweeps, as when they are on the verge of ` +
      "separating. Use groundState(), which includes the kinetic energy",
  );
}

/**
 * The Thomas-Fermi approximation of a ground state: without the kinetic term, |ψ|² = (μ − V)/coupling wherever that is
 * positive, and μ gives the mass. It is close if the repulsion is strong, and serves as the `y0` of `groundState`.
 *
 * It takes the terms of `groundState`, at rest, and ignores `kinetic`. Components that repel each other more than
 * themselves separate, in one of many possible ways. For a harmonic trap it is (9) of Thalhammer and
 * Thalhammer-Thurner, who print 225/(8π) for 225/(64π²) in three dimensions.
 *
 * @example
 * ```ts
 * import { fourierGrid, groundState, thomasFermi } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const grid = fourierGrid({ shape: [256], box: [[-12, 12]] });
 * const terms = { grid, kinetic: 0.5, potential: ([x]: number[]) => x * x / 2, coupling: 250 };
 * const rough = thomasFermi(terms), exact = groundState({ ...terms, y0: rough.state });
 * assert(Math.abs(rough.chemicalPotential / exact.chemicalPotential - 1) < 1e-3);
 * ```
 */
export function thomasFermi<P extends ParameterValues = ParameterValues>(
  spec:
    & Pick<GroundStateSpec<P>, "grid" | "potential" | "coupling" | "mass" | "parameters">
    & Partial<Pick<GroundStateSpec<P>, "kinetic">>,
): Pick<GroundState, "state" | "chemicalPotential" | "chemicalPotentials"> {
  checkArguments("thomasFermi", arguments, 1);
  const options = placeFormulas(ACTION, spec as GroundStateSpec, OPTIONS), grid = checkGrid(ACTION, options.grid);
  const components = impliedComponents(options), masses = readMasses(ACTION, options.mass, components);
  const model = readModel(ACTION, { ...options, kinetic: 0 }, components);
  checkSymmetric(ACTION, model);
  checkRepulsion(model);
  const density = new Float64Array(components * grid.size), mu = fillTrap(model, masses, density);
  const state = zeros(components === 1 ? grid.shape : [components, ...grid.shape], true);
  state.data.set(density.map(Math.sqrt));
  return { state: toView<ComplexArray>(state), chemicalPotential: meanByMass(mu, masses), chemicalPotentials: mu };
}
