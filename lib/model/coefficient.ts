/** Coefficients that depend on time alone, in every form that users may give them. */
import { asComplex, copy, type Dense, denseIdentity, describeShape, sameShape, toView } from "../array/dense.ts";
import { parameterCount } from "../array/filling.ts";
import type { ArrayInput, InputFor, NumericArray } from "../array/types.ts";
import { alongAxis } from "../linalg/operator/actions.ts";
import { combine } from "../linalg/flat/combine.ts";
import {
  isOperator,
  isTimeOperator,
  type Operator,
  type OperatorSamples,
  type TimeOperator,
} from "../linalg/operator/operator.ts";
import { totalWork } from "../linalg/operator/operator_algebra.ts";
import { operatorToDense } from "../linalg/operator/operator_use.ts";
import { Callback, complexWithRealState, type Layout, readConstant, stopsOf, type TimeFunction } from "./callback.ts";
import type { Context } from "../core/context.ts";
import { functionSamples, returnedOperator, termSamples } from "./operator_samples.ts";
import { isTerms, readFactor, TermItem, type Terms } from "./terms.ts";

/** A matrix that may depend on time: a constant, an operator, a sum of `terms`, or a function that gives either. */
export type MatrixCoefficient<Kind extends NumericArray> =
  | InputFor<Kind>
  | Operator
  | TimeOperator
  | Terms
  | ((t: number, out: Kind) => ReturnType<TimeFunction<Kind>> | Operator);

/** Writes a coefficient's value at time t. */
export type Sampler = (out: Float64Array, t: number) => void;

/** A square coefficient as an operator. */
export interface OperatorCoefficient {
  readonly size: number;
  /** As in `Operator`. */
  readonly work?: number;
  /** True if the coefficient is −i times what the samples hold, and they are Hermitian. */
  readonly quantum?: boolean;
  /** Prepares `count` samples for one solve, for real or for complex vectors. */
  samples(context: Context, complex: boolean, count: number): OperatorSamples;
}

/** A checked coefficient. */
export interface Coefficient {
  /** Whether it is known not to depend on time. */
  readonly constant: boolean;
  /** The times at which it may jump. */
  readonly stops: readonly number[];
  /** Prepares its dense values for one solve. */
  bind(context: Context): Sampler;
  /** The same without a matrix. It is of use only if the coefficient is square. */
  readonly operator?: OperatorCoefficient;
  /** Its terms, if it is a constant or a sum of `terms`. */
  readonly items?: readonly TermItem[];
}

/** Multiplies a planar complex array by i·sign, in place. */
export function timesI(a: Float64Array, sign: number): Float64Array {
  for (let i = 0, size = a.length / 2; i < size; i++) {
    const re = a[i];
    a[i] = -sign * a[size + i];
    a[size + i] = sign * re;
  }
  return a;
}

/**
 * Samples Σ fₖ(t)·matricesₖ, with the factors of `items`. The matrices belong to the workspace. `whenComplex` sees each
 * value from the first complex factor on.
 */
export function bindTerms(
  items: readonly TermItem[],
  matrices: Float64Array[],
  name: string,
  complex: boolean,
  context: Context,
  whenComplex?: Sampler,
): Sampler {
  const { workspace } = context, count = items.length, factors = items.map(({ coefficient }) => coefficient);
  // The weights of Mₖ, and from the first complex factor on, those of iMₖ too.
  let weights = workspace.floats(count);

  function setUnusual(k: number, value: unknown, t: number): void {
    const { re, im } = readFactor(value, k, name, t, complex, context.diagnosing);
    if (im !== 0 && weights.length === count) {
      matrices.push(...matrices.map((matrix) => timesI(workspace.copy(matrix), 1)));
      weights = workspace.copy([...weights, ...factors.map(() => 0)]);
    }
    weights[k] = re;
    if (weights.length > count) weights[count + k] = im;
  }

  return (out, t) => {
    const time = context.inside(t), plain = !context.diagnosing;
    for (let k = 0; k < count; k++) {
      const factor = factors[k], value = typeof factor === "function" ? factor(time) : factor;
      if (plain && typeof value === "number" && weights.length === count) weights[k] = value;
      else setUnusual(k, value, t);
    }
    combine(out, weights, matrices);
    if (weights.length > count) whenComplex?.(out, t);
  };
}

/** Copies of the terms' matrices in the workspace. */
export function termMatrices(items: readonly TermItem[], complex: boolean, { workspace }: Context): Float64Array[] {
  return items.map(({ matrix }) => workspace.copy((complex ? asComplex(matrix) : matrix).data));
}

