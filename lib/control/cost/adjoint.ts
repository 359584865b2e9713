/** The cost of pulses and its exact gradient, averaged over the variants of a problem. */
import { remembered } from "../../core/remembered.ts";
import { total } from "../../numeric/total.ts";
import { MagnusPasses } from "./magnus_passes.ts";
import { anglesOf, type Passes, type PassOptions, type Segments } from "./passes.ts";
import { PolynomialPasses } from "./polynomial_passes.ts";
import { type ControlProblem, isInfidelity, isLossy, MOST_DENSE } from "./problem.ts";
import type { Outcome } from "./score.ts";

/** Down to this goal, steps of order 4 are the cheapest: the segments of a pulse are short enough for them anyway. */
const ROUGHEST = 5e-7;

/** Whether the compiled polynomials can serve. They make every exponent a full matrix, so they suit no sparse problem. */
function suitsPolynomials(problem: ControlProblem, smoothness: number): boolean {
  const { drives, subspace, forbidden, variants: [sectors] } = problem, [{ generators: [A, B] }] = sectors, n = A.size;
  const countsLeakage = isInfidelity(problem) && subspace!.length < n;
  if (drives > 1 || smoothness < 0 || isLossy(problem) || forbidden || countsLeakage) return false;
  if (sectors.every(({ from }) => from.shape[0] === 2)) return true;
  return sectors.length === 1 && n <= MOST_DENSE && 4 * (A.count + B.count) >= n * n;
}

/** The machinery for pulses of one class on one problem. Each segment is crossed in a given number of equal steps. */
export class Adjoint {
  /** The angle by which a step may turn a state, before any refinement. */
  readonly reach: number;
  /** A rough count of the operations for each step of an evaluation. */
  readonly work: number;
  readonly #passes: Passes[];
  readonly #rates: number[];
  /** The steps of a segment are a multiple of this. */
  readonly #multiple: number;

  /** Order 8 is that of the compiled polynomials. */
  constructor(problem: ControlProblem, smoothness: number, order: 4 | 6 | 8) {
    const passes = this.#passes = problem.variants.map((variant) =>
      order === 8
        ? new PolynomialPasses(problem, variant, smoothness)
        : new MagnusPasses(problem, variant, smoothness, order)
    );
    this.#rates = problem.rates.map((_, k) => Math.max(...passes.map(({ rates }) => rates[k])));
    this.#multiple = problem.forbidden ? 2 : 1;
    this.reach = passes[0].reach;
    this.work = total(passes.map(({ work }) => work));
  }

  /** What the latest pulses did to each variant. */
  get outcomes(): Outcome[] {
    return this.#passes.map(({ outcome }) => outcome);
  }

  /** Their mean population of the forbidden levels. */
  get occupation(): number {
    return total(this.outcomes.map(({ occupation }) => occupation)) / this.#passes.length;
  }

  /** The steps for each segment, such that none turns a state by more than `reach`. */
  plan(segments: Segments, reach = this.reach): number[] {
    const multiple = this.#multiple;
    return anglesOf(segments, this.#rates).map((angle) => multiple * Math.max(1, Math.ceil(angle / reach / multiple)));
  }

  /** Whether these steps are allowed when each is cut into `factor`. */
  fits(parts: readonly number[], factor: number): boolean {
    return factor * total(parts) <= this.#passes[0].capacity;
  }

  /** Returns `parts` if they fit. */
  checked(parts: number[], factor: number): number[] {
    if (this.fits(parts, factor)) return parts;
    throw new RangeError(
      `Cannot follow the pulse: it needs more than ${this.#passes[0].capacity} steps, the limit for this problem. ` +
        "Check the units of its durations and values, or use verifyPulse(), which keeps no steps",
    );
  }

  /** The cost, with `parts[s]` steps in segment s. A gradient is overwritten. */
  cost(segments: Segments, parts: readonly number[], options: PassOptions = {}): number {
    const { gradient } = options, count = this.#passes.length;
    const lists = gradient ? [gradient.durations, ...gradient.ends] : [];
    for (const list of lists) list.fill(0);
    if (gradient) gradient.theta = 0;
    const cost = total(this.#passes.map((passes) => passes.cost(segments, parts, options))) / count;
    if (gradient && count > 1) {
      for (const list of lists) for (let i = 0; i < list.length; i++) list[i] /= count;
      gradient.theta /= count;
    }
    return cost;
  }
}

/** The problem's adjoint for pulses of this class and a cost of this size, prepared when it is first asked for. */
export function adjointOf(problem: ControlProblem, smoothness: number, goal = 0): Adjoint {
  const order = suitsPolynomials(problem, smoothness) ? 8 : goal >= ROUGHEST ? 4 : 6;
  return remembered(problem, `adjoint ${smoothness} ${order}`, () => new Adjoint(problem, smoothness, order));
}
