/**
 * The motion under a small matrix, in a graph: so(3), and real or complex 2×2 matrices. Each operation rounds as its twin
 * on numbers does, and states the conditions under which that twin takes the same closed form.
 */
import type { Dense } from "../../array/dense.ts";
import { arithmeticOf, crossNodes } from "../../formula/graph/arithmetic.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import { coshSeries, sinhSeries } from "../../linalg/expm/closed_forms.ts";
import { LARGEST_SUMMED, stumpff2Series, stumpff3Series } from "../../linalg/expm/stumpff_series.ts";
import type { Coefficient } from "../../model/coefficient.ts";
import { applyPlain, matrixProduct } from "../../model/graphs.ts";
import type { StepInputs } from "../../ode/methods/step_kernel.ts";
import type { GraphMotion, GraphSource } from "./action.ts";
import { foldedWeight, seriesFormula } from "./dexpinv.ts";
import { commutatorNodes, formulaNodes, type Nodes, skewFrom } from "./formula_graph.ts";
import type { ActionKind } from "./group_action.ts";
import { mirrorOf } from "../../linalg/dense/dense_ops.ts";

/** The weights cosh √z and sinh √z/√z, under the condition that their series serve. */
function weightsOf({ graph, conditions }: StepInputs, z: Node): [even: Node, odd: Node] {
  conditions.push(graph.apply("le", graph.apply("abs", z), graph.one));
  return [graph.add(graph.one, graph.mul(z, applyPlain(graph, coshSeries, z))), applyPlain(graph, sinhSeries, z)];
}

/** The weights (1 − cos θ)/θ² and (θ − sin θ)/θ³ for z = θ², under the same condition. */
export function stumpffNodes({ graph, conditions }: StepInputs, z: Node): [second: Node, third: Node] {
  conditions.push(graph.apply("le", z, graph.constant(LARGEST_SUMMED)));
  return [applyPlain(graph, stumpff2Series, z), applyPlain(graph, stumpff3Series, z)];
}

function mustVanish({ graph, conditions }: StepInputs, node: Node): void {
  conditions.push(graph.apply("eq", node, graph.zero));
}

/** a + b, which is known to be zero if one is the other's negative. */
function sumOf(graph: Graph, a: Node, b: Node): Node {
  return a === graph.neg(b) ? graph.zero : graph.add(a, b);
}

function rotation(step: StepInputs, m: Nodes): Node[] {
  const { graph } = step, { plus, minus, times } = arithmeticOf(graph), x = m[7], y = m[2], z = m[3];
  const xx = times(x, x), yy = times(y, y), zz = times(z, z), square = plus(xx, yy, zz);
  const [even, third] = stumpffNodes(step, square), odd = minus(graph.one, times(square, third));
  const xy = times(even, x, y), xz = times(even, x, z), yz = times(even, y, z);
  const diagonal = (a: Node, b: Node) => minus(graph.one, times(even, plus(a, b)));
  return [
    [diagonal(yy, zz), minus(xy, times(odd, z)), plus(xz, times(odd, y))],
    [plus(xy, times(odd, z)), diagonal(xx, zz), minus(yz, times(odd, x))],
    [minus(xz, times(odd, y)), plus(yz, times(odd, x)), diagonal(xx, yy)],
  ].flat();
}

function real2(step: StepInputs, [a, b, c, d]: Nodes): Node[] {
  const { plus, minus, times, half } = arithmeticOf(step.graph), p = half(minus(a, d));
  const [even, odd] = weightsOf(step, plus(times(p, p), times(b, c)));
  mustVanish(step, sumOf(step.graph, a, d));
  return [plus(even, times(odd, p)), times(odd, b), times(odd, c), minus(even, times(odd, p))];
}

