/** A sweep and two ensembles on two kept workers, each beside the same work on one thread. */
import type { Case } from "../row.ts";
import lorenz from "./lorenz.ts";
import map from "./map.ts";
import oscillator from "./oscillator.ts";

export default ([map[0], oscillator[0], lorenz[0]] as Case[]).map((work): Case => ({
  ...work,
  name: `${work.name}, two workers`,
  run: (tolerance) => work.run(tolerance, 2),
  peersOf: undefined,
  peers: { "one thread": work.run },
}));
