/**
 * A Hermitian ρ as the one real matrix R = Re ρ + Im ρ, which halves the work of a step. A map G of matrices that keeps
 * them Hermitian becomes R ↦ (Re G)R + (Im G)Rᵀ.
 */
import { Context } from "../../core/context.ts";
import type { Field, FieldProblem, Method, Scheme } from "../../core/contracts.ts";
import { combine } from "../../linalg/flat/combine.ts";
import { addScaled, norm } from "../../linalg/flat/vector.ts";
import { SumAction } from "../../linalg/operator/actions.ts";
import type { Operator } from "../../linalg/operator/operator.ts";
import { kronOf, weightedSum } from "../../linalg/operator/operator_algebra.ts";
import { RowProduct, transposeReal } from "../../linalg/operator/row_product.ts";
import { SparseMatrix } from "../../linalg/operator/sparse_matrix.ts";
import { bindFactors, type TermItem } from "../../model/terms.ts";
import { scaledNorm } from "../../solve/stepping/norms.ts";
import { sumOverJumps, zeroOperator } from "./jumps.ts";
import { bindEffectiveFactors, effectiveGenerator, type OpenSystem } from "./system.ts";

/** A state that differs from its adjoint by less than this share is taken for Hermitian. */
const ROUNDING = 64 * Number.EPSILON;

/** The real and the imaginary part. */
function partsOf(M: SparseMatrix): SparseMatrix[] {
  return [0, 1].map((part) =>
    SparseMatrix.collect(M.size, false, (add) => M.forEach((i, j, re, im) => add(i, j, part ? im : re, 0)))
  );
}

/** The real part of A ⊗ conj(B), or its imaginary part. */
function gainPart(A: SparseMatrix, B: SparseMatrix, imaginary: boolean): Operator {
  const [p, q] = partsOf(A), [r, s] = partsOf(B);
  const products = (imaginary ? [[q, r, 1], [p, s, -1]] as const : [[p, r, 1], [q, s, 1]] as const)
    .filter(([left, right]) => left.count > 0 && right.count > 0);
  if (products.length === 0) return zeroOperator(A.size ** 2);
  const operators = products.map(([left, right]) => kronOf([left, right]));
  return weightedSum(operators, products.map(([, , sign]) => sign), products.map(() => 0));
}

/** The places at which any term has an entry, and the planar values of each term and of i times it at those places. */
function commonPattern(
  items: readonly TermItem[],
): { starts: Int32Array; columns: Int32Array; values: Float64Array[] } {
  const matrices = items.map(({ operator }) => operator.entries!());
  const { pattern } = SparseMatrix.collect(items[0].size, false, (add) => {
    for (const M of matrices) M.forEach((i, j) => add(i, j, 1, 0));
  }).compressed;
  const { starts, columns } = pattern, count = columns.length;
  const values = [false, true].flatMap((turned) =>
    matrices.map((M) => {
      const spread = new Float64Array(2 * count);
      M.forEach((i, j, re, im) => {
        const at = pattern.find(i, j);
        spread[at] = turned ? -im : re, spread[count + at] = turned ? re : im;
      });
      return spread;
    })
  );
  return { starts, columns, values };
}

