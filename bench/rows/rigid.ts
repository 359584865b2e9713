/** A free rigid body y' = y × w, w = (y₁/2, y₂, 3y₃/2), up to t = 100. We must also keep ‖y‖ to 1e-13. */
import { type ArrayInput, lieOde, type RealArray, solve, type StateFunction } from "@lieflow/lieflow";
import { norm } from "@lieflow/lieflow/linalg";
import { odexPeer } from "../odex.ts";
import { type Case, relativeError } from "../row.ts";

const y0 = [Math.cos(1.1), 0, Math.sin(1.1)];
/** From SciPy's DOP853 at rtol 3e-14. */
const REFERENCE = [-0.177348313875, -0.590418524333, 0.787371285792];

function rigid(name: string, A: StateFunction<RealArray>): Case<ArrayInput> {
  return {
    name,
    run: (rtol) => solve(lieOde({ A, y0, span: [0, 100] }), { rtol, atol: rtol / 100, saveAt: [100] }).final,
    tune: (final) => relativeError(final, REFERENCE),
    check(final) {
      if (!(Math.abs(norm(final) - 1) <= 1e-13)) throw new Error(`The norm drifted to ${norm(final)}`);
    },
  };
}

function fill(_: number, y: RealArray, out: RealArray): void {
  const a = y.get(0) / 2, b = y.get(1), c = 1.5 * y.get(2);
  out.set(0, 1, c);
  out.set(1, 0, -c);
  out.set(0, 2, -b);
  out.set(2, 0, b);
  out.set(1, 2, a);
  out.set(2, 1, -a);
}

function returned(_: number, y: RealArray): number[][] {
  const a = y.get(0) / 2, b = y.get(1), c = 1.5 * y.get(2);
  return [[0, c, -b], [-c, 0, a], [b, -a, 0]];
}

const odex = odexPeer((_, y) => [0.5 * y[1] * y[2], -y[0] * y[2], 0.5 * y[0] * y[1]], y0, 100);

export default [
  { ...rigid("rigid", fill), target: 10 },
  { ...rigid("rigid, A returned", returned), peersOf: "rigid" },
  { ...rigid("rigid against odex", fill), peers: { odex }, target: 3 },
];
