/** A formula in its place: it knows its name and its problem's parameters, and can be called like the closure. */
import { type Dense, describeShape, sameShape, sizeOf, toView, zeros } from "../array/dense.ts";
import { isComplexInput, shapeOf, tryRead } from "../array/input.ts";
import type { Context } from "../core/context.ts";
import { bindCompiled, compile } from "../formula/emit/compile.ts";
import type { Parameters } from "../formula/graph/parameters.ts";
import { neededNodes, perProgram, type Program } from "../formula/graph/program.ts";
import { readFormula } from "../formula/read.ts";
import type { Reading } from "../formula/reader/trace.ts";
import type { Formula } from "./formula.ts";
import { formulaStops, type StopSearch } from "./formula_stops.ts";

/** What the formulas of one problem share. */
export interface Scope {
  readonly parameters: Parameters;
  /** The parameters as compiled code takes them. */
  readonly packed: Float64Array;
  /** The span, or [0, 0] where there is none. */
  readonly span: readonly number[];
  /** The readings of its formulas so far. */
  readonly readings: Reading[];
  /** On an endless span, the searches of those that have stops. */
  readonly searches: StopSearch[];
}

/** What a formula is, for arguments of given shapes. */
export interface Examined {
  readonly reading: Reading;
  /** Whether it reads each argument. */
  readonly reads: readonly boolean[];
  /** The times at which it may jump. */
  readonly stops: readonly number[];
}

const readsOf = perProgram(({ graph, inputs, outputs }: Program) => {
  const needed = new Set(neededNodes(graph, outputs));
  return inputs.map((input) => input.some((node) => needed.has(node)));
});

/** Room for an argument like this one. A number needs none. */
function roomFor(value: unknown): Dense | number {
  if (typeof value === "number") return value;
  const room = zeros(shapeOf(value), isComplexInput(value));
  tryRead(room, value);
  return room;
}

/** A formula with its name and its parameters. */
export class Placed {
  /** The formula as a closure, which takes no parameters and no `out`. What it returns is valid until the next call. */
  readonly call: (...args: unknown[]) => unknown;
  readonly scope: Scope;
  /** What messages call it. */
  readonly name: string;
  readonly #read: (values: readonly (Dense | number)[]) => Reading;
  /** The stops that the user has listed. */
  readonly #listed: readonly number[];

  private constructor(
    name: string,
    scope: Scope,
    read: (values: readonly (Dense | number)[]) => Reading,
    listed: readonly number[],
  ) {
    let run: ((args: unknown[]) => unknown) | undefined;
    this.name = name;
    this.#read = read;
    this.#listed = listed;
    this.scope = scope;
    this.call = Object.assign((...args: unknown[]) => (run ??= this.#prepare(args))(args), { placed: this });
  }

  /** Places a formula. */
  static of(formula: Formula & { stops?: readonly number[] }, name: string, scope: Scope): Placed {
    const { parameters, readings } = scope;
    return new Placed(name, scope, (values) => {
      const reading = readFormula(formula, { name, values, parameters });
      if (!readings.includes(reading)) readings.push(reading);
      return reading;
    }, formula.stops ?? []);
  }

  /** The formula whose program `derive` makes of this one's. It takes `extra` further arguments. */
  derived(derive: (reading: Reading) => Reading, extra: number): Placed {
    return new Placed(
      this.name,
      this.scope,
      (values) => derive(this.#read(values.slice(0, values.length - extra))),
      [],
    );
  }

  /** The formula with this program, which was made of this one's for other arguments. */
  restated(reading: Reading): Placed {
    return new Placed(this.name, this.scope, () => reading, this.#listed);
  }

  /** Reads the formula for arguments like these. Its stops in `span` are found if argument `time` is the time. */
  examine(args: readonly unknown[], time = -1, span = this.scope.span): Examined {
    const values = args.map((arg) => typeof arg === "object" && "complex" in arg! ? arg as Dense : roomFor(arg));
    const reading = this.#read(values), reads = readsOf(reading), listed = this.#listed;
    const found = reads[time] ? formulaStops(reading, time, this.scope.packed, span) : [];
    if (found.length > 0 && !Number.isFinite(span[1])) {
      this.scope.searches.push((t) => formulaStops(reading, time, this.scope.packed, [t, span[1]]));
    }
    return { reading, reads, stops: listed.length > 0 ? [...listed, ...found] : found };
  }

  /** Prepares a formula of t that gives one number for a solve. It is quicker than `call`. */
  bindScalar({ workspace }: Context): (t: number) => unknown {
    const { reading } = this.examine([this.scope.span[0]]);
    if (reading.shape.length > 0) return this.call;
    const run = bindCompiled(reading, this.scope.packed), value = workspace.floats(2);
    if (reading.complex) return (t) => (run(value, t), { re: value[0], im: value[1] });
    return (t) => (run(value, t), value[0]);
  }

  #prepare(example: unknown[]): (args: unknown[]) => unknown {
    const rooms = example.map(roomFor), { reading } = this.examine(rooms), run = compile(reading);
    const inputs = [...rooms.map((room) => typeof room === "number" ? room : room.data), this.scope.packed];
    const value = zeros(reading.shape, reading.complex), { data } = value;
    const view = reading.shape.length > 0 ? toView(value) : undefined;
    return (args) => {
      for (let k = 0; k < rooms.length; k++) {
        const room = rooms[k];
        if (typeof room === "number") inputs[k] = args[k] as number;
        else if (!tryRead(room, args[k])) return this.#prepare(args)(args);
      }
      run(data, ...inputs);
      return view ?? (value.complex ? { re: data[0], im: data[1] } : data[0]);
    };
  }
}

/** The formula behind a function, if it is the `call` of a placed one. */
export function placedOf(value: unknown): Placed | undefined {
  return typeof value === "function" ? (value as { placed?: Placed }).placed : undefined;
}

const widened = perProgram((reading: Reading): Program => {
  const { graph, inputs, outputs } = reading;
  return { graph, inputs, outputs: [...outputs, ...outputs.map(() => graph.zero)] };
});

/** The program of a reading whose values fit a layout, with imaginary parts if that has them. */
export function fitted(
  reading: Reading,
  name: string,
  layout: Pick<Dense, "shape" | "complex"> & { setBy?: string },
): Program {
  const { shape, complex, setBy = "y0" } = layout;
  if (!sameShape(reading.shape, shape) && !(reading.shape.length === 0 && sizeOf(shape) === 1)) {
    throw new TypeError(
      `Cannot solve: the formula ${name} gives ${describeShape(reading.shape)}, but ${setBy} needs ${
        describeShape(shape)
      }`,
    );
  }
  return complex && !reading.complex ? widened(reading) : reading;
}
