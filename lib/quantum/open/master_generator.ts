/** The generator of a master equation, on the entries of ρ row by row: AρB becomes (A ⊗ Bᵀ)ρ. */
import type { Dense } from "../../array/dense.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import { tangentNodes } from "../../lie/algebra/action_graph.ts";
import { addScaled } from "../../linalg/flat/vector.ts";
import { alongAxis } from "../../linalg/operator/actions.ts";
import { pointEnclosure } from "../../linalg/operator/enclosure.ts";
import type { Combination, Operator } from "../../linalg/operator/operator.ts";
import { kronOf, weightedSum } from "../../linalg/operator/operator_algebra.ts";
import type { SparseMatrix } from "../../linalg/operator/sparse_matrix.ts";
import type { Coefficient, OperatorCoefficient } from "../../model/coefficient.ts";
import { matrixProduct, type Nodes } from "../../model/graphs.ts";
import { mergeConstants, sumOfOperators } from "../../model/operator_sum.ts";
import { TermItem } from "../../model/terms.ts";
import { sumOverJumps } from "./jumps.ts";
import { byOperator, checkedTerms, type Composite, type OpenSystem } from "./system.ts";
import { mirrorOf } from "../../linalg/dense/dense_ops.ts";

const ONE = { re: 1, im: 0 };

/** Mρ and ρM. */
function bothSides(M: SparseMatrix): Operator[] {
  return [kronOf([M, M.size]), kronOf([M.size, M.adjoint().conjugate()])];
}

/** Σ (LρL† − ½{L†L, ρ}). The losses are summed first, since each takes a pass over the whole of ρ. */
function dissipator({ size: n, jumps }: OpenSystem): Coefficient[] {
  const gain = sumOverJumps(jumps, n * n, (A, B) => kronOf([A, B.conjugate()]));
  const loss = sumOverJumps(jumps, n, (A, B) => B.adjoint().times(A), (M) => {
    return weightedSum(bothSides(M.entries!()), [-1 / 2, -1 / 2], [0, 0]);
  });
  return [gain, loss];
}

function conjugateInto(out: Float64Array, x: Float64Array): void {
  for (let i = 0, half = x.length / 2; i < x.length; i++) out[i] = i < half ? x[i] : -x[i];
}

/** −i[H, ρ] from products of H with the columns and rows of ρ, which serves a function or a matrix-free operator. */
function commutatorByProducts(H: OperatorCoefficient): OperatorCoefficient {
  const n = H.size;
  return {
    size: n * n,
    samples(context, _, count) {
      const { workspace } = context, samples = H.samples(context, true, count);
      const [mirrored, image] = workspace.several(2, 2 * n * n);
      function combination(): Combination {
        const sum = samples.combination(false), enclosure = pointEnclosure();
        const columns = alongAxis(workspace, sum, [1, n, n], true), rows = alongAxis(workspace, sum, [n, n, 1], true);
        return {
          enclosure,
          set(weights) {
            sum.set(weights);
            enclosure.bottom = -(enclosure.top = sum.enclosure.right - sum.enclosure.left);
          },
          apply(out, x) {
            // H is Hermitian, so ρH is the conjugate of H applied to the rows of the conjugate.
            conjugateInto(mirrored, x);
            rows.apply(image, mirrored);
            conjugateInto(mirrored, image);
            columns.apply(image, x);
            addScaled(mirrored, -1, 0, image);
            out.fill(0);
            addScaled(out, 0, 1, mirrored);
          },
        };
      }
      return { take: samples.take, combination };
    },
  };
}

/** The generator ρ ↦ −i[H, ρ] + Σ (LρL† − ½{L†L, ρ}). */
export function masterGenerator(system: OpenSystem): Composite {
  const { H } = system, parts = dissipator(system);
  if (H.items?.every(({ operator }) => operator.entries) && parts.every(({ items }) => items)) {
    const turning = H.items.map(({ operator, coefficient, formula }) =>
      new TermItem(weightedSum(bothSides(operator.entries!()), [0, 0], [-1, 1]), coefficient, formula)
    );
    return checkedTerms(H, [...turning, ...mergeConstants(parts.flatMap(({ items }) => items!))]);
  }
  const operators = [commutatorByProducts(H.operator!), ...parts.map(({ operator }) => operator!)];
  const constant = [H, ...parts].every(({ constant }) => constant);
  return byOperator(sumOfOperators(operators.map((operator) => [operator, ONE])), constant);
}

function adjointNodes(graph: Graph, a: readonly Node[], n: number): Node[] {
  return a.map((_, at) => at < n * n ? a[mirrorOf(at, n)] : graph.neg(a[mirrorOf(at, n)]));
}

/** The right-hand side as a graph, if H and the jump operators have graphs. */
export function masterNodes({ size: n, H, jumps }: OpenSystem, rho: Dense): Nodes | undefined {
  const turning = tangentNodes("conjugate", rho, H);
  if (!turning || !jumps.every(({ coefficient }) => coefficient.nodes)) return undefined;
  return (graph, t, y, parameters) => {
    const times = (a: readonly Node[], b: readonly Node[]) => matrixProduct(graph, a, b, n, true);
    const adjoint = (a: readonly Node[]) => adjointNodes(graph, a, n), half = graph.constant(1 / 2);
    const mirrored = adjoint(y);
    return jumps.reduce((sum, { coefficient }) => {
      // A product is cheap if its left factor is the sparse one, so ρM† is formed as (Mρ†)†.
      const L = coefficient.nodes!(graph, t, y, parameters), loss = times(adjoint(L), L);
      const gain = times(L, adjoint(times(L, mirrored))), left = times(loss, y), right = adjoint(times(loss, mirrored));
      return sum.map((x, i) => graph.add(x, graph.sub(gain[i], graph.mul(half, graph.add(left[i], right[i])))));
    }, turning(graph, t, y, parameters));
  };
}
