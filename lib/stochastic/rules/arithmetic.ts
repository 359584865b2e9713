/**
 * The arithmetic in which a scheme is written once. Running the scheme does not compute anything. It builds a graph if
 * the equation is made of formulas, and otherwise a list of operations on arrays, which each step then goes through.
 */
import type { Context } from "../../core/context.ts";
import { tangentProgram } from "../../formula/graph/derivatives.ts";
import type { Graph, Node } from "../../formula/graph/graph.ts";
import { inline, neededNodes, type Program } from "../../formula/graph/program.ts";
import type { Sampler } from "../../model/contracts.ts";
import { matrixProduct } from "../../model/graphs.ts";
import type { Equation } from "./equation.ts";

/** Nodes of a graph, or an array that will hold the values. One of length 1 goes with each entry of a longer one. */
export type Vector = ArrayLike<number>;

/** The parts of an equation that have values. `mixing` is the Cholesky factor of the correlation. */
export type Part = "f" | "noise" | "mixing";

type Binary = "add" | "sub" | "mul" | "div";

/** What a scheme may do. */
export interface Arithmetic {
  constant(values: ArrayLike<number>): Vector;
  apply(op: Binary, a: Vector, b: Vector): Vector;
  /** √|a|. */
  root(a: Vector): Vector;
  /** `length` entries from `first` on. */
  slice(a: Vector, first: number, length: number): Vector;
  /** A matrix, row by row, times a vector. */
  product(matrix: Vector, vector: Vector): Vector;
  evaluate(part: Part, t: Vector, y: Vector): Vector;
  /** The derivative of the noise in a direction about as long as its own columns. Where that is not finite, it is 0. */
  slope(t: Vector, y: Vector, direction: Vector): Vector;
  /** The state `y` after it has moved at these rates for a unit of time. */
  move(y: Vector, rates: Vector): Vector;
}

/** Writes a scheme into a graph. The equation must have a `program`. */
export class GraphArithmetic implements Arithmetic {
  /** How often the drift was evaluated. */
  evaluations = 0;
  readonly #graph: Graph;
  readonly #parameters: Node[];
  readonly #equation: Equation;
  readonly #parts: Record<Part, Program>;

  constructor(equation: Equation, graph: Graph, parameters: Node[]) {
    const program = equation.program!(), { rates, noiseSize } = equation;
    const part = (from: number, to?: number) => ({ ...program, outputs: program.outputs.slice(from, to) });
    this.#graph = graph;
    this.#parameters = parameters;
    this.#equation = equation;
    this.#parts = { f: part(0, rates), noise: part(rates, rates + noiseSize), mixing: part(rates + noiseSize) };
  }

