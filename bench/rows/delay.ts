/** The leading Floquet multiplier of the delayed Mathieu equation x'' + (1.5 + 0.5 cos t)x = −0.2x(t − 2π), to 1e-8. */
import { type ComplexArray, delayMagnus, delayOde, floquetMultipliers, type FloquetOptions } from "@lieflow/lieflow";
import type { Case } from "../row.ts";

/** As quoted by Arnal, Casas and Chiralt. */
const EXACT = [0.22751840350292178, 1.41717517421553068], period = 2 * Math.PI;

function mathieu(name: string, options: Omit<FloquetOptions, "period">): Case<ComplexArray> {
  const A = (t: number) => [[0, 1], [-1.5 - 0.5 * Math.cos(t), 0]], B = [[0, 0], [-0.2, 0]];
  return {
    name,
    run: () =>
      floquetMultipliers(delayOde({ A, B, delay: period, history: [0, 0], span: [0, period] }), { period, ...options }),
    check({ re, im }) {
      const error = Math.hypot(re.get(0) - EXACT[0], im.get(0) - EXACT[1]);
      if (!(error <= 1e-8)) throw new Error(`${name} is off by ${error}`);
    },
    peersOf: "delay",
  };
}

export default [
  // The peer takes the same nodes and steps, which are about the fewest that reach the accuracy.
  mathieu("delayed Mathieu, Magnus 6", { method: delayMagnus({ order: 6, nodes: 17 }), steps: 26 }),
  mathieu("delayed Mathieu, default", {}),
];