function complex2(step: StepInputs, [a, b, c, d, ai, bi, ci, di]: Nodes): Node[] {
  const { graph } = step, { plus, minus, times, half, negative } = arithmeticOf(graph);
  const p = half(minus(a, d)), pi = half(minus(ai, di)), angle = half(sumOf(graph, ai, di));
  const [even, odd] = weightsOf(step, plus(minus(times(p, p), times(pi, pi)), minus(times(b, c), times(bi, ci))));
  mustVanish(step, plus(times(graph.constant(2), p, pi), plus(times(b, ci), times(bi, c))));
  mustVanish(step, sumOf(graph, a, d));
  const re = [plus(even, times(odd, p)), times(odd, b), times(odd, c), minus(even, times(odd, p))];
  const im = [pi, bi, ci, negative(pi)].map((entry) => times(odd, entry));
  const [cosine, ratio] = weightsOf(step, negative(times(angle, angle))), sine = times(angle, ratio);
  return [
    ...re.map((x, i) => minus(times(cosine, x), times(sine, im[i]))),
    ...re.map((x, i) => plus(times(cosine, im[i]), times(sine, x))),
  ];
}

/** The skew matrix of a rotation vector. */
function hat(graph: Graph, [x, y, z]: Nodes): Node[] {
  return [graph.zero, graph.neg(z), y, z, graph.zero, graph.neg(x), graph.neg(y), x, graph.zero];
}

function motionIn(step: StepInputs, A: Coefficient, kind: ActionKind, { shape: [n], complex }: Dense): GraphMotion {
  const { graph, parameters, work } = step, { plus, minus, times, half } = arithmeticOf(graph);
  const product = (a: Nodes, b: Nodes) => matrixProduct(graph, a, b, n, complex);
  const exponential = n === 3 ? rotation : complex ? complex2 : real2;

  function commutator(a: Nodes, b: Nodes): Node[] {
    const result = commutatorNodes(graph, a, b, n);
    return n === 3 ? skewFrom(graph, result, n) : result;
  }

  function onRotations(u: Nodes, v: Nodes, series: readonly number[]): Node[] {
    const [w, rate] = [u, v].map((m) => [m[7], m[2], m[3]]), square = plus(...w.map((x) => times(x, x)));
    const p = crossNodes(graph, w, rate), q = crossNodes(graph, w, p), weight = foldedWeight(graph, series, square);
    work.commutators += 2;
    return hat(graph, rate.map((x, k) => plus(minus(x, half(p[k])), times(weight, q[k]))));
  }
  return {
    commutator,
    sample(t, y) {
      const a = A.nodes!(graph, t, y, parameters);
      work.evaluations++;
      if (n !== 3) return a;
      for (const [i, j] of [[1, 3], [2, 6], [5, 7], [0, 0], [4, 4], [8, 8]]) mustVanish(step, sumOf(graph, a[i], a[j]));
      return hat(graph, [a[7], a[2], a[3]]);
    },
    flow(u, y) {
      const g = exponential(step, u), moved = product(g, y);
      work.exponentials++;
      return kind === "left" ? moved : product(moved, g.map((_, at) => g[mirrorOf(at, n)]));
    },
    inverseDexp(u, v, depth) {
      const { formula, series } = seriesFormula(depth);
      if (n === 3 && depth >= 2) return onRotations(u, v, series);
      work.commutators += formula.brackets[0];
      return formulaNodes(graph, formula.stages[0], (k) => k === 0 ? u : v, commutator)[0];
    },
    errorOf(e, y, next) {
      const [one, other] = [y, next].map((state) =>
        kind === "left" ? product(e, state) : commutatorNodes(graph, e, state, n)
      );
      const size = (node: Node) => graph.apply("abs", node);
      return one.map((x, i) => graph.select(graph.apply("le", size(other[i]), size(x)), x, other[i]));
    },
  };
}

/** The motion under a formula A in a graph, if its exponential may have a closed form. */
export function matrixGraphSource(A: Coefficient, kind: ActionKind, start: Dense): GraphSource | undefined {
  const { program } = A, { shape: [n], complex } = start, rotates = n === 3 && !complex;
  if (!program || !(kind === "left" ? rotates || n === 2 : kind === "conjugate" && rotates)) return undefined;
  return { program, name: kind, motionIn: (step) => motionIn(step, A, kind, start) };
}
