/** One long path of the noisy pendulum x'' = −sin x + 0.1 ξ, by local linearization of order 1 with h = 2⁻¹⁰. */
import {
  type AdditiveProblem,
  additiveSde,
  eulerMaruyama,
  localLinearization,
  type RealArray,
  solve,
} from "@lieflow/lieflow";
import { distance } from "@lieflow/lieflow/linalg";
import type { Case } from "../row.ts";

const STEPS = 2 ** 20, END = 1024;

const equation = {
  f(_: number, y: RealArray, out: RealArray) {
    out.set(0, y.get(1));
    out.set(1, -Math.sin(y.get(0)));
  },
  noise: [[0], [0.1]],
  y0: [1.4, 0],
  span: [0, END],
};

function jacobian(_: number, y: RealArray, out: RealArray): void {
  out.set(0, 1, 1);
  out.set(1, 0, -Math.cos(y.get(0)));
}

/** The state at t = 8 by another method, on the same path. Later the phases of any two methods drift apart. */
function reference(): RealArray {
  const events = [{ when: (t: number) => t - 8, terminal: true }];
  return solve(additiveSde(equation), { method: eulerMaruyama(), dt: 2 ** -14, seed: 1, events, saveAt: [] }).final;
}

function pendulum(name: string, problem: AdditiveProblem): Case<RealArray> {
  return {
    name,
    run: () => solve(problem, { method: localLinearization({ order: 1 }), steps: STEPS, seed: 1, saveAt: [8, END] }).y,
    check(y) {
      const error = distance(y.pick(0), reference());
      if (!(error < 2e-3)) throw new Error(`The state at t = 8 is off by ${error}`);
    },
    remark: (seconds) => `${(STEPS / seconds / 1e6).toFixed(1)} million steps a second`,
    peersOf: "pendulum",
  };
}

export default [
  pendulum("pendulum", additiveSde({ ...equation, jacobian })),
  pendulum("pendulum, no Jacobian given", additiveSde(equation)),
];