  constant(values: ArrayLike<number>): Vector {
    return Array.from(values, (x) => this.#graph.constant(x));
  }

  apply(op: Binary, a: Vector, b: Vector): Vector {
    const length = Math.max(a.length, b.length);
    return Array.from({ length }, (_, i) => this.#graph.apply(op, a[i % a.length], b[i % b.length]));
  }

  root(a: Vector): Vector {
    return Array.from(a, (x) => this.#graph.apply("sqrt", this.#graph.apply("abs", x)));
  }

  slice(a: Vector, first: number, length: number): Vector {
    return (a as Node[]).slice(first, first + length);
  }

  product(matrix: Vector, vector: Vector): Vector {
    return matrixProduct(this.#graph, matrix as Node[], vector as Node[], vector.length, false);
  }

  evaluate(part: Part, t: Vector, y: Vector): Vector {
    if (part === "f") this.evaluations++;
    return inline(this.#graph, this.#parts[part], [t, y, this.#parameters] as Node[][]);
  }

  slope(t: Vector, y: Vector, direction: Vector): Vector {
    const graph = this.#graph, tangent = tangentProgram(this.#parts.noise, 1);
    const slopes = inline(graph, tangent, [t, y, this.#parameters, direction] as Node[][]);
    const kinds = neededNodes(tangent.graph, tangent.outputs).map((node) => tangent.graph.kind(node));
    if (!kinds.includes("div") && !kinds.includes("pow")) return slopes;
    const isFinite = (x: Node) => graph.apply("lt", graph.apply("abs", x), graph.constant(Infinity));
    return slopes.map((x) => graph.select(isFinite(x), x, graph.zero));
  }

  move(y: Vector, rates: Vector): Vector {
    return this.#equation.space?.nodes(this.#graph, y as Node[], rates as Node[]) ?? this.apply("add", y, rates);
  }
}

type Loop = (out: Vector & Float64Array, a: Vector, i: number, b: Vector, j: number) => () => void;

/** Each has a loop of its own, so that the engine compiles each for one operation. `i` and `j` are strides. */
const LOOPS: Record<Binary, Loop> = {
  add: (out, a, i, b, j) => () => {
    for (let k = 0; k < out.length; k++) out[k] = a[i * k] + b[j * k];
  },
  sub: (out, a, i, b, j) => () => {
    for (let k = 0; k < out.length; k++) out[k] = a[i * k] - b[j * k];
  },
  mul: (out, a, i, b, j) => () => {
    for (let k = 0; k < out.length; k++) out[k] = a[i * k] * b[j * k];
  },
  div: (out, a, i, b, j) => () => {
    for (let k = 0; k < out.length; k++) out[k] = a[i * k] / b[j * k];
  },
};

/** Notes a scheme as operations on arrays, for `run` to carry out. */
export class ArrayArithmetic implements Arithmetic {
  readonly #operations: (() => void)[] = [];
  readonly #equation: Equation;
  readonly #context: Context;
  readonly #samplers: Record<Part, Sampler>;
  readonly #reach: number;

  /** Differences stand for derivatives. They move the Wiener processes by `reach`. */
  constructor(equation: Equation, context: Context, reach: number) {
    this.#equation = equation;
    this.#context = context;
    this.#samplers = equation.bind(context);
    this.#reach = reach;
  }

  run(): void {
    const operations = this.#operations;
    for (let k = 0; k < operations.length; k++) operations[k]();
  }

  constant(values: ArrayLike<number>): Vector {
    return this.#context.workspace.copy(values);
  }

  apply(op: Binary, a: Vector, b: Vector): Vector {
    const out = this.#context.workspace.floats(Math.max(a.length, b.length));
    this.#operations.push(LOOPS[op](out, a, Number(a.length > 1), b, Number(b.length > 1)));
    return out;
  }

  root(a: Vector): Vector {
    return this.#note(a.length, (out) => {
      for (let i = 0; i < out.length; i++) out[i] = Math.sqrt(Math.abs(a[i]));
    });
  }

  slice(a: Vector, first: number, length: number): Vector {
    return (a as Float64Array).subarray(first, first + length);
  }

  product(matrix: Vector, vector: Vector): Vector {
    const m = vector.length;
    return this.#note(matrix.length / m, (out) => {
      for (let i = 0; i < out.length; i++) {
        let sum = 0;
        for (let j = 0; j < m; j++) sum += matrix[i * m + j] * vector[j];
        out[i] = sum;
      }
    });
  }

  evaluate(part: Part, t: Vector, y: Vector): Vector {
    const { rates, noiseSize, dimension } = this.#equation, sample = this.#samplers[part];
    const length = { f: rates, noise: noiseSize, mixing: dimension ** 2 }[part];
    return this.#note(length, (out) => sample(out, t[0], y as Float64Array));
  }

  slope(t: Vector, y: Vector, direction: Vector): Vector {
    const { workspace } = this.#context;
    const { noiseSize } = this.#equation;
    const { noise } = this.#samplers;
    const reach = this.#reach;
    const moved = workspace.floats(y.length), behind = workspace.floats(noiseSize);
    function sample(out: Float64Array, by: number): void {
      for (let i = 0; i < moved.length; i++) moved[i] = y[i] + by * direction[i];
      noise(out, t[0], moved);
    }
    return this.#note(noiseSize, (out) => {
      // These points are ours, so a value that is not finite there is no fault of the path.
      if (this.#context.diagnosing) return void out.fill(0);
      sample(out, reach);
      sample(behind, -reach);
      for (let k = 0; k < out.length; k++) {
        const slope = (out[k] - behind[k]) / (2 * reach);
        out[k] = Number.isFinite(slope) ? slope : 0;
      }
    });
  }

  move(y: Vector, rates: Vector): Vector {
    const move = this.#equation.space?.bind(this.#context).move;
    if (!move) return this.apply("add", y, rates);
    return this.#note(y.length, (out) => move(out, y as Float64Array, rates as Float64Array));
  }

  #note(length: number, write: (out: Float64Array) => void): Float64Array {
    const out = this.#context.workspace.floats(length);
    this.#operations.push(() => write(out));
    return out;
  }
}
