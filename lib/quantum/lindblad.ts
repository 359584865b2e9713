/** The Lindblad master equation as a linear problem for the entries of ρ, row by row: AρB becomes (A ⊗ Bᵀ)ρ. */
import { checkArguments } from "../array/arguments.ts";
import { describeValue } from "../array/checks.ts";
import { type Dense, toView } from "../array/dense.ts";
import type { ArrayInput, ComplexArray } from "../array/types.ts";
import { alongAxis } from "../linalg/operator/actions.ts";
import { addEnclosure, clearEnclosure, pointEnclosure } from "../linalg/operator/enclosure.ts";
import type { Combination, Operator } from "../linalg/operator/operator.ts";
import { entriesOf, kronOf, weightedSum } from "../linalg/operator/operator_algebra.ts";
import { type OperatorInput, toOperator } from "../linalg/operator/operator_use.ts";
import { SparseMatrix } from "../linalg/operator/sparse_matrix.ts";
import { addScaled } from "../linalg/flat/vector.ts";
import {
  bindByProducts,
  type Coefficient,
  type DenseGenerator,
  type MatrixCoefficient,
  type OperatorCoefficient,
} from "../model/coefficient.ts";
import { tangentNodes } from "../lie/algebra/action_graph.ts";
import { addProduct, fieldProgram, type Nodes } from "../model/graphs.ts";
import type { LinearProblem } from "../lie/algebra/contracts.ts";
import { checkHermitian, hermitianProgram, readHamiltonian } from "../model/hamiltonian.ts";
import { linearProblem } from "../lie/linear_ode.ts";
import { TermItem } from "../model/terms.ts";
import { rungeKutta } from "../ode/methods/runge_kutta.ts";
import { listing, problemBasics, type Span } from "../model/problem.ts";
import type { ParameterValues, Parametric, Start } from "../model/formula.ts";
import { openSpec } from "../model/definition.ts";
import { densityOf, readState } from "./parts.ts";
import { sumOfTerms } from "../model/sum_of_terms.ts";

const ACTION = "build lindblad";
/** A sum of terms is tested at this many times when the problem is built, so that most mistakes show at once. */
const EARLY_CHECKS = 5;

/** The equation ρ' = −i[H(t), ρ] + Σ (LρL† − ½{L†L, ρ}). */
export interface LindbladSpec<P = ParameterValues> extends Parametric<P> {
  /** The Hamiltonian, in any form that `schrodinger` takes. */
  H: MatrixCoefficient<ComplexArray, P>;
  /** The constant jump operators L, each with the square root of its rate in it. The list may be empty. */
  jumps: readonly OperatorInput[];
  /** The initial matrix ρ, or a vector ψ, which stands for ψψ†. */
  y0: Start<ArrayInput, P>;
  /** The first and the last time. */
  span: Span;
}

/** Mρ and ρM. */
function bothSides(M: SparseMatrix): Operator[] {
  return [kronOf([M, M.size]), kronOf([M.size, M.adjoint().conjugate()])];
}

function dissipator(jumps: readonly OperatorInput[], n: number): Operator {
  if (!Array.isArray(jumps)) {
    throw new TypeError(`Cannot ${ACTION}: jumps is ${describeValue(jumps)}, but must be a list, as in [L]`);
  }
  const matrices = jumps.map((jump, k) => {
    const name = `jumps[${k}]`, L = toOperator(jump, name, ACTION);
    if (L.size !== n) throw new TypeError(`Cannot ${ACTION}: ${name} is ${L.size}×${L.size}, but y0 needs ${n}×${n}`);
    return entriesOf(L, name, ACTION);
  });
  if (matrices.length === 0) return SparseMatrix.collect(n * n, false, () => {});
  const ones = matrices.map(() => 1);
  const loss = SparseMatrix.sum(matrices.map((L) => L.adjoint().times(L)), ones, ones.map(() => 0));
  const parts = [...matrices.map((L) => kronOf([L, L.conjugate()])), ...bothSides(loss)];
  return weightedSum(parts, [...ones, -1 / 2, -1 / 2], parts.map(() => 0));
}

/** One operator on ρ for each term of H. */
function byTerms(items: readonly TermItem[], D: Operator): Coefficient {
  const moved = items.map(({ operator, coefficient, formula }) =>
    new TermItem(weightedSum(bothSides(operator.entries!()), [0, 0], [-1, 1]), coefficient, formula)
  );
  return sumOfTerms([...moved, new TermItem(D, 1)], "H", { shape: [D.size, D.size], complex: true });
}

/** The same generator, which takes a sample of H with each of its own. That refuses H where it is not Hermitian. */
function checkedAgainst(H: Coefficient, A: Coefficient): Coefficient {
  if (H.constant) return A;
  const operator = A.operator!;
  return {
    ...A,
    bind(context) {
      const sample = A.bind(context), check = H.operator!.samples(context, true, 1);
      return (out, t) => (check.take(0, t), sample(out, t));
    },
    operator: {
      size: operator.size,
      work: operator.work,
      samples(context, complex, count) {
        const samples = operator.samples(context, complex, count), check = H.operator!.samples(context, true, 1);
        return { ...samples, take: (k, t) => (check.take(0, t), samples.take(k, t)) };
      },
    },
  };
}

