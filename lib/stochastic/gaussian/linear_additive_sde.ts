import { checkOptions } from "../../array/checks.ts";
import { describeShape } from "../../array/dense.ts";
import { toDense } from "../../array/input.ts";
import type { ArrayInput, RealArray, RealInput } from "../../array/types.ts";
import { MatrixAlgebra } from "../../linalg/matrix_algebra.ts";
import { turning } from "../../linalg/norms.ts";
import { type MatrixCoefficient, readCoefficient } from "../../magnus/coefficient.ts";
import { timeCoefficient } from "../../solve/bound_coefficient.ts";
import { stopsOf, type TimeFunction } from "../../solve/callback.ts";
import type { Context } from "../../solve/context.ts";
import { problemBasics, type Span } from "../../solve/problem.ts";
import { additiveTerms, noiseShape } from "../additive_noise.ts";
import type { AdditiveProblem, AdditiveTerms } from "../contracts.ts";
import { DenseGaussianScheme, type GaussianTerms, type ValueAt } from "./dense_scheme.ts";
import { checkStatement, fluctuationDissipation, type GaussianProblem } from "./methods.ts";
import { NoiseFactor } from "./noise_factor.ts";

/** The equation dz = (A(t)z + b(t)) dt + G(t) dW, for a real vector z. Give `noise` or `covariance`. */
export interface LinearAdditiveSdeSpec {
  /** A. */
  readonly A: MatrixCoefficient<RealArray>;
  /** b. */
  readonly forcing?: RealInput | TimeFunction<RealArray>;
  /** The d×m matrix G. */
  readonly noise?: RealInput | TimeFunction<RealArray>;
  /** m, as in `additiveSde`. */
  readonly noiseDimension?: number;
  /** The equilibrium covariance C, constant or a function of t. It stands for the d×d noise with GGᵀ = C' − AC − CAᵀ. */
  readonly covariance?: RealInput | TimeFunction<RealArray>;
  /** The initial state, which is not random. */
  readonly y0: RealInput;
  /** The first and the last time. */
  readonly span: Span;
}

/** A problem made by `linearAdditiveSde`. */
export interface LinearAdditiveSde extends GaussianProblem, Omit<AdditiveProblem, keyof GaussianProblem> {}

const ACTION = "build linearAdditiveSde";
/** A step holds about fifty matrices, which at this order take 1.6 GiB. */
const MAX_ORDER = 2048;
/** The step of the differences for C', as a share of the problem's time scale, and the error that they leave. */
const DIFFERENCE_STEP = 1e-5, DIFFERENCE_ERROR = 1e-6;
/** How far a covariance may be from symmetry, beside its diagonal. */
const ASYMMETRY = 1e-9;

function checkCovariance(C: Float64Array, n: number, t?: number): Float64Array {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const bound = Math.sqrt(C[i * n + i]) * Math.sqrt(C[j * n + j]), entry = C[i * n + j];
      const flaw = Math.abs(entry - C[j * n + i]) > ASYMMETRY * bound
        ? "is not symmetric"
        : (i === j ? entry < 0 : Math.abs(entry) > (1 + ASYMMETRY) * bound) && "is not positive semidefinite";
      if (!flaw) continue;
      const [action, name] = t === undefined ? [ACTION, "covariance"] : ["solve", `covariance(${t})`];
      throw new RangeError(`Cannot ${action}: ${name} ${flaw}, as its entry [${i}][${j}] shows`);
    }
  }
  return C;
}

/**
 * G(t) with GGᵀ = C' − AC − CAᵀ, for methods that follow a path. Section 4.1 of Jasuja and Atzberger prints G in place
 * of GGᵀ.
 */
function balancingNoise(terms: GaussianTerms, varies: boolean, A: ValueAt, span: Span, context: Context): ValueAt {
  const { n } = terms, covariance = terms.covariance!, { workspace } = context;
  const algebra = new MatrixAlgebra(n, false, workspace), factor = new NoiseFactor(n, workspace);
  const [product, balance] = workspace.several(2, n * n), first = Math.min(...span), last = Math.max(...span);
  const direction = span[1] < span[0] ? -1 : 1;
  let known = NaN;
  return (t) => {
    const time = terms.constant ? 0 : context.inside(t);
    if (time === known && !context.diagnosing) return factor.matrix;
    const a = A(t), rate = Math.max(turning(a, algebra), 1 / (last - first)), C = covariance(t);
    algebra.multiply(product, a, C);
    for (let i = 0; i < n; i++) {
      factor.units[i] = rate * C[i * n + i];
      for (let j = 0; j < n; j++) balance[i * n + j] = -direction * (product[i * n + j] + product[j * n + i]);
    }
    const gap = Math.max(DIFFERENCE_STEP / rate, 2 ** 20 * Number.EPSILON * Math.abs(t));
    const centre = Math.max(first + gap, Math.min(last - gap, t));
    for (let k = -1; varies && k <= 1; k++) {
      // The slope at t of the parabola through three samples, which stay inside the span.
      const weight = direction * (k / 2 + (t - centre) / gap * (k === 0 ? -2 : 1)) / gap;
      const sample = covariance(centre + k * gap);
      for (let p = 0; p < sample.length; p++) balance[p] += weight * sample[p];
    }
    if (!factor.compute(balance, DIFFERENCE_ERROR, DIFFERENCE_ERROR)) {
      throw new RangeError(
        `Cannot solve: no noise gives the equilibrium covariance C, since C' − AC − CAᵀ has a negative eigenvalue at ` +
          `t = ${t}. Check A and covariance, or give \`noise\``,
      );
    }
    known = time;
    return factor.matrix;
  };
}

