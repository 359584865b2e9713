/** Reads jump operators, and forms the sums over them that are quadratic in each. */
import { describeValue } from "../../array/checks.ts";
import { zeros } from "../../array/dense.ts";
import type { Complex } from "../../array/types.ts";
import { plainContext } from "../../core/context.ts";
import { buildProgram } from "../../formula/graph/program.ts";
import { isOperator, type Operator } from "../../linalg/operator/operator.ts";
import { entriesOf, weightedSum } from "../../linalg/operator/operator_algebra.ts";
import { type OperatorInput, toOperator } from "../../linalg/operator/operator_use.ts";
import { SparseMatrix } from "../../linalg/operator/sparse_matrix.ts";
import { checkOperator } from "../../model/callback.ts";
import { type Coefficient, declaredSize, readCoefficient, type Sampler } from "../../model/coefficient.ts";
import { addProduct, factorNodes } from "../../model/graphs.ts";
import { asComplexNumber, mergeConstants } from "../../model/operator_sum.ts";
import type { Examined } from "../../model/placed_formula.ts";
import { sumOfTerms } from "../../model/sum_of_terms.ts";
import { isTerms, readFactor, TermItem } from "../../model/terms.ts";
import { peek } from "../../model/user_function.ts";

/** A checked jump operator. */
export interface Jump {
  readonly coefficient: Coefficient;
  /** Its terms, all with sparse matrices, unless it is a function of time. */
  readonly items?: readonly TermItem[];
  /** Its value at a time. */
  at(t: number): SparseMatrix;
}

/** An operator that is linear in A, and in the conjugate of B. */
export type PairForm = (A: SparseMatrix, B: SparseMatrix) => Operator;

/** The operator of this order that is zero. */
export function zeroOperator(size: number): SparseMatrix {
  return SparseMatrix.collect(size, false, () => {});
}

/** The sum of operators of this order, of which there may be none. */
export function plainSum(operators: readonly Operator[], size: number): Operator {
  return operators.length > 0
    ? weightedSum(operators, operators.map(() => 1), operators.map(() => 0))
    : zeroOperator(size);
}

function factorAt({ coefficient }: TermItem, name: string, t: number): Complex {
  if (typeof coefficient !== "function") return asComplexNumber(coefficient);
  return readFactor(coefficient(t), () => `a factor of ${name}(${t})`, true, true);
}

/** The value at time t of the sum of terms called `name`, whose operators all know their entries. */
export function sparseSumAt(items: readonly TermItem[], name: string, t: number): SparseMatrix {
  const factors = items.map((item) => factorAt(item, name, t));
  return SparseMatrix.sum(
    items.map(({ operator }) => operator),
    factors.map(({ re }) => re),
    factors.map(({ im }) => im),
  );
}

function valuesOfFunction(action: string, coefficient: Coefficient): Jump["at"] {
  const { name, layout, source } = coefficient;
  let dense: { sample: Sampler; value: ReturnType<typeof zeros> } | undefined;
  return (t) => {
    const given = dense ? undefined : peek(source!, t);
    if (isOperator(given)) return checkOperator(`${name}(${t})`, given, layout), entriesOf(given, name, action);
    dense ??= { sample: coefficient.bind(plainContext()), value: zeros(layout.shape, true) };
    dense.sample(dense.value.data, t);
    return SparseMatrix.fromDense(dense.value);
  };
}

function readJump(action: string, given: unknown, name: string, n: number, sizer: string): Jump {
  const varies = typeof given === "function" || isTerms(given);
  const value = varies ? given : toOperator(given as OperatorInput, name, action), size = declaredSize(value) ?? n;
  if (size !== n) throw new TypeError(`Cannot ${action}: ${name} is ${size}×${size}, but ${sizer} needs ${n}×${n}`);
  const coefficient = readCoefficient(value, name, { shape: [n, n], complex: true });
  if (!coefficient.items) return { coefficient, at: valuesOfFunction(action, coefficient) };
  const items = mergeConstants(
    coefficient.items.map((item) =>
      new TermItem(entriesOf(item.operator, name, action), item.coefficient, item.formula)
    ),
  );
  return { coefficient, items, at: (t) => sparseSumAt(items, name, t) };
}

