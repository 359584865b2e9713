import { finiteSpan } from "../core/schedule.ts";
import { copy } from "../array/dense.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import type { PhiOptions } from "../linalg/expmv/phi_options.ts";
import { type ChangingMatrix, PhiSum } from "../linalg/expmv/phi_sum.ts";
import { addProduct, sameEntries } from "../linalg/flat/real_vectors.ts";
import { fillIrregular } from "../linalg/flat/vector.ts";
import type { Context } from "../core/context.ts";
import type { Problem } from "../core/contracts.ts";
import { type DifferentiableField, Jacobian, TimeDifferences } from "./differences.ts";

/** A Jacobian of this order takes 32 MiB, and its exponential ten times as much. */
export const MAX_DENSE_JACOBIAN = 2048;
/** How far from the start a Jacobian is tried, as a share of the state and of the span, to see if it is constant. */
const NUDGE = 2 ** -10;

/** f(t + s, y + x) ≈ f + Ax + bs around the start (t, y) of a step, and the flow of that linear equation. */
export class Linearization implements ChangingMatrix {
  readonly f: Float64Array;
  readonly a: Float64Array;
  readonly b: Float64Array;
  /** How far noise moves each entry in a step. The owner sets it, and it scales the differences. */
  readonly spread: Float64Array;
  /** True if the Jacobian seems constant. That only chooses the cheaper of two ways to the same result. */
  steady = false;
  readonly #context: Context;
  readonly #field: DifferentiableField;
  readonly #exponential: PhiOptions;
  readonly #inState: Jacobian;
  readonly #inTime?: TimeDifferences;
  readonly #forcing: Float64Array[][];
  /** Until the first step. */
  #untried?: Pick<Problem, "span" | "start">;

  constructor(
    context: Context,
    problem: Pick<Problem, "span" | "start">,
    field: DifferentiableField,
    exponential: PhiOptions = {},
  ) {
    const { workspace, settings } = context, d = problem.start.data.length;
    if (d > MAX_DENSE_JACOBIAN) {
      throw new RangeError(
        `Cannot solve: the state has ${d} real entries, but a dense Jacobian is limited to ${MAX_DENSE_JACOBIAN}. ` +
          "Use bdf() or an explicit method, or split off the linear part with splitOde()",
      );
    }
    [this.f, this.b, this.spread] = workspace.several(3, d);
    this.a = workspace.floats(d * d);
    this.#context = context, this.#field = field, this.#exponential = exponential;
    this.#forcing = [[this.f], [this.f, this.b]];
    this.#inState = new Jacobian(context, d, field, "central");
    if (field.jacobian && !settings.adaptive) this.#untried = problem;
    if (!field.timeDerivative) this.#inTime = new TimeDifferences(workspace, d, field.drift);
  }

  /** Linearizes at (t, y), for a step of length h. */
  at(t: number, h: number, y: Float64Array): void {
    const { f, a, b } = this, field = this.#field;
    if (this.#untried) this.#tryJacobian(this.#untried);
    field.drift(f, t, y);
    this.#inState.compute(a, t, h, y, f, this.spread);
    if (this.#inTime) this.#inTime.compute(b, t, h, y, f);
    else field.timeDerivative!(b, t, y);
  }

  /** A source of φ functions of A, for one length of step. */
  phiSum(): PhiSum {
    return new PhiSum(this.#context, this, this.#exponential);
  }

  /** out = s φ₁(sA) f + s² φ₂(sA) b: how far the linear equation moves in the time s. */
  flow(out: Float64Array, s: number, phi: PhiSum): void {
    phi.sum(out, s, this.#forcing[largestMagnitude(this.b) === 0 ? 0 : 1]);
  }

  /** out −= f + Ax + bs, which turns a value of the right-hand side into what the linearization leaves out. */
  subtract(out: Float64Array, s: number, x: Float64Array): void {
    const { f, b } = this;
    for (let i = 0; i < out.length; i++) out[i] = out[i] - f[i] - s * b[i];
    addProduct(out, -1, this.a, x);
  }

  /** The verdict rests on the problem alone, so that no path of an ensemble changes the rounding of another. */
  #tryJacobian({ span, start: { data } }: Pick<Problem, "span" | "start">): void {
    const [first, last] = finiteSpan(span);
    const { f: point, a } = this, jacobian = this.#field.jacobian!, largest = largestMagnitude(data) || 1;
    this.#untried = undefined;
    copy(point, data);
    jacobian(a, first, point);
    const atStart = a.slice();
    fillIrregular(point).forEach((x, i) => point[i] = data[i] + NUDGE * Math.abs(x) * (data[i] || largest));
    jacobian(a, first + NUDGE * (last - first), point);
    this.#context.stats.jacobians += 2;
    this.steady = sameEntries(a, atStart);
  }
}
