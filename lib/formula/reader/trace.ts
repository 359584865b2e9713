/** Reads a formula: runs its syntax tree once on unknown arguments, and keeps the graph that this leaves. */
import { type Dense, describeShape, doublesOf, sameShape } from "../../array/dense.ts";
import type { Node } from "../graph/graph.ts";
import { neededNodes, type Program } from "../graph/program.ts";
import {
  entriesOf,
  packParameters,
  parameterRanges,
  type Parameters,
  type ParameterValue,
} from "../graph/parameters.ts";
import { FreeVariable } from "./expressions.ts";
import { Interpreter } from "./interpreter.ts";
import { Machine } from "./machine.ts";
import { parseFunction, quote, type Syntax } from "./parse.ts";
import { Choice, describe, Fields, isNumeric, List, Refusal, Unknown, type Value } from "./values.ts";

/** The shape and kind of an argument or a value. */
export type Layout = Pick<Dense, "shape" | "complex">;

/**
 * A formula as a program. It has an input for each argument, and a last one for the packed parameters. Inputs and
 * outputs are laid out like the `data` of a `Dense`. `shape` and `complex` are those of the value.
 */
export interface Reading extends Program, Layout {
  /** The parameters that decide loops or indices. Their values are built in, so the program ignores their inputs. */
  readonly fixed: readonly string[];
}

/** Nested arrays of `entries`, or `{ re, im }` of them, put together by the given builders. */
export function nest<T>(
  { shape, complex }: Layout,
  entry: (at: number) => T,
  list: (items: T[]) => T,
  parts: (re: T, im: T) => T,
): T {
  let at = 0;
  const from = (axis: number): T =>
    axis === shape.length ? entry(at++) : list(Array.from({ length: shape[axis] }, () => from(axis + 1)));
  return complex ? parts(from(0), from(0)) : from(0);
}

/** One reading with one set of fixed parameters. */
class Attempt {
  readonly machine = new Machine();
  readonly interpreter = new Interpreter(this.machine);
  readonly inputs: Node[][];
  readonly #arguments: Value[];
  /** The last parameter that was asked for and is not there. */
  missing?: string;

