/**
 * The one request for a derivative. A formula answers it exactly, with another formula. Anything else gives `undefined`,
 * and the method that asked takes differences. Nothing is derived or compiled before a method uses it.
 */
import type { Context } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";
import { compile } from "../formula/emit/compile.ts";
import { forward, jacobianProgram, tangentProgram } from "../formula/graph/derivatives.ts";
import type { Graph, Node } from "../formula/graph/graph.ts";
import { perProgram, type Program } from "../formula/graph/program.ts";
import type { Reading } from "../formula/reader/trace.ts";
import type { Coefficient, OperatorCoefficient, Sampler } from "./coefficient.ts";
import { placedOf } from "./placed_formula.ts";
import { isTerms, TermItem } from "./terms.ts";

/** A slope that is not finite, as that of √x at 0, counts as zero. Differences would give a finite one there too. */
function finite(graph: Graph, slope: Node): Node {
  return graph.select(graph.apply("lt", graph.apply("abs", slope), graph.constant(Infinity)), slope, graph.zero);
}

const derivedOf = perProgram((_: Program) => new Map<string, Program>());

/** The derivative by one entry of an argument, or else in a direction that becomes an input before the parameters. */
function derive<P extends Program>(program: P, argument: number, entry?: number): P {
  const known = derivedOf(program), key = `${argument} ${entry}`, { graph, inputs, outputs } = program;
  if (!known.has(key)) {
    const variables = entry === undefined ? inputs[argument] : [inputs[argument][entry]];
    const rates = entry === undefined ? graph.variables(variables.length) : [graph.one];
    known.set(key, {
      ...program,
      inputs: entry === undefined ? inputs.toSpliced(-1, 0, rates) : inputs,
      outputs: forward(graph, outputs, variables, rates).map((slope) => finite(graph, slope)),
    });
  }
  return known.get(key) as P;
}

/** The derivative of a formula by one entry of an argument, by default the time. It takes the same arguments. */
export function partialOf<Given>(given: Given, argument = 0, entry = 0): Given | undefined {
  return placedOf(given)?.derived((reading: Reading) => derive(reading, argument, entry), 0).call as Given | undefined;
}

/** The derivative of a formula by an argument, in a direction that it takes as a further argument. */
export function directionalOf(given: unknown, argument: number): unknown {
  return placedOf(given)?.derived((reading: Reading) => derive(reading, argument), 1).call;
}

/** A coefficient that is read when it is first used. */
export interface Deferred {
  bind(context: Context): Sampler;
  readonly operator?: Pick<OperatorCoefficient, "samples">;
}

/** Defers `read(given)`, if anything is given. */
export function deferred(given: unknown, read: (given: unknown) => Coefficient): Deferred | undefined {
  if (given === undefined) return undefined;
  let coefficient: Coefficient | undefined;
  const ready = () => coefficient ??= read(given);
  return {
    bind(context) {
      let sample: Sampler | undefined;
      return (out, t, y, first, second) => (sample ??= ready().bind(context))(out, t, y, first, second);
    },
    operator: { samples: (context, complex, count) => ready().operator!.samples(context, complex, count) },
  };
}

/** A'(t) in the form of A, for a formula or for `terms` whose factors are formulas and numbers. */
export function slopeOf(A: unknown): unknown {
  if (!isTerms(A)) return partialOf(A);
  const varying = A.items.filter(({ coefficient }) => typeof coefficient === "function");
  if (varying.length === 0 || !varying.every(({ formula }) => formula)) return undefined;
  return { size: A.size, items: varying.map((item) => new TermItem(item, partialOf(item.coefficient)!)) };
}

function bindJacobian(program: Program, packed: Float64Array, context: Context): Field {
  const sparse = jacobianProgram(program, 1), n = program.outputs.length;
  const run = compile(sparse ?? tangentProgram(program, 1)), unit = context.workspace.floats(sparse ? 0 : n);
  const values = context.workspace.floats(sparse?.outputs.length ?? n);
  const value = (at: number) => Number.isFinite(values[at]) ? values[at] : 0;
  if (!sparse) {
    return (out, t, y) => {
      for (let j = 0; j < n; j++) {
        unit.fill(0)[j] = 1;
        run(values, context.inside(t), y, packed, unit);
        for (let i = 0; i < n; i++) out[i * n + j] = value(i);
      }
    };
  }
  const { rowStarts, columns } = sparse;
  return (out, t, y) => {
    run(values, context.inside(t), y, packed);
    for (let at = 0; at < out.length; at++) out[at] = 0;
    for (let i = 0; i < n; i++) {
      for (let at = rowStarts[i]; at < rowStarts[i + 1]; at++) out[i * n + columns[at]] = value(at);
    }
  };
}

/** The dense ∂f/∂y and ∂f/∂t of a right-hand side that is a program of (t, y, parameters). The user's own come first. */
export function fieldDerivatives(
  context: Context,
  program: (() => Program) | Program | undefined,
  parameters: Float64Array | undefined,
  given: { readonly jacobian?: Field; readonly timeDerivative?: Field } = {},
): { jacobian?: Field; timeDerivative?: Field } {
  if (!program) return given;
  const programOf = () => typeof program === "function" ? program() : program;
  const packed = context.workspace.copy(parameters!);
  let inState: Field | undefined, inTime: ReturnType<typeof compile> | undefined;
  return {
    jacobian: given.jacobian ?? ((out, t, y) => (inState ??= bindJacobian(programOf(), packed, context))(out, t, y)),
    timeDerivative: given.timeDerivative ??
      ((out, t, y) => (inTime ??= compile(derive(programOf(), 0, 0)))(out, context.inside(t), y, packed)),
  };
}
