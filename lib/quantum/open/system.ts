/** A Hamiltonian with its jump operators, and the generator of the motion between jumps. */
import { shapeOf } from "../../array/input.ts";
import type { ComplexArray } from "../../array/types.ts";
import type { Context } from "../../core/context.ts";
import type { OperatorSamples } from "../../linalg/operator/operator.ts";
import {
  bindByProducts,
  type Coefficient,
  declaredSize,
  type DenseGenerator,
  type MatrixCoefficient,
  type OperatorCoefficient,
} from "../../model/coefficient.ts";
import type { Parametric } from "../../model/formula.ts";
import { checkHermitian, MINUS_I, readHamiltonian } from "../../model/hamiltonian.ts";
import { mergeConstants, scaledTerms, sumOfOperators } from "../../model/operator_sum.ts";
import { listing } from "../../model/problem.ts";
import { sumOfTerms } from "../../model/sum_of_terms.ts";
import { bindFactors, type TermItem } from "../../model/terms.ts";
import { type Call, OF_TIME, peek, userFunction } from "../../model/user_function.ts";
import { type Jump, readJumps, sumOverJumps } from "./jumps.ts";

/** A sum of terms is tested at this many times when it is read, so that most mistakes show at once. */
const EARLY_CHECKS = 5;

/** A quantum system that is coupled to its surroundings. */
export interface OpenSystemSpec<P = undefined> extends Parametric<P> {
  /** The Hamiltonian, in any form that `schrodinger` takes. */
  H: MatrixCoefficient<ComplexArray, P>;
  /**
   * The jump operators L, each with the square root of its rate in it. One that depends on time is a sum of `terms`,
   * whose factors are amplitudes and not rates, or a function. The list may be empty.
   */
  jumps: readonly MatrixCoefficient<ComplexArray, P>[];
}

/** A checked system. */
export interface OpenSystem {
  /** The number of levels. */
  readonly size: number;
  /** The generator −iH, with the items of H. */
  readonly H: Coefficient;
  readonly jumps: readonly Jump[];
  /** The members of a problem that follow from its coefficients. */
  readonly listing: ReturnType<typeof listing>;
}

/** A generator that is put together from several coefficients. */
export type Composite = DenseGenerator & Pick<Coefficient, "items"> & { readonly operator: OperatorCoefficient };

/** The number of levels of a Hamiltonian whose formulas are placed. */
export function levelsOf(action: string, H: unknown, t: number): number {
  const value = typeof H === "function" ? peek(userFunction("H", H as Call, OF_TIME), t) : H;
  const levels = declaredSize(value) ?? shapeOf(value)[0];
  if (levels > 0) return levels;
  throw new TypeError(`Cannot ${action}: H must be a matrix, an operator, terms(), or a function that returns one`);
}

/** Reads a spec whose formulas are placed. The number of levels is that of y0 if it is given, and else that of H. */
export function readSystem(
  action: string,
  spec: { H: unknown; jumps: unknown },
  span: readonly [number, number],
  levels?: number,
): OpenSystem {
  const size = levels ?? levelsOf(action, spec.H, span[0]), H = readHamiltonian(spec.H, "H", size, span);
  const jumps = readJumps(action, spec.jumps, size, levels ? "y0" : "H");
  if (H.items) checkHermitian(H, span, EARLY_CHECKS);
  return { size, H, jumps, listing: listing(H, ...jumps.map(({ coefficient }) => coefficient)) };
}

/** A generator that is known by its products alone. */
export function byOperator(operator: OperatorCoefficient, constant: boolean): Composite {
  return { constant, operator, bind: (context) => bindByProducts(operator, true, context) };
}

/** The sum of these terms, which takes a sample of H with each of its own. That refuses H where it is not Hermitian. */
export function checkedTerms(H: Coefficient, items: readonly TermItem[]): Composite {
  const { size } = items[0], A = sumOfTerms(items, "H", { shape: [size, size], complex: true }), operator = A.operator!;
  if (H.constant) return { constant: A.constant, bind: A.bind, items, operator };
  return {
    constant: false,
    items,
    bind(context) {
      const sample = A.bind(context), check = H.operator!.samples(context, true, 1);
      return (out, t) => (check.take(0, t), sample(out, t));
    },
    operator: {
      size,
      work: operator.work,
      testsSamples: true,
      samples(context, complex, count) {
        const samples = operator.samples(context, complex, count), check = H.operator!.samples(context, true, 1);
        return { ...samples, take: (k, t) => (check.take(0, t), samples.take(k, t)) };
      },
    },
  };
}

/** K = −iH − ½ΣL†L, under which a state moves between its jumps. */
export function effectiveGenerator({ size, H, jumps }: OpenSystem): Composite {
  const loss = sumOverJumps(jumps, size, (A, B) => B.adjoint().times(A)), half = { re: -1 / 2, im: 0 };
  if (H.items && loss.items) {
    return checkedTerms(H, mergeConstants([...scaledTerms(H.items, MINUS_I), ...scaledTerms(loss.items, half)]));
  }
  return byOperator(sumOfOperators([[H.operator!, MINUS_I], [loss.operator!, half]]), H.constant && loss.constant);
}

/** Prepares the factors of the `items` of K. H is sampled too, and so tested, unless it is plainly Hermitian. */
export function bindEffectiveFactors(
  { H }: OpenSystem,
  items: readonly TermItem[],
  context: Context,
): (out: Float64Array, t: number) => void {
  const read = bindFactors(context, "H", items, true), plain = H.items!.every(({ operator }) => operator.hermitian);
  let check: OperatorSamples | undefined;
  return (out, t) => {
    if (!(read(out, t, 0) && plain) && !H.constant) (check ??= H.operator!.samples(context, true, 1)).take(0, t);
  };
}