  constructor(layouts: readonly Layout[], readonly parameters: Parameters, fixed: readonly string[]) {
    const { machine } = this, { graph } = machine;
    this.inputs = layouts.map((layout) => graph.variables(doublesOf(layout)));
    for (const input of this.inputs) for (const node of input) machine.changing.push(node);
    this.#arguments = layouts.map((layout, i) =>
      nest<Value>(
        layout,
        (at) => new Unknown(this.inputs[i][at]),
        (items) => machine.list(items),
        (re, im) => machine.fields([["re", re], ["im", im]]),
      )
    );
    const variables = graph.variables(packParameters(parameters).length);
    let next = 0;
    const convert = (value: ParameterValue, known: boolean): Value => {
      if (typeof value === "number") return (next++, known ? value : new Unknown(variables[next - 1]));
      if (typeof value !== "object" || value === null) return value;
      const entries = entriesOf(value);
      if (entries) return machine.list(Array.from(entries, (entry) => convert(entry, known)));
      return machine.fields(Object.entries(value).map(([key, entry]) => [key, convert(entry, known)]));
    };
    const all = machine.fields(
      Object.entries(parameters).map(([name, value]) => [name, convert(value, fixed.includes(name))]),
    );
    this.interpreter.absent = (object, key) => object === all && (this.missing = key);
    this.inputs.push(variables);
    this.#arguments.push(all);
  }

  run({ root }: Syntax): Layout & { outputs: Node[] } {
    const { machine, interpreter } = this, required = root.params.findLast((_, i) => i >= this.#arguments.length);
    interpreter.place = required ?? root;
    if (required?.type === "Identifier") {
      const count = this.#arguments.length;
      throw new Refusal(
        `here it gets only ${count} argument${count > 1 ? "s" : ""}, of which the last is the parameters`,
      );
    }
    const value = machine.call(interpreter.closure(root, machine.fields([])), this.#arguments);
    interpreter.place = root.body.type === "BlockStatement"
      ? root.body.body.findLast(({ type }) => type === "ReturnStatement") ?? root
      : root.body;
    if (value === undefined) {
      throw new Refusal("it returns undefined. A formula has no `out` to fill, so return the value");
    }
    if (!isComplex(value)) return { ...this.#flatten(value), complex: false };
    const [re, im] = ["re", "im"].map((key) =>
      machine.each(value, (one) => one instanceof Fields ? one.read(key) : key === "re" ? one : undefined)
    );
    const [real, imaginary] = [this.#orZeros(re, im), this.#orZeros(im, re)].map((part) => this.#flatten(part));
    if (!sameShape(real.shape, imaginary.shape)) {
      throw new Refusal(`it returns ${describeShape(real.shape)} as re, but ${describeShape(imaginary.shape)} as im`);
    }
    return { shape: real.shape, complex: true, outputs: real.outputs.concat(imaginary.outputs) };
  }

  /** A part of a complex value. Where it is left out, it is zeros like the `other`. */
  #orZeros(part: Value, other: Value): Value {
    const { machine } = this;
    const zeros = (like: Value): Value => {
      if (like instanceof Choice) return zeros(like.yes ?? like.no);
      return like instanceof List ? machine.list(machine.items(like).map(zeros)) : like === undefined ? like : 0;
    };
    return machine.each(part, (one) => one ?? zeros(other));
  }

  #flatten(value: Value): { shape: number[]; outputs: Node[] } {
    const { machine } = this, shape: number[] = [], outputs: Node[] = [];
    const isList = (part: Value): boolean => part instanceof Choice ? isList(part.yes) : part instanceof List;
    for (let part = value; isList(part) && shape.length < 32; part = machine.items(part)[0]) {
      shape.push(machine.items(part).length);
    }
    const walk = (part: Value, index: string, axis: number): void => {
      const items = isList(part) ? machine.items(part) : undefined;
      if (items?.length !== shape[axis]) {
        throw new Refusal(
          `it returns rows of different lengths: entry ${index} does not fit into ${describeShape(shape)}`,
        );
      }
      if (items) {
        return items.forEach((item, i) =>
          walk(item, isNumeric(item) && axis + 1 === shape.length ? "" : `${index}[${i}]`, axis + 1)
        );
      }
      machine.each(part, (one) => {
        if (isNumeric(one)) return;
        throw new Refusal(
          `it returns ${describe(one)}${
            index && ` as entry ${index}`
          }, but must return a number, arrays of numbers, or { re, im } of those`,
        );
      });
      outputs.push(machine.node(part));
    };
    walk(value, "", 0);
    return { shape, outputs };
  }

  /** The parameters whose values might have averted a refusal: those in its culprit, or in the last condition on them. */
  suspects({ culprit }: Refusal): string[] {
    const { machine } = this, steady = (node?: Node) => node !== undefined && !machine.changes(node);
    const node = steady(culprit) ? culprit : machine.paths.conditions.findLast(steady);
    if (node === undefined) return [];
    const used = new Set(neededNodes(machine.graph, [node])), variables = this.inputs.at(-1)!;
    return [...parameterRanges(this.parameters)]
      .filter(([, { start, length }]) => variables.slice(start, start + length).some((variable) => used.has(variable)))
      .map(([name]) => name);
  }
}

function isComplex(value: Value): boolean {
  if (value instanceof Choice) return isComplex(value.yes) || isComplex(value.no);
  return value instanceof Fields && value.entries.size > 0 &&
    [...value.entries.keys()].every((key) => key === "re" || key === "im");
}

/** What to write in place of a variable from outside. */
function adviceOn(variable: string, { text, root }: Syntax, count: number, parameters: Parameters): string {
  const head = root.params.slice(0, count).map(({ start, end }) => text.slice(start, end));
  while (head.length < count) head.push("_".repeat(head.length + 1));
  const names = [...new Set([...Object.keys(parameters), variable])].join(", ");
  return `If it is a number or an array, move it into the parameters:\n` +
    `    formula((${[...head, `{ ${names} }`].join(", ")}) => …), parameters: { ${names} }\n` +
    "If it is a function, define it inside the formula";
}

/** What each of the function's arguments holds in this place. */
function describeArguments({ text, root }: Syntax, layouts: readonly Layout[]): string {
  const kinds = layouts.map(({ shape, complex }) => {
    const kind = shape.length === 0 ? "a number" : describeShape(shape);
    return complex ? `{ re, im }, each ${kind}` : kind;
  });
  const named = [...kinds, "the object of all parameters"].slice(0, root.params.length)
    .map((kind, i) => `${text.slice(root.params[i].start, root.params[i].end)} gets ${kind}`);
  return `Here ${named.join("; ")}`;
}

/** Reads the source of a function. `name` is its place in the problem, for messages. */
export function trace(source: string, name: string, layouts: readonly Layout[], parameters: Parameters): Reading {
  const syntax = parseFunction(source), opening = `Cannot read the formula ${name}:`;
  if (!syntax) {
    throw new TypeError(
      `${opening} it is built in, bound or a class, and so has no text. Write it out, as in formula((t) => Math.sin(t))`,
    );
  }
  for (const fixed: string[] = [];;) {
    const attempt = new Attempt(layouts, parameters, fixed);
    try {
      return { graph: attempt.machine.graph, inputs: attempt.inputs, fixed, ...attempt.run(syntax) };
    } catch (error) {
      const deep = error instanceof RangeError && /call stack/.test(error.message);
      const refusal = deep ? new Refusal("it is nested too deeply. Use loops over arrays of numbers") : error;
      if (!(refusal instanceof Refusal)) throw error;
      const suspects = attempt.suspects(refusal);
      fixed.push(...suspects);
      if (suspects.length > 0) continue;
      const lines = [`${opening} ${refusal.message}`, quote(syntax.text, attempt.interpreter.place ?? syntax.root)];
      if (refusal instanceof FreeVariable) lines.push(adviceOn(refusal.variable, syntax, layouts.length, parameters));
      else if (attempt.missing !== undefined && /undefined/.test(refusal.message)) {
        const given = Object.keys(parameters).join(", ");
        lines.push(
          `It asks for the parameter ${attempt.missing}, but \`parameters\` has ${given ? `only ${given}` : "none"}`,
        );
      }
      const { params } = syntax.root;
      if (params.length > 0 && /^this needs .* but gets an? /.test(refusal.message)) {
        lines.push(describeArguments(syntax, layouts));
      }
      if (
        params.length <= layouts.length && params.at(-1)?.type === "ObjectPattern" &&
        !layouts[params.length - 1].complex
      ) {
        lines.push(`Here the parameters are argument ${layouts.length + 1}, not argument ${params.length}`);
      }
      throw new TypeError(lines.join("\n"));
    }
  }
}