/** The coefficient Σ fₖ(t)·Mₖ. */
export function sumOfTerms(items: readonly TermItem[], name: string, { shape, complex }: Layout): Coefficient {
  return {
    constant: items.every(({ coefficient }) => typeof coefficient !== "function"),
    stops: items.flatMap(({ coefficient }) => stopsOf(coefficient)),
    items,
    bind: (context) => bindTerms(items, termMatrices(items, complex, context), name, complex, context),
    operator: {
      size: shape[0],
      get work() {
        return totalWork(items.map(({ operator }) => operator));
      },
      samples: (context, complexVectors, count) => termSamples(context, name, items, !complex, complexVectors, count),
    },
  };
}

/** Dense values of an operator, from its products with the unit vectors. */
export function bindByProducts(operator: OperatorCoefficient, complex: boolean, context: Context): Sampler {
  const { size } = operator, { workspace } = context, samples = operator.samples(context, complex, 1);
  const value = samples.combination(false), one = Float64Array.of(1);
  const columns = alongAxis(workspace, value, [1, size, size], complex);
  const unit = workspace.copy(denseIdentity(size, complex).data);
  return (out, t) => {
    samples.take(0, t);
    value.set(one);
    columns.apply(out, unit);
  };
}

function readFunction(call: (t: number, out?: never) => unknown, name: string, layout: Layout): Coefficient {
  // A function that takes no `out` may return an operator.
  const converting = (t: number, out: never) => {
    const value = call(t, out), operator = returnedOperator(value, name, t, layout);
    return operator ? toView(operatorToDense(operator)) : value;
  };
  return {
    constant: false,
    stops: stopsOf(call),
    bind(context) {
      const given = call.length > 1
        ? call
        : Object.defineProperty(converting, "length", { value: parameterCount(call) });
      const callback = new Callback(context, name, given, layout);
      return (out, t) => copy(out, callback.at(t));
    },
    operator: {
      size: layout.shape[0],
      samples: (context, complex, count) => functionSamples(context, name, call, layout, complex, count),
    },
  };
}

/** The order of a coefficient that is an operator or a sum of terms. */
export function declaredSize(value: unknown): number | undefined {
  return isTerms(value) || isOperator(value) || isTimeOperator(value) ? value.size : undefined;
}

/** Checks a coefficient as far as that is possible before the solve. Its values must have the given layout. */
export function readCoefficient(
  value: MatrixCoefficient<never> | ArrayInput,
  name: string,
  layout: Layout,
): Coefficient {
  if (typeof value === "function") return readFunction(value as () => unknown, name, layout);
  const size = declaredSize(value);
  if (size === undefined) {
    const matrix = readConstant(value as ArrayInput, name, layout);
    const bind = (): Sampler => (out) => copy(out, matrix.data);
    return { ...sumOfTerms([new TermItem(withoutZeroPart(matrix), 1)], name, layout), bind };
  }
  if (!sameShape([size, size], layout.shape)) {
    throw new TypeError(`Cannot solve: ${name} is ${size}×${size}, but y0 needs ${describeShape(layout.shape)}`);
  }
  const items = isTerms(value) ? value.items : isOperator(value) ? [new TermItem(value, 1)] : undefined;
  const operator = value as TimeOperator;
  if (!layout.complex && (items ?? [operator]).some(({ complex }) => complex)) throw complexWithRealState(name);
  if (items) return sumOfTerms(items, name, layout);
  return {
    constant: operator.constant ?? false,
    stops: operator.stops ?? [],
    bind: (context) => bindByProducts(operator, layout.complex, context),
    operator: {
      size,
      work: operator.work,
      samples(context, complex, count) {
        const samples = operator.samples(context, complex, count);
        return {
          complexWeights: samples.complexWeights,
          isHermitian: (k) => operator.hermitian || (samples.isHermitian?.(k) ?? false),
          take: (k, t) => samples.take(k, context.inside(t)),
          combination: (complexWeights) => samples.combination(complexWeights),
        };
      },
    },
  };
}

/** A complex array with no imaginary part as a real one, whose products cost half. */
function withoutZeroPart(array: Dense): Dense {
  const { shape, complex, data } = array, size = data.length / 2;
  return complex && !data.subarray(size).some(Boolean)
    ? { shape, complex: false, data: data.subarray(0, size) }
    : array;
}
