import { checkArguments } from "../../array/arguments.ts";
import { checkNumber, checkOptions } from "../../array/checks.ts";
import { total } from "../../numeric/total.ts";
import { checkProblem, type ControlProblem } from "./problem.ts";
import { areAlike, checkPulses } from "../pulse/lists.ts";
import { knotDerivatives, type Pulse } from "../pulse/spline.ts";
import { adjointOf } from "./adjoint.ts";
import { emptySegments, type Segments, segmentsOf } from "./passes.ts";

/** The steps are halved until no amplitude moves by more. At order 6, the last ones are then 63 times better still. */
const SETTLED = 1e-10;
/** The same for the forbidden population, whose integral has order 4. */
const SETTLED_OCCUPATION = 1e-8;

/** What goes with a pulse. */
export interface CostOptions {
  /** The angle of the rotation after the pulse. Default 0. */
  theta?: number;
}

/** The derivatives of a cost by every number that defines the pulse, under that number's name, and by `theta`. */
export interface CostGradient {
  /** By each duration, for all drives at once, with the values and derivatives at the knots held fixed. */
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
  /** The cost, which is zero for a perfect gate. */
  readonly cost: number;
  /** The mean population of the forbidden levels along the way, or 0 without any. */
  readonly occupation: number;
  /** The first of `gradients`, and the only one for one drive. */
  readonly gradient: CostGradient;
  /** For each drive, the gradient of the cost plus the forbidden levels' weight times `occupation`. */
  readonly gradients: CostGradient[];
}

/** Refuses pulses that are not one for each drive. */
export function pulsesFor(action: string, name: string, { drives }: ControlProblem, given: unknown): Pulse[] {
  const pulses = checkPulses(action, name, given);
  if (pulses.length === drives) return pulses;
  throw new TypeError(
    `Cannot ${action}: the problem has ${drives} drives, so ${name} must be a list of as many pulses, not ${pulses.length}`,
  );
}

/** Checks the arguments of a call that scores pulses. */
export function checkCostCall(
  action: string,
  problem: ControlProblem,
  pulse: unknown,
  options: CostOptions,
): { pulses: Pulse[]; theta: number } {
  checkProblem(action, problem);
  const pulses = pulsesFor(action, "the pulse", problem, pulse);
  checkOptions(action, options, ["theta"]);
  return { pulses, theta: checkNumber(action, "theta", options.theta ?? 0) };
}

/** The chain rule through ends = h^l·(derivative l at a knot). */
function byKnots(pulses: readonly Pulse[], { ends }: Segments, gradient: Segments): CostGradient[] {
  const durations = Array.from(gradient.durations), width = ends[0].length / durations.length;
  return pulses.map((pulse, drive) => {
    const byDerivative = knotDerivatives(pulse).map((list) => list.map(() => 0)), half = byDerivative.length;
    gradient.ends[drive].forEach((slope, k) => {
      const s = Math.floor(k / width), l = k % half, h = pulse.durations[s];
      byDerivative[l][k % width < half ? s : s + 1] += slope * h ** l;
      durations[s] += slope * l * ends[drive][k] / h;
    });
    const [values, slopes = [], ...higherDerivatives] = byDerivative;
    return { durations, values, slopes, higherDerivatives, theta: gradient.theta };
  });
}

/**
 * The cost of a pulse, or of one for each drive on common knots, with its exact gradient. Segments may have any length:
 * they are cut into as many Magnus steps as it takes for the amplitudes to settle, to about 1e-12.
 *
 * One drive on a small closed system takes steps of order 8 from the polynomials of `compileMagnus`. Anything else
 * takes commutator-free steps of order 6 (Alvermann and Fehske 2011). The backward pass holds 4 MiB of states, or 16
 * large ones, and computes the others again (Griewank 1992). There are at most 2²⁰ steps, and with the polynomials at
 * most 2²⁵ divided by the square of the levels.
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
export function gateCost(
  problem: ControlProblem,
  pulse: Pulse | readonly Pulse[],
  options: CostOptions = {},
): GateCost {
  checkArguments("gateCost", arguments, 3);
  const action = "find the cost of a pulse", { pulses, theta } = checkCostCall(action, problem, pulse, options);
  if (!areAlike(pulses)) {
    throw new TypeError(
      `Cannot ${action}: the pulses differ in their knots or their class. verifyPulse() takes such pulses`,
    );
  }
  const [{ smoothness, durations }] = pulses, adjoint = adjointOf(problem, smoothness);
  const segments = segmentsOf(pulses, theta), gradient = emptySegments(pulses.length, durations.length, smoothness);
  const amplitudes = () => adjoint.outcomes.flatMap(({ overlaps, kept }) => [...overlaps, kept]);
  let parts = adjoint.checked(adjoint.plan(segments), 2);
  adjoint.cost(segments, parts);
  // If they never settle, `checked` ends this at the limit on the steps.
  for (let settled = false; !settled;) {
    const before = amplitudes(), { occupation } = adjoint;
    parts = adjoint.checked(parts, 2).map((count) => 2 * count);
    adjoint.cost(segments, parts);
    const allowed = SETTLED + total(parts) * Number.EPSILON;
    settled = amplitudes().every((z, k) => Math.abs(z - before[k]) <= allowed) &&
      Math.abs(adjoint.occupation - occupation) <= SETTLED_OCCUPATION;
  }
  const cost = adjoint.cost(segments, parts, { gradient, weight: problem.forbidden?.weight });
  const gradients = byKnots(pulses, segments, gradient);
  return { cost: Math.max(0, cost), occupation: adjoint.occupation, gradient: gradients[0], gradients };
}
