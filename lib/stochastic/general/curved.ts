/** The motion of a state of a product of manifolds by the exponential of its rates. */
import type { Graph } from "../../formula/graph/graph.ts";
import type { Space } from "../../lie/manifold/space.ts";
import { movedNodes, type RotationWeights } from "../../lie/manifold/space_graph.ts";
import type { Curved } from "../rules/equation.ts";

/** Below this squared angle, the first terms of their series stand for the quotients of sines. */
const SMALL = 1e-8;

/** Weights that hold for any angle, since the noise of a step has no bound. */
function weightsIn(graph: Graph): RotationWeights {
  const number = (x: number) => graph.constant(x);
  return (square) => {
    const small = graph.apply("lt", square, number(SMALL));
    const angle = graph.apply("sqrt", square);
    const half = graph.mul(number(0.5), angle);
    // cos(θ/2) and sin(θ/2)/θ.
    const cosine = graph.select(small, graph.sub(graph.one, graph.div(square, number(8))), graph.apply("cos", half));
    const series = graph.sub(number(0.5), graph.div(square, number(48)));
    const sine = graph.select(small, series, graph.div(graph.apply("sin", half), angle));
    const twice = graph.add(sine, sine);
    const first = graph.mul(twice, cosine);
    const third = graph.select(small, number(1 / 6), graph.div(graph.sub(graph.one, first), square));
    return [first, graph.mul(twice, sine), third];
  };
}

/** A space as the general schemes take it. */
export function curved(space: Space): Curved {
  return {
    nodes: (graph, y, rates) => movedNodes(graph, space, weightsIn(graph), rates, y),
    bind(context) {
      const action = space.bind(context);
      return { settle: action.settle, move: (out, y, rates) => (action.flow(out, rates, y), space.polish(out)) };
    },
  };
}