/** Prepares R' = (Re K)R + (Im K)Rᵀ + ((Re K)Rᵀ − (Im K)R)ᵀ + the gain from the jumps, if the system is made of terms. */
function halfField(system: OpenSystem): ((context: Context) => Field) | undefined {
  const { size: n, jumps } = system, { items } = effectiveGenerator(system);
  if (!items?.every(({ operator }) => operator.entries)) return undefined;
  const { starts, columns, values } = commonPattern(items), count = columns.length;
  const gains = [false, true].map((part) => sumOverJumps(jumps, n * n, (A, B) => gainPart(A, B, part)).items!);
  const pairs = gains[0].length, constantK = items.every(({ coefficient }) => typeof coefficient !== "function");
  return (context) => {
    const { workspace, stats } = context;
    const stack = workspace.floats(2 * n * n), R = stack.subarray(0, n * n), T = stack.subarray(n * n);
    const mirrored = workspace.floats(n * n);
    const K = workspace.floats(2 * count);
    const terms = values.map((v) => workspace.copy(v));
    const [left, right] = [0, 1].map(() => new RowProduct(workspace, n, 2 * count, n));
    const readK = bindEffectiveFactors(system, items, context), factors = workspace.floats(2 * items.length);
    const readGains = bindFactors(context, "jumps", gains[0], true), weights = new Float64Array(2 * pairs);
    const actions = gains.flat().map(({ operator }) => operator.bind(context, false));
    const [onR, onT] = [0, 1].map(() => new SumAction(workspace, actions));
    const used = gains.flat().map(({ operator }) => Number(operator.work !== 0));
    let latest = NaN;

    function sample(t: number): void {
      readK(factors, t);
      combine(K, factors, terms);
      left.clear(), right.clear();
      for (let i = 0; i < n; i++) {
        for (let p = starts[i]; p < starts[i + 1]; p++) {
          const j = columns[p], re = K[p], im = K[count + p];
          left.push(j, re), left.push(n + j, im);
          right.push(n + j, re), right.push(j, -im);
        }
        left.endRow(), right.endRow();
      }
      readGains(weights, t, 0);
      for (let k = 0; k < pairs; k++) {
        const re = weights[k], im = weights[pairs + k];
        onR.re[k] = re * used[k], onR.re[pairs + k] = -im * used[pairs + k];
        onT.re[k] = im * used[k], onT.re[pairs + k] = re * used[pairs + k];
      }
    }

    return (out, t, y) => {
      stats.evaluations++, stats.products++;
      const time = constantK ? 0 : context.inside(t);
      if (time !== latest || context.diagnosing) sample(t), latest = time;
      R.set(y);
      transposeReal(T, R, n);
      left.apply(out, stack);
      right.apply(mirrored, stack);
      transposeReal(out, mirrored, n, true);
      onR.add(out, R, 1, 0);
      onT.add(out, T, 1, 0);
    };
  };
}

/** The steps of an explicit method on R, which take and give ρ. A state that is not Hermitian takes steps of its own. */
function halfScheme(method: Method<FieldProblem>, problem: FieldProblem, field: Field, context: Context): Scheme {
  const { workspace, settings, stats } = context, [n] = problem.start.shape, size = n * n;
  const [from, to, estimate, inside, mirrored] = workspace.several(5, size);
  const start = { shape: [n, n], complex: false, data: from };
  const errorNorm = scaledNorm("rms", start, { rtol: settings.rtol, atol: settings.atol });
  const half = method.prepare(
    { ...problem, start, program: undefined, field: () => field },
    new Context(workspace, { ...settings, errorNorm }, stats),
  );
  let whole: Scheme | undefined, current: Scheme | undefined, restarted = true;

  function pack(R: Float64Array, rho: Float64Array): void {
    combine(R, [1, 1], [rho.subarray(0, size), rho.subarray(size)]);
  }
  function unpack(rho: Float64Array, R: Float64Array): void {
    transposeReal(mirrored, R, n);
    combine(rho.subarray(0, size), [1 / 2, 1 / 2], [R, mirrored]);
    combine(rho.subarray(size), [1 / 2, -1 / 2], [R, mirrored]);
  }
  function schemeFor(y: Float64Array, scratch: Float64Array): Scheme {
    unpack(scratch, from);
    addScaled(scratch, -1, 0, y);
    return norm(scratch) <= ROUNDING * norm(y) ? half : whole ??= method.prepare(problem, context);
  }

  return {
    errorPower: half.errorPower,
    step(t, h, y, out, error) {
      pack(from, y);
      if (restarted) current = schemeFor(y, out), restarted = false;
      if (current !== half) return current!.step(t, h, y, out, error);
      half.step(t, h, from, to, error && estimate);
      unpack(out, to);
      if (error) unpack(error, estimate);
    },
    accept: () => current!.accept!(),
    restart() {
      current?.restart?.();
      restarted = true;
    },
    interpolant(t, h, y, out, end) {
      if (current !== half) return current!.interpolant!(t, h, y, out, end);
      const read = half.interpolant!(t, h, from, to, end)!;
      return (rho, time) => (read(inside, time), unpack(rho, inside));
    },
  };
}

/** An explicit Runge-Kutta method with an interpolant, which carries half of the state if the system allows it. */
export function onHalfState(method: Method<FieldProblem>, system: OpenSystem): Method<FieldProblem> {
  const field = halfField(system);
  return field
    ? { ...method, prepare: (problem, context) => halfScheme(method, problem, field(context), context) }
    : method;
}
