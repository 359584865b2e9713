import { checkArguments } from "../../array/arguments.ts";
import { checkNumber, checkOptions } from "../../array/checks.ts";
import { total } from "../../numeric/total.ts";
import { checkProblem, type ControlProblem } from "./problem.ts";
import { checkPulse, knotDerivatives, type Pulse } from "../pulse/spline.ts";
import { adjointOf, emptySegments, REACH, type Segments, segmentsOf } from "./adjoint.ts";

/** The steps are halved until no amplitude moves by more. At order 8, the last ones are then 255 times better still. */
const SETTLED = 1e-10;

/** What goes with a pulse. */
export interface CostOptions {
  /** The angle of the rotation after the pulse. Default 0. */
  theta?: number;
}

/** The derivatives of a cost by every number that defines the pulse, under that number's name, and by `theta`. */
export interface CostGradient {
  /** By each duration, with the values and derivatives at the knots held fixed. */
  readonly durations: number[];
  /** By the value at each knot. */
  readonly values: number[];
  /** By the slope at each knot. */
  readonly slopes: number[];
  /** By the higher derivatives at each knot. */
  readonly higherDerivatives: number[][];
  /** By the angle. */
  readonly theta: number;
}

/** The cost of a pulse, with its gradient. */
export interface GateCost {
  /** J, which is zero for a perfect gate. */
  readonly cost: number;
  /** The gradient of J. */
  readonly gradient: CostGradient;
}

/** Checks the arguments of a call that scores a pulse, and returns `theta`. */
export function checkCostCall(action: string, problem: ControlProblem, pulse: Pulse, options: CostOptions): number {
  checkProblem(action, problem);
  checkPulse(action, "the pulse", pulse);
  checkOptions(action, options, ["theta"]);
  return checkNumber(action, "theta", options.theta ?? 0);
}

/** The chain rule through ends = h^l·(derivative l at a knot). */
function byKnots(pulse: Pulse, { ends }: Segments, gradient: Segments): CostGradient {
  const byDerivative = knotDerivatives(pulse).map((list) => list.map(() => 0)), half = byDerivative.length;
  const durations = Array.from(gradient.durations);
  gradient.ends.forEach((slope, k) => {
    const s = Math.floor(k / (2 * half)), l = k % half, h = pulse.durations[s];
    byDerivative[l][s + Math.floor(k / half) % 2] += slope * h ** l;
    durations[s] += slope * l * ends[k] / h;
  });
  const [values, slopes = [], ...higherDerivatives] = byDerivative;
  return { durations, values, slopes, higherDerivatives, theta: gradient.theta };
}

/**
 * The cost of a pulse and its gradient, from compiled Magnus polynomials. Segments may have any length: they are cut
 * into as many steps as it takes for the amplitudes to settle, to about 1e-12.
 *
 * @example
 * ```ts
 * import { controlProblem, gateCost, hermiteSpline } from "@lieflow/lieflow/control";
 * import assert from "node:assert";
 *
 * const not = controlProblem({ A: [[0, 0], [0, 0]], B: [[0, 1], [1, 0]], target: [[0, 1], [1, 0]] });
 * const { cost, gradient } = gateCost(not, hermiteSpline({ durations: [1], values: [1, 1], slopes: [0, 0] }));
 * assert(Math.abs(cost - (1 - Math.sin(1))) < 1e-12 && Math.abs(gradient.durations[0] + Math.cos(1)) < 1e-12);
 * ```
 */
export function gateCost(problem: ControlProblem, pulse: Pulse, options: CostOptions = {}): GateCost {
  checkArguments("gateCost", arguments, 3);
  const segments = segmentsOf(pulse, checkCostCall("find the cost of a pulse", problem, pulse, options));
  const adjoint = adjointOf(problem, pulse.smoothness),
    gradient = emptySegments(pulse.durations.length, pulse.smoothness);
  let parts = adjoint.checked(adjoint.plan(segments, REACH), 2);
  adjoint.cost(segments, parts);
  // If they never settle, `checked` ends this at the limit on the steps.
  while (true) {
    const before = adjoint.amplitudes.slice();
    parts = adjoint.checked(parts, 2).map((count) => 2 * count);
    const cost = adjoint.cost(segments, parts, gradient), allowed = SETTLED + total(parts) * Number.EPSILON;
    if (before.every((z, k) => Math.abs(z - adjoint.amplitudes[k]) <= allowed)) {
      return { cost: Math.max(0, cost), gradient: byKnots(pulse, segments, gradient) };
    }
  }
}
