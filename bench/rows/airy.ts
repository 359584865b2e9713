/** Airy's equation y'' = −ty from (1, 0), up to t = 300. */
import { type ArrayInput, formula, linearOde, type Problem, type RealArray, solve } from "@lieflow/lieflow";
import { odexPeer } from "../odex.ts";
import references from "../peers/references.json" with { type: "json" };
import { type Case, once, relativeError } from "../row.ts";

const start = { y0: [1, 0], span: [0, 300] };

function airy(name: string, build: () => Problem<RealArray>): Case<ArrayInput> {
  const problem = once(build);
  return {
    name,
    run: (rtol) => solve(problem(), { rtol, atol: rtol / 100, saveAt: [300] }).final,
    tune: (final) => relativeError(final, references.airy),
    peersOf: "airy",
  };
}

export default [{
  ...airy("airy", () => linearOde({ A: formula((t) => [[0, 1], [-t, 0]]), ...start })),
  peers: { odex: odexPeer((t, y) => [y[1], -t * y[0]], start.y0, 300) },
}, airy("airy, closure", () => linearOde({ A: (t) => [[0, 1], [-t, 0]], ...start }))];
