/** 200 quantum trajectories of the cavity, with the photon number at 101 times. */
import { ensemble, type RealArray } from "@lieflow/lieflow";
import { quantumJumps } from "@lieflow/lieflow/quantum";
import { cavity, saveAt } from "../cavity.ts";
import reference from "../cavity_reference.json" with { type: "json" };
import { type Case, once, relativeError } from "../row.ts";

const { spec, observe } = cavity(30), problem = once(() => quantumJumps(spec));

export default [{
  name: "trajectories",
  run: () => ensemble(problem(), { paths: 200, seed: 1, rtol: 1e-6, atol: 1e-8, saveAt, observe, progress: false }),
  check({ mean }) {
    if (!(relativeError(mean, reference) < 0.1)) throw new Error("The mean of the paths misses the master equation");
  },
}] satisfies Case<{ mean: RealArray }>[];
