import { checkArguments } from "../../array/arguments.ts";
import { describeShape } from "../../array/dense.ts";
import type { RealArray, RealInput } from "../../array/types.ts";
import {
  bindCounted,
  bindLatest,
  type MatrixCoefficient,
  readCoefficient,
  readOptional,
} from "../../model/coefficient.ts";
import type { TimeFunction } from "../../model/callback.ts";
import { type Context, plainContext } from "../../core/context.ts";
import { listing, problemBasics, type Span } from "../../model/problem.ts";
import { noiseShape } from "../noise/additive.ts";
import { tangentNodes } from "../../lie/algebra/action_graph.ts";
import type { AdditiveProblem, AdditiveTerms } from "../noise/contracts.ts";
import { DenseGaussianScheme, type GaussianTerms } from "./dense_scheme.ts";
import { checkStatement, fluctuationDissipation, type GaussianProblem } from "./methods.ts";
import { termRoughness } from "../noise/roughness.ts";
import { pathTerms } from "./path_terms.ts";
import type { ParameterValues, Parametric, Start, TimeFormula } from "../../model/formula.ts";
import { openSpec } from "../../model/definition.ts";
import { deferred, fieldDerivatives, partialOf } from "../../model/derivatives.ts";
import { fieldProgram } from "../../model/graphs.ts";

/** The equation dz = (A(t)z + b(t)) dt + G(t) dW, for a real vector z. Give `noise` or `covariance`. */
export interface LinearAdditiveSdeSpec<P = undefined> extends Parametric<P> {
  /** A. */
  readonly A: MatrixCoefficient<RealArray, P>;
  /** b. */
  readonly forcing?: RealInput | TimeFunction<RealArray> | TimeFormula<P, RealInput>;
  /** The d×m matrix G. */
  readonly noise?: RealInput | TimeFunction<RealArray> | TimeFormula<P, RealInput>;
  /** m, as in `additiveSde`. */
  readonly noiseDimension?: number;
  /** The equilibrium covariance C, constant or a function of t. It stands for the d×d noise with GGᵀ = C' − AC − CAᵀ. */
  readonly covariance?: RealInput | TimeFunction<RealArray> | TimeFormula<P, RealInput>;
  /** The initial state, which is not random. */
  readonly y0: Start<RealInput, P>;
  /** The first and the last time. */
  readonly span: Span;
}

/** A problem made by `linearAdditiveSde`. */
export interface LinearAdditiveSde extends GaussianProblem, Omit<AdditiveProblem, keyof GaussianProblem> {}

const ACTION = "build linearAdditiveSde";
/** A step holds about fifty matrices, which at this order take 1.6 GiB. */
const MAX_ORDER = 2048;
/** How far a covariance may be from symmetry, beside its diagonal. */
const ASYMMETRY = 1e-9;

function checkCovariance(C: Float64Array, n: number, t?: number): Float64Array {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const bound = Math.sqrt(C[i * n + i]) * Math.sqrt(C[j * n + j]), entry = C[i * n + j];
      const asymmetric = Math.abs(entry - C[j * n + i]) > ASYMMETRY * bound;
      const indefinite = i === j ? entry < 0 : Math.abs(entry) > (1 + ASYMMETRY) * bound;
      if (!asymmetric && !indefinite) continue;
      const flaw = asymmetric ? "is not symmetric" : "is not positive semidefinite";
      const [action, name] = t === undefined ? [ACTION, "covariance"] : ["solve", `covariance(${t})`];
      throw new RangeError(`Cannot ${action}: ${name} ${flaw}, as its entry [${i}][${j}] shows`);
    }
  }
  return C;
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
export function linearAdditiveSde<P extends ParameterValues = ParameterValues>(
  spec: LinearAdditiveSdeSpec<P>,
): LinearAdditiveSde {
  checkArguments("linearAdditiveSde", arguments, 1);
  const opened = openSpec("linearAdditiveSde", linearAdditiveSde, spec, [
    "A",
    "forcing",
    "noise",
    "noiseDimension",
    "covariance",
    "y0",
    "span",
  ]);
  checkStatement(ACTION, opened);
  const basics = problemBasics<RealArray>("linearAdditiveSde", opened, false);
  const { start, span } = basics, [n] = start.shape;
  if (start.shape.length > 1) {
    throw new TypeError(`Cannot ${ACTION}: y0 is ${describeShape(start.shape)}, but must be a vector`);
  }
  if (n > MAX_ORDER) {
    throw new RangeError(
      `Cannot ${ACTION}: y0 has ${n} entries, above the limit of ${MAX_ORDER} for dense matrices. Use fourierSde() on a ` +
        "periodic grid, or else additiveSde()",
    );
  }
  const square = { shape: [n, n], complex: false }, A = readCoefficient(opened.A, "A", square);
  const { noise: G, noiseDimension } = opened;
  const shape = G === undefined ? square.shape : noiseShape(ACTION, { noise: G, noiseDimension }, n, span);
  const forcing = readOptional(opened.forcing, "forcing", start);
  const noise = readOptional(G, "noise", { shape, complex: false });
  const covariance = readOptional(opened.covariance, "covariance", square);
  const listed = listing(A, forcing, noise, covariance);
  if (covariance?.constant) checkCovariance(bindLatest(covariance, plainContext())(0), n);

  function bind(context: Context): GaussianTerms {
    const C = covariance && bindLatest(covariance, context);
    return {
      n,
      A: bindCounted(A, context),
      forcing: forcing && bindLatest(forcing, context),
      noise: noise && bindLatest(noise, context),
      covariance: covariance?.dependsOn.t ? (t) => checkCovariance(C!(t), n, t) : C,
      constantA: A.constant,
      constant: listed.autonomous,
    };
  }
  const stated = (noise ?? covariance)!, steady = listing(A, forcing).autonomous;
  const slope = deferred(
    partialOf(G ?? opened.covariance),
    (spec) => readCoefficient(spec, stated.name, stated.layout),
  );
  const drift = fieldProgram(basics, tangentNodes("left", start, A, forcing));

  function sde(context: Context): AdditiveTerms {
    const exact = steady ? (out: Float64Array) => void out.fill(0) : undefined;
    const timeDerivative = exact ?? fieldDerivatives(context, drift, basics.definition?.packed).timeDerivative;
    return pathTerms(bind(context), { stated, slope, timeDerivative }, span, context);
  }
  return {
    ...basics,
    stochastic: true,
    additive: true,
    noiseDimension: shape[1] ?? 1,
    ...listed,
    defaultMethod: () => fluctuationDissipation(),
    gaussianScheme: (context, plan, draw) => new DenseGaussianScheme(plan, bind(context), draw, context),
    sde,
    roughness: termRoughness,
  };
}
