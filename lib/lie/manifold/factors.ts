/** The spaces that a product is made of, each with its exponential in closed form. */
import { crossNodes, dotNodes } from "../../formula/graph/arithmetic.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import { stumpff2, stumpff3 } from "../../numeric/stumpff.ts";
import { cross, dot, rotate, type Side, undoDexp } from "./rotations.ts";

type Flat = Float64Array;

/** One factor. Its entries start at `at` in a state, and its rates at `i` in an element of the algebra. */
export interface Factor {
  readonly entries: number;
  readonly rates: number;
  /** Whether its first three rates are an angular velocity. */
  readonly turns: boolean;
  /** Moves `y` at the constant rates `u` for unit time. */
  flow(out: Flat, u: Flat, i: number, y: Flat, at: number): void;
  /** The velocity of `y` at the rates `a`. */
  tangent(out: Flat, a: Flat, i: number, y: Flat, at: number): void;
  /** The same in a graph, from its own rates and entries. */
  tangentNodes(graph: Graph, a: readonly Node[], y: readonly Node[]): Node[];
  bracket(out: Flat, a: Flat, b: Flat, i: number): void;
  /** Σ series[k]·adᵤᵏ v, where the odd terms end with −½ adᵤ v. */
  inverseDexp(out: Flat, u: Flat, v: Flat, i: number, series: readonly number[]): void;
  /** Says what is wrong with entries that are off the manifold. */
  flaw(y: Flat, at: number): string | undefined;
  /** Squares the distance from the manifold, by a step of Newton's iteration, and returns the square as it was. */
  polish(y: Flat, at: number): number;
}

/** A state may be this far from its manifold, which admits entries that were typed with nine digits. */
const SLACK = 1e-8;

const scratch = new Float64Array(15);

function euclidean(n: number): Factor {
  return {
    entries: n,
    rates: n,
    turns: false,
    flow(out, u, i, y, at) {
      for (let k = 0; k < n; k++) out[at + k] = y[at + k] + u[i + k];
    },
    tangent(out, a, i, _, at) {
      for (let k = 0; k < n; k++) out[at + k] = a[i + k];
    },
    tangentNodes: (_, a) => [...a],
    bracket: (out, _a, _b, i) => void out.fill(0, i, i + n),
    inverseDexp(out, _, v, i) {
      for (let k = i; k < i + n; k++) out[k] = v[k];
    },
    flaw: () => undefined,
    polish: () => 0,
  };
}

/** The members of a factor whose algebra is so(3). */
function angular(side: Side): Pick<Factor, "rates" | "turns" | "bracket" | "inverseDexp"> {
  return {
    rates: 3,
    turns: true,
    bracket: (out, a, b, i) => cross(out, i, side, a, i, b, i),
    inverseDexp: (out, u, v, i, series) => undoDexp(out, side, u, v, i, series),
  };
}

/** The members of a factor whose points are the vectors of length 1. */
function unitVectors(entries: 3 | 4): Pick<Factor, "entries" | "flaw" | "polish"> {
  const squareOf = (y: Flat, at: number) => dot(y, at, y, at) + (entries > 3 ? y[at + 3] ** 2 : 0);
  return {
    entries,
    flaw(y, at) {
      const length = Math.sqrt(squareOf(y, at));
      return Math.abs(length - 1) <= SLACK ? undefined : `has the length ${length}, but needs 1. Divide it by that`;
    },
    polish(y, at) {
      const excess = squareOf(y, at) - 1;
      for (let k = at; k < at + entries; k++) y[k] -= excess / 2 * y[k];
      return excess * excess;
    },
  };
}

/** S' = ω × S. */
const SPHERE: Factor = {
  ...angular(1),
  ...unitVectors(3),
  flow: (out, u, i, y, at) => rotate(out, y, at, 1, 1, u, i),
  tangent: (out, a, i, y, at) => cross(out, at, 1, a, i, y, at),
  tangentNodes: crossNodes,
};

/** Writes the product of the quaternions y and (w, s·u). */
function timesQuaternion(out: Flat, y: Flat, at: number, w: number, s: number, u: Flat, i: number): void {
  cross(out, at + 1, 1, y, at + 1, u, i);
  for (let k = 1; k <= 3; k++) out[at + k] = w * y[at + k] + s * (y[at] * u[i + k - 1] + out[at + k]);
  out[at] = w * y[at] - s * dot(y, at + 1, u, i);
}

/** q' = q·(0, ω)/2. */
const QUATERNION: Factor = {
  ...angular(-1),
  ...unitVectors(4),
  flow(out, u, i, y, at) {
    const square = dot(u, i, u, i) / 4;
    timesQuaternion(out, y, at, 1 - square * stumpff2(square), (1 - square * stumpff3(square)) / 2, u, i);
  },
  tangent: (out, a, i, y, at) => timesQuaternion(out, y, at, 0, 1 / 2, a, i),
  tangentNodes: (graph, a, [w, ...v]) =>
    [graph.neg(dotNodes(graph, v, a)), ...crossNodes(graph, v, a).map((x, k) => graph.add(graph.mul(w, a[k]), x))]
      .map((x) => graph.mul(x, graph.constant(1 / 2))),
};

