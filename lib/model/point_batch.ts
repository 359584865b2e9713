/** A real formula of a point and the time, evaluated at many points in one call and two at a time. */
import { describeShape } from "../array/dense.ts";
import { compileLanes } from "../formula/emit/compile.ts";
import { buildProgram, inline, neededNodes, perProgram, type Program } from "../formula/graph/program.ts";
import type { Workspace } from "../wasm/workspace.ts";
import type { Placed } from "./placed_formula.ts";

/** A batch has up to this many pairs of points, and fewer if their code would have more operations than this. */
const MAX_PAIRS = 32, MAX_OPERATIONS = 1000;

const unrolledOf = perProgram((_: Program) => new Map<number, Program>());
const operationsOf = perProgram(({ graph, outputs }: Program) => neededNodes(graph, outputs).length);

/** A program of (t, points, parameters) with an output for each point. What the points share is computed once. */
function unrolled(program: Program, time: number, count: number): Program {
  const known = unrolledOf(program), { inputs } = program, axes = inputs[1 - time].length;
  if (!known.has(count)) {
    const copies = buildProgram(
      [1, axes * count, inputs[2].length],
      (graph, t, points, parameters) =>
        Array.from({ length: count }, (_, k) => {
          const x = points.filter((_, at) => at % count === k);
          return inline(graph, program, time === 0 ? [t, x, parameters] : [x, t, parameters])[0];
        }),
    );
    known.set(count, copies);
  }
  return known.get(count)!;
}

/** The value at a point does not depend on the width of the batch, or on its place in it. */
export class PointBatch {
  /** The number of points. */
  readonly width: number;
  /** All first coordinates, then all second ones, and so on. The caller fills it. */
  readonly points: Float64Array;
  readonly #values: Float64Array;
  readonly #parameters: Float64Array;
  readonly #run: ReturnType<typeof compileLanes>;

  /** `args` are like the formula's two arguments, of which number `time` is the time. `most` points will be needed. */
  constructor(workspace: Workspace, formula: Placed, args: readonly unknown[], time: number, most: number) {
    const { reading } = formula.examine(args);
    if (reading.complex || reading.shape.length > 0) {
      const actual = reading.complex ? "a complex value" : describeShape(reading.shape);
      throw new TypeError(`Cannot solve: the formula ${formula.name} gives ${actual}, but must give a real number`);
    }
    const affordable = Math.min(MAX_PAIRS, MAX_OPERATIONS / operationsOf(reading), most / 2);
    const pairs = 2 ** Math.max(0, Math.floor(Math.log2(affordable))), { packed } = formula.scope;
    this.width = 2 * pairs;
    this.points = workspace.floats(this.width * reading.inputs[1 - time].length);
    this.#values = workspace.floats(this.width);
    this.#parameters = workspace.floats(2 * packed.length);
    packed.forEach((value, k) => this.#parameters[2 * k] = this.#parameters[2 * k + 1] = value);
    this.#run = compileLanes(unrolled(reading, time, pairs));
  }

  /** The values at `points`, valid until the next call. */
  at(t: number): Float64Array {
    this.#run(this.#values, t, this.points, this.#parameters);
    return this.#values;
  }
}
