/** The master equation of a cavity, with the photon number at 101 times. The reference is from QuTiP at rtol 1e-13. */
import { type RealArray, solve } from "@lieflow/lieflow";
import { lindblad } from "@lieflow/lieflow/quantum";
import { cavity, saveAt } from "../cavity.ts";
import reference from "../cavity_reference.json" with { type: "json" };
import { type Case, once, relativeError } from "../row.ts";

const { spec, observe } = cavity(30), problem = once(() => lindblad(spec));

export default [{
  name: "cavity",
  run: (rtol) => solve(problem(), { rtol, atol: rtol / 100, saveAt, observe }).y,
  tune: (photons) => relativeError(photons, reference),
}] satisfies Case<RealArray>[];
