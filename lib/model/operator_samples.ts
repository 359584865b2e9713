/** Sums of terms and users' functions as time-dependent operators. */
import { describeShape } from "../array/dense.ts";
import { SumAction } from "../linalg/operator/actions.ts";
import { Discs, pointEnclosure } from "../linalg/operator/enclosure.ts";
import { encloseDense, FullAction } from "../linalg/operator/full_operator.ts";
import type { BoundOperator } from "../linalg/operator/bound_operator.ts";
import type { Combination, Operator, OperatorSamples } from "../linalg/operator/operator.ts";
import { weightedSum } from "../linalg/operator/operator_algebra.ts";
import { addScaled } from "../linalg/flat/vector.ts";
import { Callback, returnedOperator } from "./callback.ts";
import type { Context } from "../core/context.ts";
import { watchSharing } from "./shared_operator.ts";
import { bindFactors, type TermItem } from "./terms.ts";
import { type Layout, peek, type UserFunction } from "./user_function.ts";

/** A sum of weights that is this small beside its parts is a zero that rounding has hidden. */
const CANCELLED = 8 * Number.EPSILON;

/** A combination that is `current`, which `set` may replace. */
function delegate(set: (weights: Float64Array, imaginary?: Float64Array) => BoundOperator): Combination {
  let current: BoundOperator;
  return {
    get enclosure() {
      return current.enclosure;
    },
    set: (weights, imaginary) => void (current = set(weights, imaginary)),
    apply: (out, x) => current.apply(out, x),
  };
}

/** Σ fᵢ(t)Mᵢ. A sample is a list of numbers, and a combination costs no more than one product with each Mᵢ. */
export function termSamples(
  context: Context,
  name: string,
  items: readonly TermItem[],
  realState: boolean,
  complex: boolean,
  count: number,
): OperatorSamples {
  const actions = items.map(({ operator }) => operator.bind(context, complex)), terms = items.length;
  const evaluate = bindFactors(context, name, items, !realState), factors = new Float64Array(2 * count * terms);
  return {
    complexWeights: true,
    take: (k, t) => void evaluate(factors, t, 2 * k * terms),
    isHermitian: (k) => items.every(({ operator }, i) => operator.hermitian && factors[(2 * k + 1) * terms + i] === 0),
    combination() {
      const sum = new SumAction(context.workspace, actions);
      const set = (weights: Float64Array, imaginary?: Float64Array) => {
        for (let i = 0; i < terms; i++) {
          let a = 0, b = 0, size = 0;
          for (let k = 0, at = i; k < count; k++, at += 2 * terms) {
            const c = weights[k], d = imaginary ? imaginary[k] : 0;
            if (c === 0 && d === 0) continue;
            const re = factors[at], im = factors[at + terms];
            a += c * re - d * im;
            b += c * im + d * re;
            size += (Math.abs(c) + Math.abs(d)) * (Math.abs(re) + Math.abs(im));
          }
          sum.re[i] = Math.abs(a) < CANCELLED * size ? 0 : a;
          sum.im[i] = Math.abs(b) < CANCELLED * size ? 0 : b;
        }
        sum.update();
      };
      return Object.assign(sum, { set });
    },
  };
}

/** A function that gives matrices of this layout, or operators, as it pleases. */
export function functionSamples(
  context: Context,
  source: UserFunction,
  layout: Layout,
  complex: boolean,
  count: number,
): OperatorSamples {
  const { workspace } = context, [n] = layout.shape, { name, call, convention } = source;
  const operators = new Array<Operator | undefined>(count).fill(undefined), matrices: Float64Array[] = [];
  // Room for a matrix is taken only once the function shows that it needs it.
  let callback: Callback | undefined, pending: unknown, discs: Discs | undefined, work: number | undefined;
  const relay = { ...source, call: (t: unknown, out: unknown) => pending ?? call(t, out) };
  // A single sample is used up before the next is taken.
  const watch = count > 1 ? watchSharing(context, name, complex) : undefined;

  function take(k: number, t: number): void {
    pending = convention === "returns" || !callback ? peek(source, context.inside(t)) : undefined;
    const operator = operators[k] = returnedOperator(pending, name, t, layout);
    watch?.(operator, t);
    work = operator ? operator.work : n * n;
    if (operator) return;
    const value = (callback ??= new Callback(context, relay, checkDenseSize(name, layout))).at(t);
    (matrices[k] ??= workspace.floats((complex ? 2 : 1) * n * n)).set(value);
  }

  function combination(): Combination {
    const scratch = workspace.child(), both = new SumAction(workspace, [], 2);
    let full: FullAction | undefined;
    both.re.fill(1);
    return delegate((weights, imaginary) => {
      const parts: Operator[] = [], re: number[] = [], im: number[] = [];
      both.parts.length = 0;
      for (let k = 0; k < count; k++) {
        const a = weights[k], b = imaginary ? imaginary[k] : 0, operator = operators[k];
        if (a === 0 && b === 0) continue;
        if (operator) parts.push(operator), re.push(a), im.push(b);
        else {
          full ??= new FullAction(workspace.floats(matrices[k].length), n, pointEnclosure());
          if (both.parts.length === 0) both.parts.push(full), full.matrix.fill(0);
          addScaled(full.matrix, a, b, matrices[k]);
        }
      }
      if (both.parts.length > 0) encloseDense(full!.matrix, n, discs ??= new Discs(n), full!.enclosure);
      scratch.release();
      const host = { workspace: scratch, stats: context.stats, diagnosing: context.diagnosing };
      if (parts.length > 0) both.parts.push(weightedSum(parts, re, im).bind(host, complex));
      return both.update();
    });
  }

  return {
    take,
    combination,
    work: () => work,
    complexWeights: true,
    isHermitian: (k) => operators[k]?.hermitian ?? false,
  };
}

/** The largest order of a dense generator, of which a step holds about thirty. */
const DENSE_LIMIT = 4096;

/** Returns the layout of a generator, unless it is too large to be dense. */
export function checkDenseSize(name: string, layout: Layout): Layout {
  if (layout.shape[0] <= DENSE_LIMIT || layout.shape[0] !== layout.shape[1]) return layout;
  throw new RangeError(
    `Cannot solve: ${name} would be a dense ${describeShape(layout.shape)} matrix, and the limit is ${DENSE_LIMIT} ` +
      'rows. Give it as an operator, such as sparse(), with the action "left", and use commutatorFree() or magnus()',
  );
}
