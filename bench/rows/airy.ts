/** Airy's equation y'' = −ty from (1, 0), up to t = 300. */
import { type ArrayInput, linearOde, type RealArray, solve, type TimeFunction } from "@lieflow/lieflow";
import { odexPeer } from "../odex.ts";
import { type Case, relativeError } from "../row.ts";

/** From the Airy functions. */
const REFERENCE = [-0.05109466373, -3.714391878168];

function airy(name: string, A: TimeFunction<RealArray>): Case<ArrayInput> {
  return {
    name,
    run: (rtol) => solve(linearOde({ A, y0: [1, 0], span: [0, 300] }), { rtol, atol: rtol / 100, saveAt: [300] }).final,
    tune: (final) => relativeError(final, REFERENCE),
  };
}

function fill(t: number, out: RealArray): void {
  out.set(0, 1, 1);
  out.set(1, 0, -t);
}

export default [
  { ...airy("airy", fill), target: 100 },
  { ...airy("airy, A returned", (t) => [[0, 1], [-t, 0]]), peersOf: "airy" },
  {
    ...airy("airy against odex", fill),
    peers: { odex: odexPeer((t, y) => [y[1], -t * y[0]], [1, 0], 300) },
    target: 3,
  },
];
