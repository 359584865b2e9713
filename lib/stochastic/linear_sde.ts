import { checkArguments } from "../array/arguments.ts";
import { checkChoice, describeValue } from "../array/checks.ts";
import { shapeOf } from "../array/input.ts";
import type { ArrayInput, ArrayOf, NumericArray, RealInput } from "../array/types.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { type MatrixCoefficient, readCoefficient } from "../model/coefficient.ts";
import { type ActionName, bindAction, generatorSize, type GroupAction } from "../lie/algebra/group_action.ts";
import { stateFor } from "../lie/linear_ode.ts";
import { checkDenseSize } from "../model/operator_samples.ts";
import type { Context } from "../core/context.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import type { SdeTerms } from "./noise/contracts.ts";
import { termRoughness } from "./noise/roughness.ts";
import { type Calculus, type LinearSde, type LinearSdeForm, SdeCoefficients } from "./linear/form.ts";
import { defaultSeriesMethod } from "./defaults.ts";
import type { ParameterValues, Parametric, Start } from "../model/formula.ts";
import { openSpec } from "../model/definition.ts";

/** The equation dy = a₀(t)y dt + Σ aᵢ(t)y dWᵢ. */
export interface LinearSdeSpec<Y extends ArrayInput, State extends NumericArray = ArrayOf<Y>, P = undefined>
  extends Parametric<P> {
  /** a₀. */
  readonly drift: MatrixCoefficient<State, P>;
  /** a₁, …, aₘ: one matrix for each Wiener process. */
  readonly noise: readonly MatrixCoefficient<State, P>[];
  /** How the noise terms are read. There is no default, since the two readings have different solutions. */
  readonly calculus: Calculus;
  /** The initial vector or matrix. The problem is complex if this is. */
  readonly y0: Start<Y, P>;
  /** The first and the last time. */
  readonly span: Span;
  /** How the matrices move the state, as in `linearOde`. `"mobius"` gives Riccati equations. Default "left". */
  readonly action?: ActionName;
}

/** out += weight·X'(y)X(y) for the velocity X of `a`. X is at most quadratic, so a central difference is exact. */
function wongZakai(action: GroupAction, [velocity, moved, value]: Float64Array[]) {
  return (out: Float64Array, weight: number, a: Float64Array, y: Float64Array): void => {
    action.tangent(velocity, a, y);
    const speed = largestMagnitude(velocity), reach = largestMagnitude(y) / speed || 1 / largestMagnitude(a);
    for (let sign = -1; sign <= 1 && speed > 0; sign += 2) {
      for (let k = 0; k < y.length; k++) moved[k] = y[k] + sign * reach * velocity[k];
      action.tangent(value, a, moved);
      for (let k = 0; k < y.length; k++) out[k] += weight * sign * value[k] / (2 * reach);
    }
  };
}

/** The Itô terms, for methods that know nothing of the matrices. */
function itoTerms(form: LinearSdeForm, context: Context): SdeTerms {
  const { start, size, direction } = form, left = form.action === "left";
  const action = bindAction(form.action, start, context);
  const coefficients = new SdeCoefficients(form, context, action.algebra), { workspace } = context;
  const velocity = workspace.floats(start.data.length), exponent = action.algebra.element();
  const correct = left ? undefined : wongZakai(action, workspace.several(3, start.data.length));
  // An implicit step goes to and fro between two times.
  let [latest, earlier] = [0, 1].map(() => ({ time: NaN, a: coefficients.allocate() }));

  function at(t: number): Float64Array[] {
    const time = form.constant ? 0 : context.inside(t);
    if (latest.time !== time) {
      const other = earlier;
      earlier = latest, latest = other;
    }
    if (latest.time !== time || context.diagnosing) coefficients.sample(latest.a, t, left ? "ito" : "stratonovich");
    latest.time = time;
    return latest.a;
  }

  const isPlain = left && !start.complex && start.data.length === size;
  return {
    drift(out, t, y) {
      const a = at(t);
      action.tangent(out, a[0], y);
      for (let i = 1; correct && i < a.length; i++) correct(out, direction / 2, a[i], y);
    },
    addNoise(out, t, y, dw) {
      const a = at(t);
      for (let i = 0; i < dw.length; i++) {
        action.tangent(velocity, a[i + 1], y);
        for (let k = 0; k < out.length; k++) out[k] += dw[i] * velocity[k];
      }
    },
    push(out, t, y, dw) {
      const a = at(t);
      exponent.fill(0);
      for (let i = 0; i < dw.length; i++) for (let k = 0; k < exponent.length; k++) exponent[k] += dw[i] * a[i + 1][k];
      action.flow(out, exponent, y);
    },
    jacobian: isPlain ? (out, t) => out.set(at(t)[0]) : undefined,
  };
}

