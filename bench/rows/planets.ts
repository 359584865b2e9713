/** The Sun and the five outer planets for a million years. The relative error of the energy must stay under 1e-9. */
import { formula, hamiltonianOde, linspace, type RealArray, solve, toArray } from "@lieflow/lieflow";
import data from "../accuracy/outer_planets.json" with { type: "json" };
import { type Case, once } from "../row.ts";

/** The unit of time is 100 days. */
const END = 3.6525e6, STEPS = 2.1e6;
const parameters = { G: data.gravity, m: [data.sun, ...data.masses] };

const H = formula((_: number, q: number[], p: number[], { G, m }: typeof parameters) => {
  let energy = p.reduce((sum, x, k) => sum + x * x / (2 * m[Math.floor(k / 3)]), 0);
  for (let i = 0; i < m.length; i++) {
    for (let j = 0; j < i; j++) {
      const square = [0, 1, 2].reduce((sum, k) => sum + (q[3 * i + k] - q[3 * j + k]) ** 2, 0);
      energy -= G * m[i] * m[j] / Math.sqrt(square);
    }
  }
  return energy;
});

const problem = once(() => {
  // The centre of mass is at rest.
  const { m } = parameters, v = [[0, 0, 0], ...data.velocities], mass = m.reduce((sum, x) => sum + x);
  const drift = [0, 1, 2].map((k) => v.reduce((sum, row, i) => sum + m[i] * row[k], 0) / mass);
  const p0 = v.flatMap((row, i) => row.map((x, k) => m[i] * (x - drift[k])));
  return hamiltonianOde({ H, parameters, q0: [0, 0, 0, ...data.positions.flat()], p0, span: [0, END] });
});

function energyError(states: RealArray): number {
  const energies = (toArray(states) as number[][]).map((y) => H(0, y.slice(0, 18), y.slice(18), parameters));
  return Math.max(...energies.map((energy) => Math.abs(energy / energies[0] - 1)));
}

export default [{
  name: "planets",
  run: () => solve(problem(), { steps: STEPS, maxSteps: STEPS, saveAt: linspace(0, END, 1001) }).y,
  check(states) {
    if (!(energyError(states) < 1e-9)) throw new Error(`The energy is off by ${energyError(states)}`);
  },
  remark: (_, states) => `energy error ${energyError(states).toPrecision(2)}`,
}] satisfies Case<RealArray>[];
