/** A formula as a coefficient. Its machine code works on the arrays of the solve, with no view and no check between. */
import { copy, type Dense, doublesOf, zeros } from "../array/dense.ts";
import { findNonFinite } from "../array/input.ts";
import type { Complex } from "../array/types.ts";
import { type Context, StepFailure } from "../core/context.ts";
import { bindCompiled, compile } from "../formula/emit/compile.ts";
import { inline, type Program } from "../formula/graph/program.ts";
import { complexWithRealState } from "./callback.ts";
import type { Nodes } from "./graphs.ts";
import { fitted, type Placed } from "./placed_formula.ts";
import { switchedFormula } from "./switched.ts";
import type { Layout, Signature, UserFunction } from "./user_function.ts";

/** The step, weight or direction at which a formula is compared with its function. */
const EXAMPLE = 2 ** -6;

function exampleOf(kind: Signature[string]): Dense | number {
  if (kind === "number") return EXAMPLE;
  if (typeof kind === "object" && "data" in kind) return kind as Dense;
  const example = kind === "complex" ? zeros([], true) : zeros(kind.shape, kind.complex);
  example.data.fill(EXAMPLE);
  return example;
}

/** Prepares a program with the arguments of `source` for one solve, as a `Sampler`. `piece` evaluates it if it is frozen. */
export function bindProgram(
  program: Program,
  parameters: Float64Array,
  { name, signature }: Pick<UserFunction, "name" | "signature">,
  layout: Layout,
  context: Context,
  piece = context.frozen?.formulaOf(program) ?? null,
): (out: Float64Array, t: number, y?: Float64Array, first?: unknown, second?: unknown) => void {
  const { workspace } = context, names = Object.keys(signature), form = names.join();

  function check(data: Float64Array, t: number): void {
    const flaw = findNonFinite({ ...layout, data }, `${name}(${t}${"y" in signature ? ", y" : ""})`);
    if (flaw) throw new StepFailure(flaw);
  }
  if (form === "t" || form === "t,y") {
    const evaluate = piece ? piece.evaluate.bind(piece) : bindCompiled(program, parameters);
    return (out, t, y) => {
      evaluate(out, context.inside(t), y!);
      if (context.diagnosing) check(out, t);
    };
  }
  // A flow is asked to overwrite its own argument, so the value goes through an array of its own.
  const value = workspace.floats(doublesOf(layout));
  const inputs: (Float64Array | number)[] = [...names.map(() => workspace.floats(2)), workspace.copy(parameters)];
  const run = compile(program);
  return (out, t, y, first, second) => {
    for (let k = 0, extras = 0; k < names.length; k++) {
      const given = names[k] === "t" ? context.inside(t) : names[k] === "y" ? y : extras++ === 0 ? first : second;
      if (signature[names[k]] !== "complex") inputs[k] = given as number;
      else (inputs[k] as Float64Array).set([(given as Complex).re, (given as Complex).im]);
    }
    if (piece) piece.evaluate(value, context.inside(t), y!, first as number | undefined);
    else run(value, ...inputs);
    if (context.diagnosing) check(value, t);
    copy(out, value);
  };
}

/** The members in which a formula differs from a closure in the same place. */
export function compiledCoefficient(placed: Placed, source: UserFunction, layout: Layout) {
  const { name, signature } = source, names = Object.keys(signature), time = names.indexOf("t"), { scope } = placed;
  const examples = names.map((key) => key === "t" ? scope.span[0] : exampleOf(signature[key]));
  const { reading, reads, stops } = placed.examine(examples, time);
  if (reading.complex && !layout.complex) throw complexWithRealState(`the formula ${name}`);
  const program = fitted(reading, name, layout), isRead = (key: string) => reads[names.indexOf(key)] ?? false;
  const nodes: Nodes = (graph, t, y, p) => inline(graph, program, [...names.map((key) => key === "t" ? [t] : y), p]);
  const bind = (context: Context) => bindProgram(program, scope.packed, source, layout, context);
  function probe(context: Context) {
    const sample = bindProgram(program, scope.packed, source, layout, context, null);
    const value = context.workspace.floats(program.outputs.length);
    return (t: number, y: Float64Array, h: number) => (sample(value, t, y, h, h), value);
  }
  return {
    switched: isRead("y") ? switchedFormula(program, names, scope.packed) : undefined,
    dependsOn: { t: isRead("t") || isRead("time"), y: isRead("y") },
    stops,
    program,
    nodes,
    bind,
    probe,
  };
}