function checkNoise(doing: string, noise: unknown, size: number): void {
  const isOneMatrix = Array.isArray(noise) && size > 1 && shapeOf(noise[0]).length === 1;
  if (Array.isArray(noise) && noise.length > 0 && !isOneMatrix) return;
  const given = isOneMatrix ? "one matrix" : Array.isArray(noise) ? "empty" : describeValue(noise);
  throw new TypeError(
    `Cannot ${doing}: noise is ${given}, but must be a list with a matrix for each Wiener process, as in noise: [A1]`,
  );
}

/**
 * The equation dy = a₀(t)y dt + Σ aᵢ(t)y dWᵢ for a vector or a matrix y, read as Itô's or as Stratonovich's.
 *
 * The matrices are held densely, even if they are given as operators. The actions "mobius" and "conjugate" need
 * Stratonovich's reading. On a span that runs backwards, Itô's integral takes each step's state at the step's start,
 * which is then the later time.
 *
 * @example
 * ```ts
 * import { brownianPath, linearSde, solve } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const geometric = linearSde({ drift: [[0.1]], noise: [[[0.4]]], calculus: "ito", y0: [1], span: [0, 1] });
 * const path = brownianPath({ seed: 7, span: [0, 1] });
 * const exact = Math.exp(0.1 - 0.4 ** 2 / 2 + 0.4 * path.at(1).get(0));
 * assert(Math.abs(solve(geometric, { path, steps: 10 }).final.get(0) - exact) < 1e-13);
 * ```
 */
export function linearSde<Y extends ArrayInput = RealInput, P extends ParameterValues = ParameterValues>(
  spec: LinearSdeSpec<Y, ArrayOf<Y>, P>,
): LinearSde<ArrayOf<Y>> {
  checkArguments("linearSde", arguments, 1);
  const doing = "build linearSde";
  const opened = openSpec("linearSde", linearSde, spec, ["drift", "noise", "calculus", "y0", "span", "action"]);
  const basics = problemBasics<ArrayOf<Y>>("linearSde", opened), { drift, noise } = opened;
  const calculus = checkChoice<Calculus>(doing, "calculus", opened.calculus, ["ito", "stratonovich"]);
  const action = checkChoice<ActionName>(doing, "action", opened.action ?? "left", ["left", "conjugate", "mobius"]);
  if (calculus === "ito" && action !== "left") {
    throw new TypeError(
      `Cannot ${doing}: the action "${action}" needs calculus "stratonovich", since Itô's solution is not moved by ` +
        "the group. Convert the drift; with additive noise the two readings agree",
    );
  }
  const start = action === "left" ? stateFor(drift, basics.start) : basics.start;
  const size = generatorSize(doing, action, start), layout = { shape: [size, size], complex: start.complex };
  checkNoise(doing, noise, size);
  checkDenseSize("the drift", layout);
  const coefficients = [drift, ...noise].map((value, i) =>
    readCoefficient(value, i === 0 ? "drift" : `noise[${i - 1}]`, layout)
  );
  const constant = coefficients.every(({ constant }) => constant), direction = basics.span[1] < basics.span[0] ? -1 : 1;
  const form: LinearSdeForm = { start, size, action, calculus, coefficients, constant, direction };
  return {
    ...basics,
    stochastic: true,
    noiseDimension: noise.length,
    calculus,
    sdeForm: form,
    ...listing(...coefficients),
    defaultMethod: () => defaultSeriesMethod(form),
    sde: (context) => itoTerms(form, context),
    roughness: termRoughness,
  };
}
