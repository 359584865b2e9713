import { checkArguments } from "../../array/arguments.ts";
import { checkFunction, checkNumber } from "../../array/checks.ts";
import { type Dense, describeShape, placesOf, realView, sizeOf, zeros } from "../../array/dense.ts";
import { toDense, toVector } from "../../array/input.ts";
import type { RealArray, RealInput } from "../../array/types.ts";
import type { StateFunction } from "../../model/callback.ts";
import { checkSpan, listing, type Span } from "../../model/problem.ts";
import { checkSignalsCover } from "../../model/sampled_signal.ts";
import { PROBLEM_SUMMARY } from "../../core/summary.ts";
import { characteristics } from "./characteristics.ts";
import type { TransportProblem } from "./contracts.ts";
import { ofState, stopsIn } from "../../model/user_function.ts";
import { refuse } from "../../model/scalar.ts";
import { bindCounted, bindLatest, readCoefficient, readOptional } from "../../model/coefficient.ts";
import type { FormulaOf, ParameterValues, Parametric, StateFormula, TimeFormula } from "../../model/formula.ts";
import { openSpec } from "../../model/definition.ts";
import { fieldDerivatives } from "../../model/derivatives.ts";

/** The Stratonovich equation uₜ + b·∇u + Σ σᵢ ∂ᵢu ∘ dBᵢ/dt + G(t, x, u) = 0, for a scalar u and x of d entries. */
export interface StochasticTransportSpec<P = undefined> extends Parametric<P> {
  /** b, a constant vector or a function of t and x. */
  readonly velocity: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** σ: one number for all directions, or a vector; constant or a function of t. */
  readonly sigma: RealInput | ((t: number) => RealInput) | TimeFormula<P, RealInput>;
  /** G. It stands on the left, so a positive G makes u fall. By default there is none. */
  readonly reaction?:
    | ((t: number, x: RealArray, u: number) => number)
    | FormulaOf<[t: number, x: number[], u: number], P, number>;
  /** u at the start of the span. */
  readonly initial: ((x: RealArray) => number) | FormulaOf<[x: number[]], P, number>;
  /** Where u is wanted: a list of numbers in one dimension, or else a list of points. */
  readonly points?: RealInput;
  /** In place of `points`, the coordinates along each axis of a grid. The state then has the grid's shape. */
  readonly axes?: readonly RealInput[];
  /** The d×d matrix ∂b/∂x, constant or a function. */
  readonly jacobian?: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** ∂b/∂t, constant or a function. */
  readonly timeDerivative?: RealInput | StateFunction<RealArray> | StateFormula<number[], P, RealInput>;
  /** The first and the last time. */
  readonly span: Span;
}

const ACTION = "build stochasticTransport";
const OPTIONS = "velocity sigma reaction initial points axes jacobian timeDerivative span".split(" ");

/** The points, with their coordinates as the last axis. */
function readPoints({ points, axes }: Pick<StochasticTransportSpec, "points" | "axes">): Dense {
  if ((points === undefined) === (axes === undefined) || (axes !== undefined && !Array.isArray(axes))) {
    throw new TypeError(`Cannot ${ACTION}: give either \`points\`, or \`axes\` as a list like [xs, ys]`);
  }
  if (points !== undefined) {
    const list = toDense(points, "points", { action: ACTION, complex: false }), { shape } = list;
    if (shape.length <= 2) return { ...list, shape: [shape[0], shape[1] ?? 1] };
    throw new TypeError(
      `Cannot ${ACTION}: points is ${describeShape(shape)}, but must be a list of numbers or of points`,
    );
  }
  const lines = axes!.map((axis, k) => toVector(axis, `axes[${k}]`, { action: ACTION })), d = lines.length;
  const lengths = lines.map((line) => line.length);
  const grid = zeros([...lengths, d]);
  for (let index = 0; index * d < grid.data.length; index++) {
    placesOf(index, lengths).forEach((place, k) => grid.data[index * d + k] = lines[k][place]);
  }
  return grid;
}

