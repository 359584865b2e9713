import { checkArguments } from "../../array/arguments.ts";
import { checkInteger, checkNumber, checkPositive } from "../../array/checks.ts";
import type { RealArray } from "../../array/types.ts";
import { shortNumber } from "../../array/print.ts";
import { withSummary } from "../../core/summary.ts";
import { diracEquation, type RadialEquation, schrodingerEquation } from "./equation.ts";
import { type Landscape, type RadialSpec, survey } from "./landscape.ts";
import { findLevels, MAX_STATES } from "./levels.ts";
import { checkAccuracy, Shooter } from "./shooter.ts";
import { type RadialFunction, waveAt } from "./wave.ts";
import type { ParameterValues } from "../../model/formula.ts";
import { placeFormulas } from "../../model/definition.ts";

/** The fine-structure constant, by CODATA 2018. */
const FINE_STRUCTURE = 7.2973525693e-3;

/** The equation kinetic·(−R'' + l(l+1)R/r²) + VR = ER. */
export interface RadialSchrodingerSpec<P = undefined> extends RadialSpec<P> {
  /** The angular momentum. Default 0. */
  l?: number;
  /** ħ²/2m. Default 1, as in Rydberg units; 0.5 gives Hartree units. */
  kinetic?: number;
}

/** What `boundStates` is to find. */
export interface BoundStatesSpec<P = undefined> extends RadialSchrodingerSpec<P> {
  /** How many of the lowest states, or "all" that exist. Default 1. */
  count?: number | "all";
}

/** What `diracBoundStates` is to find. The potential is the electron's energy in Hartree, as in −Z/r. */
export interface DiracBoundStatesSpec<P = undefined> extends RadialSpec<P>, Pick<BoundStatesSpec, "count"> {
  /** Dirac's quantum number: −1 for s½, 1 for p½, −2 for p³⁄₂, and so on. Default −1. */
  kappa?: number;
  /** The fine-structure constant. Default 7.2973525693e-3. */
  alpha?: number;
}

/** What both kinds of bound state have. */
export interface RadialLevel {
  /** The energy. */
  readonly energy: number;
  /** The number of zeros between the ends, which is the number of lower states. */
  readonly nodes: number;
  /** Radii that resolve the state and cover it until it has died away. They rise, and are not evenly spaced. */
  readonly r: RealArray;
}

/** A bound state. Its function R is r times the radial wave function, with ∫R²dr = 1 and R > 0 near the origin. */
export interface BoundState extends RadialLevel, RadialFunction {}

/** A bound state of Dirac's equation, with ∫(large² + small²)dr = 1. Its energy leaves out the rest energy. */
export interface DiracBoundState extends RadialLevel {
  /** r times the large component. */
  readonly large: RadialFunction;
  /** r times the small component. */
  readonly small: RadialFunction;
}

/** The checked equation of a spec. */
export function readSchrodinger(action: string, { l = 0, kinetic = 1 }: RadialSchrodingerSpec): RadialEquation {
  return schrodingerEquation(checkInteger(action, "l", l, 0, 1e6), checkPositive(action, "kinetic", kinetic));
}

function describeLevel({ energy, nodes, r }: RadialLevel): string {
  return `Bound state: energy ${shortNumber(energy)}, nodes ${nodes}, r up to ${shortNumber(r.get(r.size - 1))}`;
}

function findStates(landscape: Landscape, equation: RadialEquation, { count = 1, rtol }: BoundStatesSpec) {
  const { action } = landscape, shooter = new Shooter(landscape, equation, checkAccuracy(action, rtol));
  const { energies, anchor } = findLevels(
    shooter,
    count === "all" ? count : checkInteger(action, "count", count, 1, MAX_STATES),
  );
  return energies.map((energy, nodes) => ({ energy, nodes, ...waveAt(shooter, energy, anchor) }));
}

/**
 * The lowest bound states of −R'' + (l(l+1)/r² + V)R = ER, lowest first. It needs no guess of an energy or a range, and
 * counts nodes, so that no state is skipped. It shoots from both ends with Magnus steps in ln r.
 *
 * One call gives at most 2000 states. A state within about `rtol` of becoming unbound is not counted. Two levels that
 * are a share s of their energy apart have right energies, but their functions mix by up to about `rtol`/s. So in a
 * deep symmetric double well they need not be orthogonal.
 *
 * @throws {RangeError} If fewer than `count` states exist. The message says how many do.
 *
 * @example
 * ```ts
 * import { boundStates } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const [ground, excited] = boundStates({ potential: (r) => -2 / r, l: 0, count: 2 });
 * assert.ok(Math.abs(excited.energy + 1 / 4) < 1e-11);
 * assert.ok(Math.abs(ground.at(1) - 2 / Math.E) < 1e-9);
 * ```
 */
export function boundStates<P extends ParameterValues = ParameterValues>(spec: BoundStatesSpec<P>): BoundState[] {
  checkArguments("boundStates", arguments, 1);
  const action = "find the bound states";
  const opened = placeFormulas(action, spec as unknown as BoundStatesSpec, [
    "potential",
    "l",
    "count",
    "kinetic",
    "rtol",
    "stops",
  ]);
  const equation = readSchrodinger(action, opened), landscape = survey(action, opened, equation.kinetic);
  return findStates(landscape, equation, opened).map(({ parts: [wave], ...level }) =>
    withSummary({ ...level, ...wave }, describeLevel)
  );
}

/**
 * The lowest bound states of the radial Dirac equation, in Hartree atomic units, found as by `boundStates`.
 *
 * @example
 * ```ts
 * import { diracBoundStates } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const alpha = 1 / 137, [uranium] = diracBoundStates({ potential: (r) => -92 / r, kappa: -1, alpha });
 * const exact = (Math.sqrt(1 - (92 * alpha) ** 2) - 1) / alpha ** 2;
 * assert.ok(Math.abs(uranium.energy / exact - 1) < 1e-10);
 * ```
 */
export function diracBoundStates<P extends ParameterValues = ParameterValues>(
  spec: DiracBoundStatesSpec<P>,
): DiracBoundState[] {
  checkArguments("diracBoundStates", arguments, 1);
  const action = "find the bound states";
  const opened = placeFormulas(action, spec as unknown as DiracBoundStatesSpec, [
    "potential",
    "kappa",
    "count",
    "alpha",
    "rtol",
    "stops",
  ]);
  const { kappa = -1, alpha = FINE_STRUCTURE } = opened;
  checkNumber(action, "kappa", kappa, "a whole number other than 0", (x) => Number.isSafeInteger(x) && x !== 0);
  const equation = diracEquation(kappa, checkPositive(action, "alpha", alpha));
  const landscape = survey(action, opened, equation.kinetic);
  if (landscape.ceiling === Infinity || landscape.hasCore) {
    throw new RangeError(
      `Cannot ${action}: the potential has a wall or grows without limit, and neither confines a Dirac particle. ` +
        "Give it a finite limit",
    );
  }
  return findStates(landscape, equation, opened).map(({ parts: [large, small], ...level }) =>
    withSummary({ ...level, large, small }, describeLevel)
  );
}
