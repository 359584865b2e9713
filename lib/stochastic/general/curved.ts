/** The motion of a state of a product of manifolds by the exponential of its rates. */
import { crossNodes, dotNodes } from "../../formula/graph/arithmetic.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import { rowsOf } from "../../lie/manifold/factors.ts";
import type { Space } from "../../lie/manifold/space.ts";
import { matrixProduct } from "../../model/graphs.ts";
import type { Curved } from "../rules/equation.ts";

/** Below this squared angle, the first terms of their series stand for the quotients of sines. */
const SMALL = 1e-8;

/** The exponential of ω, and what it does. */
class Turn {
  readonly #graph: Graph;
  readonly #omega: readonly Node[];
  /** With θ = |ω|: cos(θ/2), sin(θ/2)/θ, and the weights sin θ/θ, (1 − cos θ)/θ² and (θ − sin θ)/θ³. */
  readonly #cosine: Node;
  readonly #sine: Node;
  readonly #weights: Node[];

  constructor(graph: Graph, omega: readonly Node[]) {
    const number = (x: number) => graph.constant(x), square = dotNodes(graph, omega, omega);
    const small = graph.apply("lt", square, number(SMALL)), angle = graph.apply("sqrt", square);
    const half = graph.mul(number(0.5), angle), series = graph.sub(number(0.5), graph.div(square, number(48)));
    this.#graph = graph;
    this.#omega = omega;
    this.#cosine = graph.select(small, graph.sub(graph.one, graph.div(square, number(8))), graph.apply("cos", half));
    this.#sine = graph.select(small, series, graph.div(graph.apply("sin", half), angle));
    const twice = graph.add(this.#sine, this.#sine), sinc = graph.mul(twice, this.#cosine);
    const third = graph.select(small, number(1 / 6), graph.div(graph.sub(graph.one, sinc), square));
    this.#weights = [sinc, graph.mul(twice, this.#sine), third];
  }

  /** exp(sign·ω̂) v, by Rodrigues' formula. */
  rotate(v: readonly Node[], sign: 1 | -1): Node[] {
    const [a, b] = this.#weights;
    return this.#expand(v, sign > 0 ? a : this.#graph.neg(a), b);
  }

  /** The mean of exp(sω̂) v over s from 0 to 1. */
  meanTurn(v: readonly Node[]): Node[] {
    return this.#expand(v, this.#weights[1], this.#weights[2]);
  }

  /** The quaternion q·exp(ω/2). */
  after([w, ...v]: readonly Node[]): Node[] {
    const graph = this.#graph, u = this.#omega.map((x) => graph.mul(this.#sine, x)), across = crossNodes(graph, v, u);
    const vector = v.map((x, i) => graph.sum([graph.mul(this.#cosine, x), graph.mul(w, u[i]), across[i]]));
    return [graph.sub(graph.mul(this.#cosine, w), dotNodes(graph, v, u)), ...vector];
  }

  /** v + a ω × v + b ω × (ω × v). */
  #expand(v: readonly Node[], a: Node, b: Node): Node[] {
    const graph = this.#graph, once = crossNodes(graph, this.#omega, v), twice = crossNodes(graph, this.#omega, once);
    return v.map((x, i) => graph.add(x, graph.add(graph.mul(a, once[i]), graph.mul(b, twice[i]))));
  }
}

/** One step of Newton and Schulz towards orthonormal rows, so that rounding errors do not add up. */
function polished(graph: Graph, rows: readonly Node[][]): Node[] {
  const gaps = rows.flatMap((a, i) =>
    rows.map((b, j) => graph.mul(graph.constant(0.5), graph.sub(graph.constant(+(i === j)), dotNodes(graph, a, b))))
  );
  const flat = rows.flat();
  return matrixProduct(graph, gaps, flat, rows.length, false).map((x, k) => graph.add(flat[k], x));
}

function moveFactor(graph: Graph, name: string, y: readonly Node[], rates: readonly Node[]): Node[] {
  if (name.startsWith("R")) return y.map((x, i) => graph.add(x, rates[i]));
  const turn = new Turn(graph, rates.slice(0, 3));
  if (name === "S2") return polished(graph, [turn.rotate(y, 1)]);
  if (name === "quaternion") return polished(graph, [turn.after(y)]);
  const rows = rowsOf(y);
  const R = polished(graph, rows.map((row) => turn.rotate(row, -1)));
  if (name === "SO3") return R;
  const shift = turn.meanTurn(rates.slice(3));
  return [...R, ...rows.map((row, i) => graph.add(y[9 + i], dotNodes(graph, row, shift)))];
}

/** A space as the general schemes take it. */
export function curved(space: Space): Curved {
  return {
    nodes: (graph, y, rates) =>
      space.members.flatMap(({ name, factor, at, i }) =>
        moveFactor(graph, name, y.slice(at, at + factor.entries), rates.slice(i, i + factor.rates))
      ),
    bind(context) {
      const action = space.bind(context);
      return { settle: action.settle, move: (out, y, rates) => (action.flow(out, rates, y), space.polish(out)) };
    },
  };
}
