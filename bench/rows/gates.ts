/** The ten five-atom phase gates of dos Santos and Kokkelmans, each designed from the one before and verified. */
import { linspace } from "@lieflow/lieflow";
import { hermiteSpline, type OptimizedPulse, optimizePulse, rydbergGate } from "@lieflow/lieflow/control";
import type { Case } from "../row.ts";

const RATE = 2 * Math.PI / 3, ANGLES = linspace(0, 14 * RATE, 61);

const gates: Case<OptimizedPulse[]> = {
  name: "gates",
  async run() {
    const pulse = hermiteSpline({
      durations: Array(60).fill(14 / 60),
      values: ANGLES.map((angle) => 0.1 * Math.cos(angle)),
      slopes: ANGLES.map((angle) => -0.1 * RATE * Math.sin(angle)),
    });
    const family: OptimizedPulse[] = [];
    for (let k = 1; k <= 10; k++) {
      const gate = rydbergGate({ atoms: 5, phase: k * Math.PI / 10 }), start = family.at(-1) ?? { pulse, theta: 0 };
      const options = {
        start,
        penalty: [0, 1e-4, 0],
        duration: [6, 24],
        maxIterations: 400,
        restarts: 0,
        progress: false,
      };
      family.push(await optimizePulse(gate, options));
    }
    return family;
  },
  check(family) {
    const failed = family.find(({ cost, pulse }) => !(cost < 1e-4 && pulse.duration < 13.5));
    if (failed) throw new Error(failed.message);
  },
  remark: (_, family) => `${family.reduce((sum, { iterations }) => sum + iterations, 0)} iterations`,
};

export default [gates];
