/** The components of a condensate at rest: their number, their masses, and their couplings. */
import { checkPositive } from "../../array/checks.ts";
import { shapeOf, toVector } from "../../array/input.ts";
import { total } from "../../numeric/total.ts";
import type { GridModel } from "../waves/grid_model.ts";
import type { CondensateTerms } from "../waves/gross_pitaevskii.ts";

type Mass = number | readonly number[] | undefined;

/** The mass of each component. A single number is shared equally. */
export function readMasses(action: string, mass: Mass, components: number): number[] {
  const given = Array.from(toVector(mass ?? 1, "mass", { action }));
  given.forEach((value) => checkPositive(action, "mass", value));
  if (given.length === 1) return Array(components).fill(given[0] / components);
  if (given.length === components) return given;
  throw new TypeError(`Cannot ${action}: mass has ${given.length} entries, but there are ${components} components`);
}

/** The number of components that the options imply if there is no start. */
export function impliedComponents({ coupling, mass, potential }: CondensateTerms & { readonly mass?: Mass }): number {
  const listed = Array.isArray(potential) && potential.some((entry) => typeof entry === "function");
  return Math.max(1, shapeOf(coupling)[0] ?? 1, shapeOf(mass)[0] ?? 1, listed ? potential.length : 1);
}

/** Refuses a coupling that belongs to no energy. */
export function checkSymmetric(action: string, { coupling, components }: GridModel): void {
  const mirror = (at: number) => coupling[at % components * components + Math.floor(at / components)];
  if (coupling.some((value, at) => Math.abs(value - mirror(at)) > 8 * Number.EPSILON * Math.abs(value))) {
    throw new RangeError(`Cannot ${action}: coupling is not symmetric, so there is no energy to minimise`);
  }
}

/** The mean of a value of each component, weighted by mass. */
export function meanByMass(values: readonly number[], masses: readonly number[]): number {
  return total(values.map((value, j) => value * masses[j])) / total(masses);
}