/** The rows of the rotation with which these entries begin. */
export function rowsOf(y: readonly Node[]): Node[][] {
  return [0, 3, 6].map((at) => y.slice(at, at + 3));
}

/** R·Rᵀ − I, in the first nine entries of `scratch`. */
function excessOf(y: Flat, at: number): Flat {
  for (let j = 0; j < 3; j++) {
    for (let k = 0; k < 3; k++) scratch[3 * j + k] = dot(y, at + 3 * j, y, at + 3 * k) - Number(j === k);
  }
  return scratch;
}

/** R' = R·hat(ω), so that each row r has r' = −ω × r. */
const ROTATION: Factor = {
  ...angular(-1),
  entries: 9,
  flow: (out, u, i, y, at) => rotate(out, y, at, 3, -1, u, i),
  tangent(out, a, i, y, at) {
    for (let row = at; row < at + 9; row += 3) cross(out, row, -1, a, i, y, row);
  },
  tangentNodes: (graph, a, y) => rowsOf(y).flatMap((row) => crossNodes(graph, row, a)),
  flaw(y, at) {
    const excess = Math.max(...excessOf(y, at).subarray(0, 9).map(Math.abs));
    if (!(excess <= SLACK)) return `is no rotation: R·Rᵀ is ${excess.toPrecision(2)} off I. Make its rows orthonormal`;
    cross(scratch, 0, 1, y, at, y, at + 3);
    return dot(scratch, 0, y, at + 6) > 0 ? undefined : "has the determinant −1, but needs 1. Negate one of its rows";
  },
  polish(y, at) {
    const excess = excessOf(y, at);
    for (let column = at; column < at + 3; column++) {
      for (let j = 0; j < 3; j++) scratch[9 + j] = y[column + 3 * j];
      for (let j = 0; j < 3; j++) y[column + 3 * j] -= dot(excess, 3 * j, scratch, 9) / 2;
    }
    return dot(excess, 0, excess, 0) + dot(excess, 3, excess, 3) + dot(excess, 6, excess, 6);
  },
};

/** The bracket −(α × β, α × w − β × v) of the twists (α, v) and (β, w). */
function twistBracket(out: Flat, at: number, a: Flat, i: number, b: Flat, j: number): void {
  cross(out, at, -1, a, i, b, j);
  cross(out, at + 3, -1, a, i, b, j + 3);
  cross(scratch, 12, 1, b, j, a, i + 3);
  for (let k = 0; k < 3; k++) out[at + 3 + k] += scratch[12 + k];
}

/** R' = R·hat(ω) and x' = R·v. */
const POSE: Factor = {
  ...ROTATION,
  entries: 12,
  rates: 6,
  flow(out, u, i, y, at) {
    ROTATION.flow(out, u, i, y, at);
    const square = dot(u, i, u, i), first = stumpff2(square), second = stumpff3(square);
    cross(scratch, 0, 1, u, i, u, i + 3);
    cross(scratch, 3, 1, u, i, scratch, 0);
    for (let k = 0; k < 3; k++) scratch[k] = u[i + 3 + k] + first * scratch[k] + second * scratch[3 + k];
    for (let k = 0; k < 3; k++) out[at + 9 + k] = y[at + 9 + k] + dot(y, at + 3 * k, scratch, 0);
  },
  tangent(out, a, i, y, at) {
    ROTATION.tangent(out, a, i, y, at);
    for (let k = 0; k < 3; k++) out[at + 9 + k] = dot(y, at + 3 * k, a, i + 3);
  },
  tangentNodes: (graph, a, y) => [
    ...ROTATION.tangentNodes(graph, a, y),
    ...rowsOf(y).map((row) => dotNodes(graph, row, a.slice(3))),
  ],
  bracket: (out, a, b, i) => twistBracket(out, i, a, i, b, i),
  inverseDexp(out, u, v, i, series) {
    for (let k = 0; k < 6; k++) out[i + k] = scratch[k] = v[i + k];
    for (let power = 1, from = 0; power < series.length; power++, from = 6 - from) {
      twistBracket(scratch, 6 - from, u, i, scratch, from);
      for (let k = 0; k < 6; k++) out[i + k] += series[power] * scratch[6 - from + k];
    }
  },
};

const NAMED = new Map([["S2", SPHERE], ["SO3", ROTATION], ["quaternion", QUATERNION], ["SE3", POSE]]);

/** The factor with this name, if there is one. */
export function factorNamed(name: string): Factor | undefined {
  return NAMED.get(name) ?? (/^R[1-9]\d{0,7}$/.test(name) ? euclidean(Number(name.slice(1))) : undefined);
}
