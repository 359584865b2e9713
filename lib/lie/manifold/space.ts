/** A product of factors, as a group that moves flat states. Every operation costs the same for each factor. */
import { describeValue } from "../../array/checks.ts";
import { describeShape } from "../../array/dense.ts";
import { shapeOf, toVector } from "../../array/input.ts";
import type { RealInput } from "../../array/types.ts";
import { type Context, StepFailure } from "../../core/context.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import type { Action, InverseDexp, LieAlgebra } from "../algebra/action.ts";
import { bernoulliSeries } from "../algebra/dexpinv.ts";
import { type Factor, factorNamed } from "./factors.ts";
import { dot } from "./rotations.ts";
import { type Mover, spins } from "./spins.ts";

/** A factor, and where its entries and its rates start. */
interface Member {
  readonly name: string;
  readonly factor: Factor;
  readonly at: number;
  readonly i: number;
}

/** So many steps of Newton's iteration bring a state from a distance of 1/4 onto its manifold. */
const MOST_POLISHES = 8;

/** From this many spheres in a row, SIMD repays the cost of finding the arrays' addresses. */
const SHORTEST_ROW = 8;

/** The members, with each long row of spheres as one. */
function moversOf(members: readonly Member[]): { factor: Mover; at: number; i: number }[] {
  const rows: Member[][] = [];
  for (const member of members) {
    if (member.name === "S2" && rows.at(-1)?.[0].name === "S2") rows.at(-1)!.push(member);
    else rows.push([member]);
  }
  return rows.flatMap((row) => row.length < SHORTEST_ROW ? row : [{ ...row[0], factor: spins(row.length) }]);
}

/** The checked `space` of a problem. */
export class Space {
  readonly members: readonly Member[];
  readonly movers: ReturnType<typeof moversOf>;
  /** The lengths of a state and of its rates. */
  readonly entries: number = 0;
  readonly rates: number = 0;

  constructor(action: string, names: readonly string[]) {
    if (!Array.isArray(names) || names.length === 0) {
      throw new TypeError(`Cannot ${action}: space is ${describeValue(names)}, but must list factors: ["SO3", "R3"]`);
    }
    const members: Member[] = this.members = [];
    for (const name of names) {
      const factor = typeof name === "string" && factorNamed(name);
      if (!factor) {
        throw new RangeError(
          `Cannot ${action}: space[${members.length}] is ${describeValue(name)}, but must be "S2", "SO3", ` +
            '"quaternion", "SE3", or "R" and a dimension, as in "R3"',
        );
      }
      members.push({ name, factor, at: this.entries, i: this.rates });
      this.entries += factor.entries;
      this.rates += factor.rates;
    }
    this.movers = moversOf(members);
  }

  /** A checked copy of `y0`, on the manifold to rounding. */
  readStart(action: string, y0: RealInput): Float64Array {
    const shape = shapeOf(y0), y = shape.length > 1 ? undefined : toVector(y0, "y0", { action }).slice();
    if (y?.length !== this.entries) {
      throw new TypeError(
        `Cannot ${action}: y0 is ${
          describeShape(shape)
        }, but the space needs a flat list of ${this.entries} entries, ` +
          "factor after factor",
      );
    }
    const flaw = this.flaw(y);
    if (flaw) throw new RangeError(`Cannot ${action}: y0 is off the manifold. ${flaw}`);
    this.polish(y);
    return y;
  }

  /** Says which factor of a state is off its manifold, if one is. */
  flaw(y: Float64Array): string | undefined {
    for (const { name, factor, at } of this.members) {
      const flaw = factor.flaw(y, at);
      if (flaw) return `The "${name}" in its entries ${at} to ${at + factor.entries - 1} ${flaw}`;
    }
  }

  /** Puts a state that is nearly on the manifold onto it. */
  polish(y: Float64Array): void {
    for (const { factor, at } of this.members) {
      for (let k = 0, left = 1; k < MOST_POLISHES && left > Number.EPSILON / 4; k++) left = factor.polish(y, at);
    }
  }

  /** The velocity of a state at these rates, in a graph. */
  tangentNodes(graph: Graph, rates: readonly Node[], y: readonly Node[]): Node[] {
    return this.members.flatMap(({ factor, at, i }) =>
      factor.tangentNodes(graph, rates.slice(i, i + factor.rates), y.slice(at, at + factor.entries))
    );
  }

  /** Prepares the group for one solve. The elements of its algebra are lists of rates. */
  bind(context: Context): Action {
    return new ProductAction(this, context);
  }
}

class ProductAction implements Action, LieAlgebra {
  readonly algebra: LieAlgebra = this;
  readonly #space: Space;
  readonly #context: Context;

  constructor(space: Space, context: Context) {
    this.#space = space;
    this.#context = context;
  }

  element(): Float64Array {
    return this.#context.workspace.floats(this.#space.rates);
  }

  commutator(out: Float64Array, a: Float64Array, b: Float64Array): void {
    for (const { factor, i } of this.#space.members) factor.bracket(out, a, b, i);
  }

  flow(out: Float64Array, u: Float64Array, y: Float64Array): void {
    this.#context.stats.exponentials++;
    for (const { factor, at, i } of this.#space.movers) factor.flow(out, u, i, y, at);
  }

  tangent(out: Float64Array, a: Float64Array, y: Float64Array): void {
    for (const { factor, at, i } of this.#space.members) factor.tangent(out, a, i, y, at);
  }

  /** No factor stretches an error, so one end of the step tells its size. */
  errorOf(out: Float64Array, e: Float64Array, _: Float64Array, next: Float64Array): void {
    this.tangent(out, e, next);
  }

  inverseDexp(depth: number): InverseDexp {
    const v = this.element(), { stats } = this.#context, series = bernoulliSeries(depth);
    const { movers } = this.#space;
    return {
      v,
      write(out, u) {
        stats.commutators += 2;
        for (const { factor, i } of movers) factor.inverseDexp(out, u, v, i, series);
      },
    };
  }

  turning(a: Float64Array): number {
    let most = 0;
    for (const { factor, i } of this.#space.members) if (factor.turns) most = Math.max(most, dot(a, i, a, i));
    return Math.sqrt(most);
  }

  polish(y: Float64Array): void {
    this.#space.polish(y);
  }

  readonly settle = (_: number, y: Float64Array): void => {
    const flaw = this.#space.flaw(y);
    if (flaw) throw new StepFailure(`the state is put off the manifold. ${flaw}`);
    this.polish(y);
  };
}
