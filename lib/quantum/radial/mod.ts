/** Bound states and scattering in a central potential. @module */
export { besselJ, sphericalBessel, type SphericalBesselValues } from "../../numeric/bessel.ts";
export {
  type BoundState,
  boundStates,
  type BoundStatesSpec,
  type DiracBoundState,
  diracBoundStates,
  type DiracBoundStatesSpec,
  type RadialLevel,
  type RadialSchrodingerSpec,
} from "./bound_states.ts";
export type { RadialSpec } from "./landscape.ts";
export { phaseShifts, type PhaseShiftsSpec } from "./phase_shifts.ts";
export type { RadialFunction } from "./wave.ts";
