/** What follows from constraints g(q) = 0 with the Jacobian G. They act by the force −Gᵀλ. */
import { adjointProgram, forward, tangentProgram } from "../formula/graph/derivatives.ts";
import { eliminate, jacobianRows, newtonStep } from "../formula/graph/elimination.ts";
import { compile } from "../formula/emit/compile.ts";
import type { Graph, Node } from "../formula/graph/graph.ts";
import { buildProgram, inline, perProgram, type Program } from "../formula/graph/program.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import type { Equations } from "./equations.ts";

/** A state may violate a constraint by this share of its terms, which admits entries that were typed with nine digits. */
const SLACK = 1e-8;
/** A pivot that is this share of its diagonal entry marks a constraint that follows from the others. */
const DEPENDENT = 1e-13;

/** The sum of the sizes of the terms of a node, to which its rounding error is proportional. */
function sizeOfTerms(graph: Graph, node: Node): Node {
  const terms = new Set([node]), isSum = (term: Node) => ["add", "sub"].includes(graph.kind(term));
  for (const term of terms) if (isSum(term)) terms.add(graph.operand(term, 0)).add(graph.operand(term, 1));
  return graph.sum([...terms].filter((term) => !isSum(term)).map((term) => graph.apply("abs", term)));
}

/** The pieces of a constrained system, as nodes of one graph. */
function piecesIn(graph: Graph, { velocity }: Equations, g: Program, parameters: Node[]) {
  return {
    plus: (a: readonly Node[], b: readonly Node[]) => a.map((x, i) => graph.add(x, b[i])),
    g: (q: Node[]) => inline(graph, g, [q, parameters]),
    /** G·v. */
    along: (q: Node[], v: Node[]) => inline(graph, tangentProgram(g, 0), [q, parameters, v]),
    /** force − Gᵀλ. */
    held: (force: Node[], q: Node[], lambda: Node[]) =>
      inline(graph, adjointProgram(g, 0), [q, parameters, lambda]).map((x, i) => graph.sub(force[i], x)),
    velocity: (t: Node, q: Node[], p: Node[]) => inline(graph, velocity, [[t], [...q, ...p], parameters]),
  };
}

/** The programs of one energy with one formula of constraints. */
export class Constraints {
  readonly count: number;
  readonly #equations: Equations;
  readonly #g: Program;
  readonly #n: number;
  readonly #parameters: number;
  #field?: Program;
  #iterations?: [Program, Program];
  #survey?: Program;