function conjugateInto(out: Float64Array, x: Float64Array): void {
  for (let i = 0, half = x.length / 2; i < x.length; i++) out[i] = i < half ? x[i] : -x[i];
}

/** Applies H to the columns and rows of ρ, which serves a function or a matrix-free operator. */
function byProducts(H: Coefficient, D: Operator): DenseGenerator & Pick<Coefficient, "operator"> {
  const n = H.operator!.size;
  const operator: OperatorCoefficient = {
    size: n * n,
    samples(context, _, count) {
      const { workspace } = context, samples = H.operator!.samples(context, true, count), decay = D.bind(context, true);
      const [mirrored, image] = workspace.several(2, 2 * n * n);
      function combination(): Combination {
        const sum = samples.combination(false), enclosure = pointEnclosure();
        const columns = alongAxis(workspace, sum, [1, n, n], true), rows = alongAxis(workspace, sum, [n, n, 1], true);
        let total = 0;
        return {
          enclosure,
          set(weights) {
            sum.set(weights);
            total = weights.reduce((a, b) => a + b);
            clearEnclosure(enclosure);
            enclosure.bottom = -(enclosure.top = sum.enclosure.right - sum.enclosure.left);
            addEnclosure(enclosure, total, 0, decay.enclosure);
          },
          apply(out, x) {
            // H is Hermitian, so ρH is the conjugate of H applied to the rows of the conjugate.
            conjugateInto(mirrored, x);
            rows.apply(image, mirrored);
            conjugateInto(mirrored, image);
            columns.apply(image, x);
            addScaled(mirrored, -1, 0, image);
            decay.apply(image, x);
            out.fill(0);
            addScaled(out, 0, 1, mirrored);
            addScaled(out, total, 0, image);
          },
        };
      }
      return { take: samples.take, combination };
    },
  };
  return { constant: H.constant, operator, bind: (context) => bindByProducts(operator, true, context) };
}

/** The right-hand side as a graph, from −iH and the entries of the dissipator. */
function masterNodes(A: Coefficient, D: Operator, rho: Dense): Nodes | undefined {
  const turning = tangentNodes("conjugate", rho, A), size = D.size;
  return turning && ((graph, t, y, parameters) => {
    const sum = turning(graph, t, y, parameters);
    D.entries!().forEach((row, column, re, im) =>
      addProduct(graph, sum, row, graph.constant(re), graph.constant(im), y[column], y[size + column])
    );
    return sum;
  });
}

/**
 * The master equation of an open quantum system, with ħ = 1. The state is the complex matrix ρ. Every method for linear
 * problems applies, and a large system never forms the n²×n² generator densely.
 *
 * @example
 * ```ts
 * import { solve } from "@lieflow/lieflow";
 * import { lindblad } from "@lieflow/lieflow/quantum";
 * import assert from "node:assert";
 *
 * const decay = lindblad({ H: [[0, 0], [0, 5]], jumps: [[[0, 0.5], [0, 0]]], y0: [0, 1], span: [0, 4] });
 * assert(Math.abs(solve(decay).final.re.get(1, 1) - Math.exp(-1)) < 1e-12);
 * ```
 */
export function lindblad<P extends ParameterValues = ParameterValues>(
  given: LindbladSpec<P>,
): LinearProblem<ComplexArray> {
  checkArguments("lindblad", arguments, 1);
  const spec = openSpec("lindblad", lindblad, given, ["H", "jumps", "y0", "span"]);
  const basics = problemBasics<ComplexArray>("lindblad", spec, true);
  const rho = densityOf(ACTION, readState(ACTION, "y0", basics.y0)), [n] = rho.shape;
  const H = readHamiltonian(spec.H, "H", n, basics.span), D = dissipator(spec.jumps, n);
  const items = H.items?.every(({ operator }) => operator.entries) ? H.items : undefined;
  if (items) checkHermitian(H, basics.span, EARLY_CHECKS);
  const whole = { ...basics, ...listing(H), start: rho, y0: toView<ComplexArray>(rho) };
  const problem = linearProblem(whole, items ? checkedAgainst(H, byTerms(items, D)) : byProducts(H, D), "left", {
    start: { ...rho, shape: [n * n] },
    // Trace and symmetry are linear invariants, which Runge-Kutta methods keep at a fraction of the products.
    explicit: () => rungeKutta({ scheme: "DP853" }),
  });
  const program = fieldProgram(whole, masterNodes(H, D, rho));
  return { ...problem, program: hermitianProgram(H, { program, span: basics.span }) };
}

/** The same equation for the n²×n² matrix `y0`, each of whose columns holds the entries of a matrix. */
export function channelProblem<P extends ParameterValues>(given: LindbladSpec<P>): LinearProblem<ComplexArray> {
  const spec = openSpec("propagator", channelProblem, given, ["H", "jumps", "y0", "span"]);
  const basics = problemBasics<ComplexArray>("propagator", spec, true), n = Math.sqrt(basics.start.shape[0]);
  const H = readHamiltonian(spec.H, "H", n, basics.span), D = dissipator(spec.jumps, n);
  const items = H.items?.every(({ operator }) => operator.entries) ? H.items : undefined;
  const A = items ? checkedAgainst(H, byTerms(items, D)) : byProducts(H, D);
  return linearProblem({ ...basics, ...listing(H) }, A, "left", { explicit: () => rungeKutta({ scheme: "DP853" }) });
}