/** The terms for methods that see any additive problem. */
function fieldTerms(
  terms: GaussianTerms,
  options: LinearAdditiveSdeSpec,
  span: Span,
  context: Context,
): AdditiveTerms {
  const { n, forcing, constantA } = terms, algebra = new MatrixAlgebra(n, false, context.workspace);
  const matrix = algebra.element();
  let known = NaN;
  function A(t: number): Float64Array {
    const time = constantA ? 0 : context.inside(t);
    if (time !== known || context.diagnosing) terms.A(matrix, t), known = time;
    return matrix;
  }
  const varies = typeof (options.noise ?? options.covariance) === "function";
  const noise = terms.noise ?? balancingNoise(terms, varies, A, span, context);
  const zero = !varies && (terms.noise || constantA) && context.workspace.floats(terms.noise?.(0).length ?? n * n);
  return additiveTerms({
    drift(out, t, y) {
      algebra.apply(out, A(t), y, 1);
      const b = forcing?.(t);
      for (let i = 0; b && i < n; i++) out[i] += b[i];
    },
    noise,
    noiseDerivative: zero ? () => zero : undefined,
    jacobian: (out, t) => out.set(A(t)),
    timeDerivative: constantA && typeof options.forcing !== "function" ? (out) => void out.fill(0) : undefined,
    secondDerivative: (out) => void out.fill(0),
  });
}

/**
 * The equation dz = (A(t)z + b(t)) dt + G(t) dW, stated through its noise G or through its equilibrium covariance. Its
 * default method, `fluctuationDissipation()`, is right in law; every method for `additiveSde` follows a path of it.
 *
 * @example
 * ```ts
 * import { linearAdditiveSde, moments } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const ornsteinUhlenbeck = linearAdditiveSde({ A: [[-1]], noise: [[2]], y0: [1], span: [0, 3] });
 * const { mean, covariance } = moments(ornsteinUhlenbeck, { steps: 1 });
 * assert(Math.abs(mean.get(0) - Math.exp(-3)) < 1e-15);
 * assert(Math.abs(covariance.get(0, 0) - 2 * (1 - Math.exp(-6))) < 1e-14);
 * ```
 */
export function linearAdditiveSde(options: LinearAdditiveSdeSpec): LinearAdditiveSde {
  checkOptions(ACTION, options, ["A", "forcing", "noise", "noiseDimension", "covariance", "y0", "span"]);
  checkStatement(ACTION, options);
  const { forcing, noise, noiseDimension, covariance } = options;
  const basics = problemBasics<RealArray>("linearAdditiveSde", options, false),
    { start, span } = basics,
    [n] = start.shape;
  if (start.shape.length > 1) {
    throw new TypeError(`Cannot ${ACTION}: y0 is ${describeShape(start.shape)}, but must be a vector`);
  }
  if (n > MAX_ORDER) {
    throw new RangeError(
      `Cannot ${ACTION}: y0 has ${n} entries, above the limit of ${MAX_ORDER} for dense matrices. Use fourierSde() on a ` +
        "periodic grid, or else additiveSde()",
    );
  }
  const square = { shape: [n, n], complex: false }, A = readCoefficient(options.A as ArrayInput, "A", square);
  const shape = noise === undefined ? square.shape : noiseShape(ACTION, { noise, noiseDimension }, n, span);
  const read = (name: "forcing" | "noise" | "covariance", shape: readonly number[]) =>
    options[name] === undefined ? undefined : timeCoefficient(ACTION, name, options[name], { shape, complex: false });
  const binders = { forcing: read("forcing", [n]), noise: read("noise", shape), covariance: read("covariance", shape) };
  const varies = typeof covariance === "function";
  if (covariance !== undefined && !varies) checkCovariance(toDense(covariance, "covariance", square).data, n);

  function bind(context: Context): GaussianTerms {
    const sample = A.bind(context), C = binders.covariance?.(context);
    return {
      n,
      A: (out, t) => (context.stats.evaluations++, sample(out, t)),
      forcing: binders.forcing?.(context),
      noise: binders.noise?.(context),
      covariance: varies ? (t) => checkCovariance(C!(t), n, t) : C,
      constantA: A.constant,
      constant: A.constant && ![forcing, noise, covariance].some((given) => typeof given === "function"),
    };
  }
  return {
    ...basics,
    stochastic: true,
    additive: true,
    noiseDimension: shape[1] ?? 1,
    stops: [...A.stops, ...[forcing, noise, covariance].flatMap(stopsOf)],
    methods: "fluctuationDissipation(), balancedEuler(), or any method for additiveSde, such as thetaMethod()",
    defaultMethod: () => fluctuationDissipation(),
    gaussianScheme: (context, plan, draw) => new DenseGaussianScheme(plan, bind(context), draw, context),
    sde: (context) => fieldTerms(bind(context), options, span, context),
  };
}