  constructor(equations: Equations, g: Program) {
    this.count = g.outputs.length;
    this.#equations = equations;
    this.#g = g;
    [this.#n, this.#parameters] = g.inputs.map(({ length }) => length);
  }

  /** The right-hand side with the λ that keeps G·q' constant. Nothing in it leads a state back to the constraints. */
  get field(): Program {
    if (this.#field) return this.#field;
    const n = this.#n, lengths = [1, 2 * n, this.#parameters];
    const corrected = buildProgram([...lengths, this.count], (graph, t, y, parameters, lambda) => {
      const { along, held } = piecesIn(graph, this.#equations, this.#g, parameters), q = y.slice(0, n);
      const free = inline(graph, this.#equations.field, [t, y, parameters]), v = free.slice(0, n);
      const slope = [...v, ...held(free.slice(n), q, lambda)];
      return newtonStep(graph, forward(graph, along(q, v), [...t, ...y], [graph.one, ...slope]), lambda, slope);
    });
    // The condition is linear in λ, so one step from zero solves it.
    return this.#field = buildProgram(
      lengths,
      (graph, ...inputs) => inline(graph, corrected, [...inputs, Array(this.count).fill(graph.zero)]),
    );
  }

  /**
   * One round of the iteration for each half of RATTLE, (1.26) in chapter VII of Hairer, Lubich and Wanner (2006). Their inputs are the
   * times at both ends and h; the state; the force; the iterate; and the parameters. They give the next iterate, which is
   * the changes of q and of p, and then hλ/2.
   */
  get iterations(): [Program, Program] {
    const n = this.#n;
    const half = (first: boolean) =>
      buildProgram(
        [3, 2 * n, n, 2 * n + this.count, this.#parameters],
        (graph, [from, to, h], y, force, x, parameters) => {
          const { plus, g, along, held, velocity } = piecesIn(graph, this.#equations, this.#g, parameters);
          const halfStep = (rate: Node[]) => rate.map((entry) => graph.mul(graph.mul(h, graph.constant(1 / 2)), entry));
          const q = y.slice(0, n), old = x.slice(0, n), lambda = x.slice(2 * n);
          const dp = held(halfStep(force), q, lambda), P = plus(y.slice(n), dp);
          const dq = first ? halfStep(plus(velocity(from, q, P), velocity(to, plus(q, old), P))) : old;
          return newtonStep(graph, first ? g(plus(q, dq)) : along(q, velocity(to, q, P)), lambda, [
            ...dq,
            ...dp,
            ...lambda,
          ]);
        },
      );
    return this.#iterations ??= [half(true), half(false)];
  }

  /** For each constraint its value, rate, terms, slope and pivot, and after them the velocity. */
  #buildSurvey(): Program {
    const n = this.#n;
    return buildProgram([1, 2 * n, this.#parameters, this.count], (graph, [t], y, parameters, lambda) => {
      const { g, along, held, velocity } = piecesIn(graph, this.#equations, this.#g, parameters), q = y.slice(0, n);
      const values = g(q), v = velocity(t, q, held(y.slice(n), q, lambda)), rates = along(q, v);
      const slopes = jacobianRows(graph, values, q)
        .map((row) => graph.apply("sqrt", graph.sum(Array.from(row.values(), (entry) => graph.mul(entry, entry)))));
      const rows = jacobianRows(graph, rates, lambda), diagonal = rows.map((row, i) => row.get(i) ?? graph.zero);
      const { pivots } = eliminate(graph, rows, rates);
      const facts = values.flatMap((
        value,
        i,
      ) => [value, rates[i], sizeOfTerms(graph, value), slopes[i], graph.div(pivots[i], diagonal[i])]);
      return [...facts, ...v];
    });
  }

  /**
   * Says what is wrong with a state, if anything is. `reach` is the length that the terms of the constraints amount to:
   * rounding keeps positions from being known better than a share of it.
   */
  examine(t: number, y: Float64Array, packed: Float64Array): { flaw?: string; reach: number } {
    const survey = this.#survey ??= this.#buildSurvey(), facts = new Float64Array(survey.outputs.length);
    compile(survey)(facts, t, y, packed, new Float64Array(this.count));
    const extent = largestMagnitude(y.subarray(0, this.#n)), speed = largestMagnitude(facts.subarray(5 * this.count));
    let reach = 0, flaw: string | undefined;
    for (let i = 0; i < this.count && !flaw; i++) {
      const [value, rate, terms, slope, pivot] = facts.subarray(5 * i, 5 * i + 5), name = `constraints[${i}]`;
      if (!(Math.abs(value) <= SLACK * Math.max(terms, slope * extent || 0))) {
        flaw = `${name} is ${value}, but must be 0. Move the positions onto it`;
      } else if (!(Math.abs(pivot) > DEPENDENT)) {
        flaw = `the gradient of ${name} vanishes or depends on the others. Give independent constraints, not squared`;
      } else if (!(Math.abs(rate) <= SLACK * slope * speed)) {
        flaw = `${name} changes at the rate ${rate}, but must stay 0. Choose momenta whose velocity is tangent to it`;
      }
      reach = Math.max(reach, terms / slope);
    }
    return { flaw, reach };
  }
}

const known = perProgram(() => new WeakMap<Equations, Constraints>());

/** The constraints g(q, parameters) on a system. Other values of the parameters get the same object. */
export function constraintsOf(equations: Equations, g: Program): Constraints {
  const byEnergy = known(g);
  if (!byEnergy.has(equations)) byEnergy.set(equations, new Constraints(equations, g));
  return byEnergy.get(equations)!;
}
