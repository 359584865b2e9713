/** The motion on a product of manifolds, in a graph. Each operation rounds as its twin in `factors.ts` does. */
import { arithmeticOf, crossNodes } from "../../formula/graph/arithmetic.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import type { Coefficient } from "../../model/coefficient.ts";
import type { StepInputs } from "../../ode/methods/step_kernel.ts";
import type { GraphMotion, GraphSource } from "../algebra/action.ts";
import { bernoulliSeries, foldedWeight } from "../algebra/dexpinv.ts";
import type { Nodes } from "../algebra/formula_graph.ts";
import { stumpffNodes } from "../algebra/matrix_graph.ts";
import { rowsOf } from "./factors.ts";
import type { Side } from "./rotations.ts";
import type { Space } from "./space.ts";

/** One factor, on its own entries and rates. */
interface GraphFactor {
  flow(u: Nodes, y: Nodes): Nodes;
  bracket(a: Nodes, b: Nodes): Nodes;
  inverseDexp(u: Nodes, v: Nodes, series: readonly number[]): Nodes;
  polish(y: Nodes): Nodes;
}

/** The weights sin θ/θ, (1 − cos θ)/θ² and (θ − sin θ)/θ³ of a rotation, given θ². */
export type RotationWeights = (square: Node) => [first: Node, second: Node, third: Node];

function factorsIn(graph: Graph, weights: RotationWeights): Record<string, GraphFactor> {
  const { plus, minus, times, half, dot } = arithmeticOf(graph), { one, zero } = graph;
  const signed = (side: Side, x: Node) => side > 0 ? x : graph.neg(x);
  const cross = (a: Nodes, b: Nodes) => crossNodes(graph, a, b);

  function rotate(side: Side, u: Nodes, y: Nodes): Node[] {
    const [first, second] = weights(dot(u, u));
    const p = cross(u, y), q = cross(u, p);
    return y.map((x, k) => plus(x, plus(times(signed(side, first), p[k]), times(second, q[k]))));
  }

  function angular(side: Side): Pick<GraphFactor, "bracket" | "inverseDexp"> {
    return {
      bracket: (a, b) => cross(a, b).map((x) => signed(side, x)),
      inverseDexp(u, v, series) {
        const p = cross(u, v), q = cross(u, p), weight = foldedWeight(graph, series, dot(u, u));
        return v.map((x, k) => plus(minus(x, signed(side, half(p[k]))), times(weight, q[k])));
      },
    };
  }

  function normalize(y: Nodes): Node[] {
    const excess = minus(dot(y, y), one);
    return y.map((x) => minus(x, times(half(excess), x)));
  }

  function orthogonalize(y: Nodes): Node[] {
    const rows = rowsOf(y), excess = rows.map((a, j) => rows.map((b, k) => minus(dot(a, b), j === k ? one : zero)));
    return y.map((x, at) =>
      at >= 9 ? x : minus(x, half(dot(excess[Math.floor(at / 3)], rows.map((row) => row[at % 3]))))
    );
  }

  function twistBracket(a: Nodes, b: Nodes): Node[] {
    const back = cross(b, a.slice(3));
    return [...cross(a, b).map((x) => graph.neg(x)), ...cross(a, b.slice(3)).map((x, k) => minus(back[k], x))];
  }
  return {
    R: {
      flow: (u, y) => y.map((x, k) => plus(x, u[k])),
      bracket: (a) => a.map(() => zero),
      inverseDexp: (_, v) => v,
      polish: (y) => y,
    },
    S2: { ...angular(1), flow: (u, y) => rotate(1, u, y), polish: normalize },
    SO3: { ...angular(-1), flow: (u, y) => rowsOf(y).flatMap((row) => rotate(-1, u, row)), polish: orthogonalize },
    quaternion: {
      ...angular(-1),
      polish: normalize,
      flow(u, [real, ...v]) {
        const square = half(half(dot(u, u))), [first, second] = weights(square), turned = cross(v, u);
        const w = minus(one, times(square, second)), s = half(first);
        const vector = v.map((x, k) => plus(times(w, x), times(s, plus(times(real, u[k]), turned[k]))));
        return [minus(times(w, real), times(s, dot(v, u))), ...vector];
      },
    },
    SE3: {
      bracket: twistBracket,
      polish: orthogonalize,
      flow(u, y) {
        const w = u.slice(0, 3), [, second, third] = weights(dot(w, w)), p = cross(w, u.slice(3)), q = cross(w, p);
        const shift = p.map((x, k) => plus(u[3 + k], times(second, x), times(third, q[k]))), rows = rowsOf(y);
        return [...rows.flatMap((row) => rotate(-1, w, row)), ...rows.map((row, k) => plus(y[9 + k], dot(row, shift)))];
      },
      inverseDexp(u, v, series) {
        let sum = v, power = v;
        for (const weight of series.slice(1)) {
          power = twistBracket(u, power);
          sum = sum.map((x, k) => plus(x, times(graph.constant(weight), power[k])));
        }
        return sum;
      },
    },
  };
}

function membersIn(graph: Graph, space: Space, weights: RotationWeights) {
  const factors = factorsIn(graph, weights);
  return space.members.map(({ name, factor, at, i }) => ({
    factor: factors[name] ?? factors.R,
    entries: (y: Nodes) => y.slice(at, at + factor.entries),
    rates: (u: Nodes) => u.slice(i, i + factor.rates),
  }));
}

/** The state `y` after a unit of time at the rates `u`, polished so that rounding errors do not add up. */
export function movedNodes(graph: Graph, space: Space, weights: RotationWeights, u: Nodes, y: Nodes): Node[] {
  return membersIn(graph, space, weights).flatMap(({ factor, entries, rates }) =>
    factor.polish(factor.flow(rates(u), entries(y)))
  );
}

function motionIn(step: StepInputs, space: Space, f: Coefficient): GraphMotion {
  const { graph, parameters, work } = step;
  const members = membersIn(graph, space, (square) => {
    const [second, third] = stumpffNodes(step, square);
    return [graph.sub(graph.one, graph.mul(square, third)), second, third];
  });
  return {
    sample: (t, y) => (work.evaluations++, f.nodes!(graph, t, y, parameters)),
    flow(u, y) {
      work.exponentials++;
      return members.flatMap(({ factor, entries, rates }) => factor.flow(rates(u), entries(y)));
    },
    inverseDexp(u, v, depth) {
      work.commutators += 2;
      return members.flatMap(({ factor, rates }) => factor.inverseDexp(rates(u), rates(v), bernoulliSeries(depth)));
    },
    commutator: (a, b) => members.flatMap(({ factor, rates }) => factor.bracket(rates(a), rates(b))),
    errorOf: (e, _, next) => space.tangentNodes(graph, e, next),
    polish: (y) => members.flatMap(({ factor, entries }) => factor.polish(entries(y))),
  };
}

/** The motion at the rates f in a graph, if f is a formula. */
export function spaceGraphSource(space: Space, f: Coefficient): GraphSource | undefined {
  const { program } = f;
  return program &&
    { program, name: space.members.map(({ name }) => name).join(), motionIn: (step) => motionIn(step, space, f) };
}