/** Checks the list `jumps` of a system of n levels, a number that comes from what is called `sizer`. */
export function readJumps(action: string, jumps: unknown, n: number, sizer: string): Jump[] {
  if (!Array.isArray(jumps)) {
    throw new TypeError(`Cannot ${action}: jumps is ${describeValue(jumps)}, but must be a list, as in [L]`);
  }
  return jumps.map((jump, k) => {
    if (Array.isArray(jump) && jump.length === 2 && typeof jump[1] === "function") {
      throw new TypeError(
        `Cannot ${action}: jumps[${k}] is a pair. For an operator with a factor, write terms([L, f])`,
      );
    }
    return readJump(action, jump, `jumps[${k}]`, n, sizer);
  });
}

/** The formula of a·conj(b), if each factor is a formula or a number, and one is a formula. */
function productFormula(a: TermItem, b: TermItem): Examined | undefined {
  const formulas = [a, b].flatMap(({ formula }) => formula ?? []);
  const opaque = ({ coefficient, formula }: TermItem) => typeof coefficient === "function" && !formula;
  if (formulas.length === 0 || opaque(a) || opaque(b)) return undefined;
  const program = buildProgram([1, formulas[0].reading.inputs[1].length], (graph, [t], parameters) => {
    const [[p, q], [r, s]] = [a, b].map((item) => factorNodes(graph, item, t, parameters));
    const product = [graph.zero, graph.zero];
    addProduct(graph, product, 0, p, q, r, graph.neg(s));
    return product;
  });
  const fixed = formulas.flatMap(({ reading }) => reading.fixed);
  return {
    reading: { ...program, shape: [], complex: true, fixed },
    reads: [0, 1].map((k) => formulas.some(({ reads }) => reads[k])),
    stops: formulas.flatMap(({ stops }) => stops),
  };
}

/** The term form(A, B) with the factor a·conj(b), from the terms a·A and b·B of one jump operator. */
function pairTerm(a: TermItem, b: TermItem, name: string, form: PairForm): TermItem {
  function factor(t: number): number | Complex {
    const f = factorAt(a, name, t), g = a === b ? f : factorAt(b, name, t);
    const re = f.re * g.re + f.im * g.im, im = f.im * g.re - f.re * g.im;
    return im === 0 ? re : { re, im };
  }
  const varies = [a, b].some(({ coefficient }) => typeof coefficient === "function");
  const operator = form(a.operator as SparseMatrix, b.operator as SparseMatrix);
  return new TermItem(operator, varies ? factor : factor(0), productFormula(a, b));
}

/**
 * Σ form(L, L) over the jump operators, of order `size`, or the linear map `lift` of that sum. It is a sum of terms
 * unless one of the operators is a function.
 */
export function sumOverJumps(
  jumps: readonly Jump[],
  size: number,
  form: PairForm,
  lift = (sum: Operator) => sum,
): Coefficient {
  const order = lift(zeroOperator(size)).size, layout = { shape: [order, order], complex: true };
  if (jumps.every(({ items }) => items)) {
    const pairs = jumps.flatMap(({ items, coefficient: { name } }) =>
      items!.flatMap((a) => items!.map((b) => pairTerm(a, b, name, form)))
    );
    const merged = mergeConstants(pairs.length > 0 ? pairs : [new TermItem(zeroOperator(size), 1)]);
    return sumOfTerms(
      merged.map((item) => new TermItem(lift(item.operator), item.coefficient, item.formula)),
      "jumps",
      layout,
    );
  }
  const valueAt = (t: number) => lift(plainSum(jumps.map(({ at }) => at(t)).map((L) => form(L, L)), size));
  return readCoefficient(valueAt, "jumps", layout);
}
