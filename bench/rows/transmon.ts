/** Gates on transmons, in ns and rad/ns, each designed from a random start and verified. All pulses end at zero. */
import { controlProblem, type ControlProblemSpec, type OptimizedPulse, optimizePulse } from "@lieflow/lieflow/control";
import type { OptimizeOptions } from "@lieflow/lieflow/control";
import { adjoint, operatorProduct, operatorSum } from "@lieflow/lieflow/linalg";
import type { Operator } from "@lieflow/lieflow/linalg";
import { destroy, embed } from "@lieflow/lieflow/quantum";
import type { Case } from "../row.ts";

const GHZ = 2 * Math.PI, ANHARMONICITY = -0.3 * GHZ;

/** The Hamiltonian in the frame of the drive. */
function transmon(a: Operator, detuning: number): Operator {
  const up = adjoint(a);
  return operatorSum([operatorProduct(up, a), detuning], [operatorProduct(up, up, a, a), ANHARMONICITY / 2]);
}

function quadratures(a: Operator): Operator[] {
  return [operatorSum([a, 0.5], [adjoint(a), 0.5]), operatorSum([a, { im: -0.5 }], [adjoint(a), { im: 0.5 }])];
}

export function xGate(detunings: number[]): ControlProblemSpec {
  const a = destroy(4), variants = detunings.map((detuning) => ({ A: transmon(a, detuning) }));
  return { A: transmon(a, 0), drives: quadratures(a), target: [[0, 1], [1, 0]], subspace: [0, 1], variants };
}

export function cnot(): ControlProblemSpec {
  const [a, b] = [0, 1].map((at) => embed(destroy(3), { dims: [3, 3], at })), hop = operatorProduct(adjoint(a), b);
  return {
    A: operatorSum(transmon(a, 0.1 * GHZ), transmon(b, 0), [hop, 0.01 * GHZ], [adjoint(hop), 0.01 * GHZ]),
    drives: [a, b].flatMap(quadratures),
    target: [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]],
    subspace: [0, 1, 3, 4],
  };
}

/** The gate as a spline, and as steps on the clock that the peers use. */
function gate(
  name: string,
  spec: ControlProblemSpec,
  options: OptimizeOptions,
): Case<OptimizedPulse>[] {
  return [undefined, options.clock].map((clock) => ({
    name: clock ? `${name}, on a clock` : name,
    run: () => optimizePulse(controlProblem(spec), { ...options, clock, amplitude: 1, ends: 0, progress: false }),
    check({ converged, message }) {
      if (!converged) throw new Error(message);
    },
    peersOf: name,
    remark: (_, { iterations }) => `${iterations} iterations`,
  }));
}

export default [
  ...gate("transmon X", xGate([0]), { duration: 10, clock: 0.5, goal: 1e-6 }),
  ...gate("transmon X, robust", xGate([-0.005 * GHZ, 0, 0.005 * GHZ]), { duration: 30, clock: 1, goal: 1e-4 }),
  ...gate("transmon CNOT", cnot(), { duration: 60, clock: 1, goal: 1e-4 }),
];
