/** The one door for coefficients: each form that users may give becomes a `Coefficient`. */
import { copy, type Dense, denseIdentity, doublesOf } from "../array/dense.ts";
import type { ArrayInput, InputFor, NumericArray } from "../array/types.ts";
import { alongAxis } from "../linalg/operator/actions.ts";
import { isOperator, isTimeOperator, type Operator, type TimeOperator } from "../linalg/operator/operator.ts";
import { Callback, checkOperator, readConstant, type TimeFunction } from "./callback.ts";
import type { Context } from "../core/context.ts";
import { functionSamples } from "./operator_samples.ts";
import { isTerms, TermItem, type Terms } from "./terms.ts";
import {
  type Call,
  type Layout,
  neverReadsTime,
  OF_TIME,
  stopsOf,
  type UserFunction,
  userFunction,
} from "./user_function.ts";
import type { Probe } from "../core/contracts.ts";
import type { TimeFormula } from "./formula.ts";
import { type Placed, placedOf } from "./placed_formula.ts";
import { compiledCoefficient } from "./compiled_coefficient.ts";
import type { Coefficient, DenseGenerator, OperatorCoefficient, Sampler } from "./contracts.ts";
import { sumOfTerms } from "./sum_of_terms.ts";
import type { BoundOperator } from "../linalg/operator/bound_operator.ts";

export type { Coefficient, DenseGenerator, OperatorCoefficient, Sampler };

/** A matrix that may depend on time: a constant, an operator, a sum of `terms`, or a function that gives either. */
export type MatrixCoefficient<Kind extends NumericArray, P = undefined> =
  | InputFor<Kind>
  | TimeFormula<P, InputFor<Kind>>
  | Operator
  | TimeOperator
  | Terms
  | ((t: number, out: Kind) => ReturnType<TimeFunction<Kind>> | Operator);

/** Beyond this order, a function that may return an operator is probed by a product. */
const LARGEST_PROBED = 16;

/** An operator at one time after another. `at` brings `value` to the time t, and returns it. */
export function bindOperator(
  operator: OperatorCoefficient,
  complex: boolean,
  context: Context,
): { readonly value: BoundOperator; at(t: number): BoundOperator } {
  const samples = operator.samples(context, complex, 1);
  const value = samples.combination(false);
  const one = Float64Array.of(1);
  function at(t: number): BoundOperator {
    samples.take(0, t);
    value.set(one);
    return value;
  }
  return { value, at };
}

/** Dense values of an operator, from its products with the unit vectors. */
export function bindByProducts(operator: OperatorCoefficient, complex: boolean, context: Context): Sampler {
  const { size } = operator, { workspace } = context;
  const { value, at } = bindOperator(operator, complex, context);
  const columns = alongAxis(workspace, value, [1, size, size], complex);
  const unit = workspace.copy(denseIdentity(size, complex).data);
  return (out, t) => {
    at(t);
    columns.apply(out, unit);
  };
}

/** The product of an operator with a fixed vector that has no symmetry. */
function probeByProduct(operator: OperatorCoefficient, complex: boolean, context: Context): Probe {
  const { at } = bindOperator(operator, complex, context);
  const [x, image] = context.workspace.several(2, (complex ? 2 : 1) * operator.size);
  x.forEach((_, i) => x[i] = 1.5 + Math.sin(i * i));
  return (t) => {
    at(t).apply(image, x);
    return image;
  };
}

function readFunction(source: UserFunction, layout: Layout): Coefficient {
  const { name, signature, convention } = source, { shape: [size, columns], complex } = layout;
  const dependsOn = { t: "t" in signature || "time" in signature, y: "y" in signature };
  const plain = signature.t && Object.keys(signature).length === 2;
  const operator: OperatorCoefficient | undefined = dependsOn.y ? undefined : {
    size,
    samples: (context, complex, count) => functionSamples(context, source, layout, complex, count),
  };
  return {
    name,
    layout,
    source,
    dependsOn,
    operator,
    constant: false,
    stops: stopsOf(source.call),
    bind(context) {
      const callback = new Callback(context, source, layout);
      if (!dependsOn.y) return (out, t) => copy(out, callback.at(t));
      if (plain) return (out, t, y) => copy(out, callback.atState(t, y!));
      return (out, t, y, first, second) => {
        callback.show(first, second);
        copy(out, callback.atState(t, y!));
      };
    },
    probe: neverReadsTime(source) ? undefined : (context) => {
      if (operator && convention !== "fills" && size === columns && size > LARGEST_PROBED) {
        return probeByProduct(operator, complex, context);
      }
      const callback = new Callback(context, source, layout);
      if (!dependsOn.y) return (t) => callback.at(t);
      return (t, y, h) => (callback.show(h, h), callback.atState(t, y));
    },
  };
}

