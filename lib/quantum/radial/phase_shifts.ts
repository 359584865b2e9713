import { checkArguments } from "../../array/arguments.ts";
import { checkFunction, checkPositive } from "../../array/checks.ts";
import { realView } from "../../array/dense.ts";
import { toVector } from "../../array/input.ts";
import type { RealArray, RealInput } from "../../array/types.ts";
import { outgoingWave } from "../../numeric/bessel.ts";
import { type RadialSchrodingerSpec, readSchrodinger } from "./bound_states.ts";
import { type Landscape, SPACING, survey } from "./landscape.ts";
import { TURNS } from "./prufer.ts";
import { checkAccuracy, OUTWARD, Shooter } from "./shooter.ts";
import { stopsIn } from "../../model/user_function.ts";
import type { ParameterValues } from "../../model/formula.ts";
import { placeFormulas } from "../../model/definition.ts";

const ACTION = "find the phase shifts";
/** The largest phase kr up to which a tail is followed. */
const MAX_PHASE = 1e7;

/** What `phaseShifts` is to find. */
export interface PhaseShiftsSpec<P = undefined> extends RadialSchrodingerSpec<P> {
  /** The energies, each above the limit of the potential at infinity. */
  energies: RealInput;
  /** The potential counts as 0 from this radius on. By default it is followed until it no longer matters. */
  radius?: number;
}

/** The place beyond which the potential adds less than `rtol` to the phase of a wave with this wave number. */
function outerPlace({ radii, values, stops, ceiling }: Landscape, kinetic: number, k: number, rtol: number): number {
  let i = values.length - 1;
  for (let phase = 0; i > 0; i--) {
    phase += Math.abs(values[i] - ceiling) * radii[i] * SPACING / (2 * kinetic * k);
    if (phase > rtol) break;
  }
  const x = Math.max(Math.log(radii[i]) + 2 * SPACING, stops.findLast((x) => k * Math.exp(x) < MAX_PHASE) ?? -Infinity);
  if (k * radii[i] <= MAX_PHASE) return x + SPACING;
  throw new RangeError(
    `Cannot ${ACTION}: the potential falls off too slowly, as a Coulomb tail does. Give a \`radius\` at which to cut ` +
      "it off, or loosen `rtol`",
  );
}

/**
 * The scattering phase shifts δ of one angular momentum: far out, R is proportional to sin(kr − lπ/2 + δ). They are not
 * reduced modulo π. So they are continuous in the energy, and tend to π times the number of bound states at threshold.
 *
 * @example
 * ```ts
 * import { phaseShifts } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const shifts = phaseShifts({ potential: (r) => r < 2 ? Infinity : 0, l: 0, energies: [1, 9] }); // A hard sphere.
 * assert.ok(Math.abs(shifts.get(1) + 6) < 1e-10);
 * ```
 */
export function phaseShifts<P extends ParameterValues = ParameterValues>(spec: PhaseShiftsSpec<P>): RealArray {
  checkArguments("phaseShifts", arguments, 1);
  const opened = placeFormulas(ACTION, spec as unknown as PhaseShiftsSpec, [
    "potential",
    "energies",
    "l",
    "radius",
    "kinetic",
    "rtol",
    "stops",
  ]);
  const { potential, l = 0 } = opened;
  const equation = readSchrodinger(ACTION, opened);
  const rtol = checkAccuracy(ACTION, opened.rtol);
  checkFunction(ACTION, "potential", potential);
  const radius = opened.radius === undefined ? Infinity : checkPositive(ACTION, "radius", opened.radius);
  const energies = toVector(opened.energies, "energies", { action: ACTION });
  const cut = Object.assign((r: number) => r < radius ? potential(r) : 0, {
    stops: [...stopsIn([0, radius], potential, 1), ...(radius < Infinity ? [radius] : [])],
  });
  const landscape = survey(ACTION, { ...opened, potential: cut }, equation.kinetic), { ceiling } = landscape;
  if (!Number.isFinite(ceiling)) {
    throw new RangeError(`Cannot ${ACTION}: the potential has no limit at large r. Give a \`radius\` at which it ends`);
  }
  const shooter = new Shooter(landscape, equation, rtol);
  shooter.care = 0.1;
  return realView(energies.map((energy, index) => {
    const k = Math.sqrt((energy - ceiling) / equation.kinetic);
    if (!(k > 0)) {
      throw new RangeError(
        `Cannot ${ACTION}: energies[${index}] is ${energy}, but must be above the threshold ${ceiling}`,
      );
    }
    // Ending no earlier than kr = 1 keeps the end clear of the inner limit when there is hardly any potential.
    const x = Math.max(outerPlace(landscape, equation.kinetic, k, rtol), -Math.log(k)), z = k * Math.exp(x);
    const { final } = shooter.shoot(shooter.launch(energy, shooter.openWells(energy, x)[0], OUTWARD), x, []);
    // From here on R = M·sin(φ + δ), with the modulus M and the phase φ of the free wave. And rR'/R = v/u + 1/2.
    const { phase, logSlope } = outgoingWave(l, z), u = final.get(0), v = final.get(1);
    return Math.PI * final.get(TURNS) + Math.atan2(z * logSlope.im * u, v + (0.5 - z * logSlope.re) * u) - phase;
  }));
}