/**
 * The semilinear stochastic transport equation, at given points. `solve` gives u on one path, and `ensemble` its mean.
 * There is no mesh: each value comes from one characteristic, traced back from its point and its time. So give `saveAt`
 * unless you want u at every step.
 *
 * @example
 * ```ts
 * import { brownianPath, solve, stochasticTransport } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * // A wave that drifts with speed 1, and is shaken by the noise.
 * const initial = (x: { get(i: number): number }) => Math.sin(x.get(0));
 * const wave = stochasticTransport({ velocity: [1], sigma: 0.5, initial, points: [0, 3], span: [0, 2] });
 * const path = brownianPath({ seed: 1, span: [0, 2] });
 * const { final } = solve(wave, { steps: 10, path, saveAt: [2] });
 * assert(Math.abs(final.get(1) - Math.sin(3 - 2 - 0.5 * path.at(2).get(0))) < 1e-12);
 * ```
 */
export function stochasticTransport<P extends ParameterValues = ParameterValues>(
  spec: StochasticTransportSpec<P>,
): TransportProblem {
  checkArguments("stochasticTransport", arguments, 1);
  const opened = openSpec(
    "stochasticTransport",
    stochasticTransport,
    spec as StochasticTransportSpec<ParameterValues>,
    OPTIONS,
  );
  const { velocity, sigma, reaction, initial } = opened, span = checkSpan(ACTION, opened.span);
  checkSignalsCover(ACTION, opened, span);
  checkFunction(ACTION, "initial", initial);
  if (reaction !== undefined) checkFunction(ACTION, "reaction", reaction);
  const { shape, data: points } = readPoints(opened), d = shape.at(-1)!, start = zeros(shape.slice(0, -1));
  if (sizeOf(shape) === 0) throw new TypeError(`Cannot ${ACTION}: there are no points, but at least one is needed`);
  const place = { shape: [d], complex: false };
  const spread = (value: RealInput) => typeof value === "number" && d > 1 ? new Array<number>(d).fill(value) : value;
  const spreading = typeof sigma === "function" ? (t: number) => spread(sigma(t)) : spread(sigma);
  const strength = {
    ...readCoefficient(spreading, "sigma", place),
    stops: stopsIn(span, sigma, span[0]),
  };
  const signature = ofState(place), drift = readCoefficient(velocity, "velocity", place, signature);
  const jacobian = readOptional(opened.jacobian, "jacobian", { shape: [d, d], complex: false }, signature);
  const timeDerivative = readOptional(opened.timeDerivative, "timeDerivative", place, signature);
  const sink = reaction &&
    {
      name: "reaction",
      dependsOn: { t: true, y: true },
      stops: stopsIn(span, reaction, span[0], points.slice(0, d), 0.5),
    };
  start.data.forEach((_, k) => {
    const x = points.slice(k * d, (k + 1) * d), value = initial(realView(x));
    start.data[k] = Number.isFinite(value) ? value : checkNumber(ACTION, `initial([${x.join(", ")}])`, value);
  });
  return {
    ...PROBLEM_SUMMARY,
    kind: "stochasticTransport",
    span,
    start,
    y0: realView(start.data, start.shape),
    points,
    definition: opened.definition,
    stochastic: true,
    noiseDimension: d,
    ...listing({ ...drift, probe: undefined }, strength, sink),
    defaultMethod: () => characteristics(),
    transport(context) {
      const shown = context.workspace.floats(d), view = realView(shown);
      return {
        drift: bindCounted(drift, context),
        ...fieldDerivatives(context, drift.program, opened.definition?.packed, {
          jacobian: jacobian?.bind(context),
          timeDerivative: timeDerivative?.bind(context),
        }),
        sigma: bindLatest(strength, context),
        initial(x) {
          shown.set(x);
          const value = initial(view);
          return Number.isFinite(value) ? value : refuse(`initial([${x.join(", ")}])`, value);
        },
        reaction: reaction && ((t, x, u) => {
          for (let i = 0; i < d; i++) shown[i] = x[i];
          const value = reaction(context.inside(t), view, u);
          if (typeof value === "number" && (value - value === 0 || !context.diagnosing)) return value;
          return refuse(`reaction(${t}, x, ${u})`, value);
        }),
      };
    },
  };
}
