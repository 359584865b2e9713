/** Users' functions of the delayed states, as functions of z, which is x and then each delayed state. */
import { type Dense, zeros } from "../array/dense.ts";
import type { Context } from "../core/context.ts";
import type { Definition, Description, Field, Probe } from "../core/contracts.ts";
import { perProgram, type Program } from "../formula/graph/program.ts";
import { fieldProgram, matrixProduct } from "../model/graphs.ts";
import { type Coefficient, readCoefficient } from "../model/coefficient.ts";
import { bindProgram } from "../model/compiled_coefficient.ts";
import { switchedFormula } from "../model/switched.ts";
import { ofState } from "../model/user_function.ts";
import type { DelayForm, FieldForm } from "./contracts.ts";
import { bindArguments } from "./past.ts";

/** The argument `past`, with the start in each row. It has a row for each delay if they were given as a list. */
export function pastLike({ shape: [d], complex, data }: Dense, rows: number | undefined): Dense {
  const past = zeros(rows === undefined ? [d] : [rows, d], complex);
  gather(past.data, new Array(rows ?? 1).fill(data), complex);
  return past;
}

/** Writes states as the rows of one array, whose imaginary parts follow all the real ones. */
export function gather<Out extends { [index: number]: number }>(
  out: Out,
  states: readonly ArrayLike<number>[],
  complex: boolean,
): Out {
  const rows = states.length, d = states[0].length / (complex ? 2 : 1);
  for (let k = 0; k < rows; k++) {
    for (let i = 0; i < d; i++) out[k * d + i] = states[k][i];
    if (complex) { for (let i = 0; i < d; i++) out[(rows + k) * d + i] = states[k][d + i]; }
  }
  return out;
}

/** The delayed states in z. */
export function delayedIn(z: Float64Array, size: number): Float64Array[] {
  return Array.from({ length: z.length / size - 1 }, (_, k) => z.subarray((k + 1) * size, (k + 2) * size));
}

/** A program of (t, x, past, parameters) as one of (t, z, parameters). */
function joining(complex: boolean) {
  return perProgram(({ graph, inputs: [t, x, past, parameters], outputs }: Program): Program => {
    const places = Float64Array.from([...x, ...past], (_, i) => i), z = [...x, ...past];
    gather(new Array<number>(past.length), delayedIn(places, x.length), complex).forEach((at, i) => z[at] = past[i]);
    return { graph, inputs: [t, z, parameters], outputs };
  });
}
const joinedReal = joining(false), joinedComplex = joining(true);

/** The program of A·x + Σ Bₖ·x(t − τₖ), or with one matrix of A(past)·x, if all are formulas or constants. */
export function matrixProgram(
  { definition, start, form }: { definition?: Definition; start: Dense; form: DelayForm },
  matrices: readonly Coefficient[],
): (() => Program) | undefined {
  if (!matrices.every(({ nodes }) => nodes)) return undefined;
  const { shape: [d], complex } = start, { size } = form, length = 1 + form.delays.length;
  return fieldProgram({ definition, start: { data: { length: length * size } } }, (graph, t, z, p) => {
    const states = Array.from({ length }, (_, k) => z.slice(k * size, (k + 1) * size));
    const past = gather<number[]>([], states.slice(1), complex);
    return matrices.map(({ nodes }, k) => matrixProduct(graph, nodes!(graph, t, past, p), states[k], d, complex))
      .reduce((sum, term) => sum.map((node, i) => graph.add(node, term[i])));
  });
}

/** Reads f(t, x, past). `packed` are the parameters of a formula. */
export function readRightSide(
  given: unknown,
  form: DelayForm,
  start: Dense,
  past: Dense,
  packed: Float64Array,
): { description: Description; equation: Pick<FieldForm, "field" | "program"> } {
  const { complex } = start, { size } = form, f = readCoefficient(given, "f", start, { ...ofState(start), past });
  const program = f.program && (complex ? joinedComplex : joinedReal)(f.program);

  function bind(context: Context): Field {
    if (program) return bindProgram(program, packed, { name: "f", signature: ofState(start) }, start, context);
    const sample = f.bind(context), rows = context.workspace.floats(past.data.length);
    const own = context.workspace.floats(size + rows.length), delayed = delayedIn(own, size);
    return (out, t, z) => {
      for (let i = 0; i < own.length; i++) own[i] = z[i];
      sample(out, t, own, gather(rows, delayed, complex));
    };
  }

  function field(context: Context): Field {
    const evaluate = bind(context), { stats } = context;
    return (out, t, z) => (stats.evaluations++, evaluate(out, t, z));
  }

  /** The past counts as held still, like the state. */
  function probe(context: Context): Probe {
    const evaluate = bind(context), value = context.workspace.floats(size);
    const z = context.workspace.floats(size + past.data.length);
    return (t, y) => {
      for (let i = 0; i < z.length; i++) z[i] = y[i % size];
      evaluate(value, t, z);
      return value;
    };
  }
  const switched = program && switchedFormula(program, ["t", "y"], packed);
  const description = {
    name: "f",
    dependsOn: f.dependsOn,
    stops: f.stops,
    probe: f.probe && probe,
    switched: switched && { ...switched, argument: (context: Context) => bindArguments(form, context) },
  };
  return { description, equation: { field, program } };
}
