/** Dense coefficients that depend on time alone, in every form that users may give them. */
import { describeValue } from "../array/checks.ts";
import { asComplex, copy, describeShape, sameShape } from "../array/dense.ts";
import type { ArrayInput, InputFor, NumericArray } from "../array/types.ts";
import { combine } from "../linalg/combine.ts";
import {
  Callback,
  complexWithRealState,
  type Layout,
  readConstant,
  stopsOf,
  type TimeFunction,
} from "../solve/callback.ts";
import { type Context, StepFailure } from "../solve/context.ts";
import { isScalar, isTerms, type Terms } from "./terms.ts";

/** A matrix that may depend on time: a constant, a function, or a sum of `terms`. */
export type MatrixCoefficient<Kind extends NumericArray> = InputFor<Kind> | TimeFunction<Kind> | Terms;

/** Writes a coefficient's value at time t. */
export type Sampler = (out: Float64Array, t: number) => void;

/** A checked coefficient. */
export interface Coefficient {
  /** Whether it is known not to depend on time. */
  readonly constant: boolean;
  /** The times at which it may jump. */
  readonly stops: readonly number[];
  /** Prepares it for one solve. */
  bind(context: Context): Sampler;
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

function bindTerms({ items }: Terms, name: string, complex: boolean, context: Context): Sampler {
  const { workspace } = context, count = items.length, factors = items.map(({ coefficient }) => coefficient);
  const matrices = items.map(({ matrix }) => workspace.copy((complex ? asComplex(matrix) : matrix).data));
  // The weights of Mₖ, and from the first complex factor on, those of iMₖ too.
  let weights = workspace.floats(count);

  function setUnusual(k: number, value: unknown, t: number): void {
    const label = `the factor of term ${k} of ${name}(${t})`;
    if (!isScalar(value)) {
      throw new TypeError(`Cannot solve: ${label} is ${describeValue(value)}, but must be a number`);
    }
    const { re, im } = typeof value === "number" ? { re: value, im: 0 } : value;
    if (context.diagnosing && !Number.isFinite(re + im)) throw new StepFailure(`${label} is ${re + im}`);
    if (im !== 0 && !complex) throw complexWithRealState(label);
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
  };
}

/** Checks a coefficient as far as that is possible before the solve. Its values must have the given layout. */
export function readCoefficient(
  value: MatrixCoefficient<never> | ArrayInput,
  name: string,
  layout: Layout,
): Coefficient {
  if (isTerms(value)) {
    const shape = [value.size, value.size];
    if (!sameShape(shape, layout.shape)) {
      throw new TypeError(
        `Cannot solve: ${name} is ${describeShape(shape)}, but y0 needs ${describeShape(layout.shape)}`,
      );
    }
    if (!layout.complex && value.items.some(({ matrix }) => matrix.complex)) throw complexWithRealState(name);
    return {
      constant: value.items.every(({ coefficient }) => typeof coefficient !== "function"),
      stops: value.stops,
      bind: (context) => bindTerms(value, name, layout.complex, context),
    };
  }
  if (typeof value !== "function") {
    const { data } = readConstant(value, name, layout);
    return { constant: true, stops: [], bind: () => (out) => copy(out, data) };
  }
  return {
    constant: false,
    stops: stopsOf(value),
    bind(context) {
      const callback = new Callback(context, name, value, layout);
      return (out, t) => copy(out, callback.at(t));
    },
  };
}