/** The order of a coefficient that is an operator or a sum of terms. */
export function declaredSize(value: unknown): number | undefined {
  return isTerms(value) || isOperator(value) || isTimeOperator(value) ? value.size : undefined;
}

function readPlaced(placed: Placed, source: UserFunction, layout: Layout): Coefficient {
  const closure = readFunction(source, layout), compiled = compiledCoefficient(placed, source, layout);
  if (compiled.dependsOn.t || closure.dependsOn.y) return { ...closure, ...compiled };
  const { program, nodes } = compiled;
  return { ...readCoefficient(placed.call(placed.scope.span[0]), source.name, layout), program, nodes };
}

/**
 * Checks a coefficient as far as that is possible before the solve. Its values must have the given layout, and a
 * function takes the arguments of `signature`.
 */
export function readCoefficient(value: unknown, name: string, layout: Layout, signature = OF_TIME): Coefficient {
  if (typeof value === "function") {
    const source = userFunction(name, value as Call, signature), placed = placedOf(value);
    return placed ? readPlaced(placed, source, layout) : readFunction(source, layout);
  }
  const size = declaredSize(value);
  if (size === undefined) {
    const matrix = readConstant(value as ArrayInput, name, layout);
    const bind = (): Sampler => (out) => copy(out, matrix.data);
    return { ...sumOfTerms([new TermItem(withoutZeroPart(matrix), 1)], name, layout), bind };
  }
  const items = isTerms(value) ? value.items : isOperator(value) ? [new TermItem(value, 1)] : undefined;
  const given = value as TimeOperator;
  checkOperator(name, { size, complex: (items ?? [given]).some(({ complex }) => complex) }, layout);
  if (items) return sumOfTerms(items, name, layout);
  const operator: OperatorCoefficient = {
    size,
    work: given.work,
    samples(context, complex, count) {
      const samples = given.samples(context, complex, count);
      return {
        complexWeights: samples.complexWeights,
        isHermitian: (k) => given.hermitian || (samples.isHermitian?.(k) ?? false),
        take: (k, t) => samples.take(k, context.inside(t)),
        combination: (complexWeights) => samples.combination(complexWeights),
      };
    },
  };
  return {
    name,
    layout,
    operator,
    constant: given.constant ?? false,
    dependsOn: { t: !given.constant, y: false },
    stops: stopsOf(given),
    bind: (context) => bindByProducts(operator, layout.complex, context),
    probe: (context) => probeByProduct(operator, layout.complex, context),
  };
}

/** The same for a coefficient that may be left out. */
export function readOptional(...args: Parameters<typeof readCoefficient>): Coefficient | undefined {
  return args[0] === undefined ? undefined : readCoefficient(...args);
}

/** Binds a coefficient whose values count as evaluations. */
export function bindCounted(coefficient: DenseGenerator, context: Context): Sampler {
  const sample = coefficient.bind(context), { stats } = context;
  return (out, t, y) => {
    stats.evaluations++;
    sample(out, t, y);
  };
}

/** Binds a function of t. Its value is valid until the next call, and is evaluated again only when t changes. */
export function bindLatest({ bind, layout, constant }: Coefficient, context: Context): (t: number) => Float64Array {
  const sample = bind(context), value = context.workspace.floats(doublesOf(layout));
  let last = NaN;
  return (t) => {
    const time = constant ? 0 : context.inside(t);
    if (time !== last || context.diagnosing) sample(value, t), last = time;
    return value;
  };
}

/** A complex array with no imaginary part as a real one, whose products cost half. */
function withoutZeroPart(array: Dense): Dense {
  const { shape, complex, data } = array, size = data.length / 2;
  return complex && !data.subarray(size).some(Boolean)
    ? { shape, complex: false, data: data.subarray(0, size) }
    : array;
}
