/** Finds the kind of an equation's noise. Its graph proves what vanishes; all else is tried at points about the start. */
import { plainContext } from "../../core/context.ts";
import type { Problem } from "../../core/contracts.ts";
import { remembered } from "../../core/remembered.ts";
import { finiteSpan } from "../../core/schedule.ts";
import { compile } from "../../formula/emit/compile.ts";
import { buildProgram, perProgram } from "../../formula/graph/program.ts";
import { largestMagnitude } from "../../linalg/flat/norms.ts";
import { allFinite } from "../../linalg/flat/real_vectors.ts";
import { randomSource } from "../../numeric/random/random.ts";
import type { SdeProblem } from "../noise/contracts.ts";
import { type Arithmetic, ArrayArithmetic, GraphArithmetic, type Vector } from "./arithmetic.ts";
import { Calculator } from "./calculator.ts";
import { type Equation, equationOf, type NoiseKind } from "./equation.ts";

const POINTS = 32;
/** The share by which gᵢ'gⱼ and gⱼ'gᵢ may differ, if they are exact and if they come from differences. */
const EXACT = 1e-11, DIFFERENCES = 1e-6;

/** What tells the kinds apart, for any direction `v` of the state and any weights `u` and `w` of the processes. */
function witnesses(arithmetic: Arithmetic, equation: Equation, [t, y, v, u, w]: Vector[]) {
  const terms = new Calculator(arithmetic, equation, () => "general"), G = terms.noise(t, y), m = equation.dimension;
  const along = (a: Vector, b: Vector) => terms.times(arithmetic.slope(t, y, terms.times(G, a)), b);
  // Any two processes differ in a bit of their numbers.
  const crossed: Vector[] = [];
  for (let bit = 1; bit < m; bit *= 2) {
    const [on, off] = [bit, 0].map((value) =>
      arithmetic.constant(Array.from({ length: m }, (_, j) => Number((j & bit) === value)))
    );
    crossed.push(along(terms.sum([on, u]), terms.sum([off, w])), along(terms.sum([off, u]), terms.sum([on, w])));
  }
  return { G, change: [arithmetic.slope(t, y, v)], crossed, pair: [along(u, w), along(w, u)] };
}

/** Fills the arguments of `witnesses` with one point after another: near the start and far from it, on either side. */
function* points({ start, span }: Equation, [t, y, v, u, w]: Float64Array[]): Generator<void> {
  const { normal, uniform } = randomSource(1), [first, last] = finiteSpan(span);
  for (let k = 0; k < POINTS; k++) {
    t[0] = first + uniform() * (last - first);
    const width = 4 ** (k % 4 - 1);
    start.forEach((x, i) => {
      const size = Math.abs(x) || 1;
      y[i] = k % 8 < 4
        ? (x || 1) * Math.exp(Math.sqrt(width) * normal() / 2)
        : x + width * Math.max(size, 1) * normal();
      v[i] = y[i] * normal();
    });
    for (let j = 0; j < u.length; j++) u[j] = normal(), w[j] = normal();
    yield;
  }
}

function agree(a: Float64Array, b: Float64Array, share: number): boolean {
  const floor = 1e-3 * largestMagnitude(a);
  return a.every((x, i) => Math.abs(x - b[i]) <= share * (Math.abs(x) + floor));
}

function lengthsOf({ start, dimension: m }: Equation): number[] {
  return [1, start.length, start.length, m, m];
}

function kindOfClosures(equation: Equation): NoiseKind {
  const context = plainContext(), inputs = lengthsOf(equation).map((length) => new Float64Array(length));
  const arithmetic = new ArrayArithmetic(equation, context, 2 ** -18);
  const { G, change, crossed, pair: [a, b] } = witnesses(arithmetic, equation, inputs);
  const vanish = (list: Vector[]) => list.every((vector) => !(vector as Float64Array).some(Boolean));
  let seen = false, additive = true, diagonal = true, commuting = true;
  for (const _ of points(equation, inputs)) {
    try {
      arithmetic.run();
    } catch {
      continue; // The point is ours, and may lie outside the domain of the user's function.
    }
    if (!allFinite(G as Float64Array)) continue;
    seen = true;
    additive &&= vanish(change);
    diagonal &&= vanish(crossed);
    commuting &&= agree(a as Float64Array, b as Float64Array, DIFFERENCES);
  }
  if (seen && additive) return "additive";
  if (equation.dimension === 1) return "scalar";
  return !seen ? "general" : diagonal ? "diagonal" : commuting ? "commuting" : "general";
}

/** What the graph shows, whatever the parameters are. If that leaves the kind open: G, gᵢ'gⱼ and gⱼ'gᵢ as a program. */
function examine(equation: Equation) {
  let kind = undefined as NoiseKind | undefined;
  const program = buildProgram([...lengthsOf(equation), equation.packed!.length], (graph, ...inputs) => {
    const arithmetic = new GraphArithmetic(equation, graph, inputs.at(-1)!);
    const { G, change, crossed, pair } = witnesses(arithmetic, equation, inputs);
    const vanish = (list: Vector[]) => list.every((nodes) => Array.from(nodes).every((x) => graph.value(x) === 0));
    if (vanish(change)) kind = "additive";
    else if (vanish(crossed)) kind = equation.dimension === 1 ? "scalar" : "diagonal";
    return [...pair, G].flatMap((nodes) => Array.from(nodes));
  });
  return { kind, program };
}

const examined = perProgram(() => ({} as { found?: ReturnType<typeof examine> }));

function kindOfFormulas(equation: Equation): NoiseKind {
  const { kind, program } = examined(equation.program!()).found ??= examine(equation), { rates } = equation;
  if (kind) return kind;
  const inputs = lengthsOf(equation).map((length) => new Float64Array(length));
  const values = new Float64Array(program.outputs.length);
  let seen = false;
  for (const _ of points(equation, inputs)) {
    compile(program)(values, ...inputs, equation.packed!);
    if (!allFinite(values)) continue;
    if (!agree(values.subarray(0, rates), values.subarray(rates), EXACT)) return "general";
    seen = true;
  }
  return seen ? "commuting" : "general";
}

/** The kind of an equation's noise. */
export function kindOf(equation: Equation): NoiseKind {
  if (equation.kind) return equation.kind;
  return remembered(equation, "kind", () => (equation.program ? kindOfFormulas : kindOfClosures)(equation));
}

/** The same for a problem that the general schemes accept. */
export function noiseOf(problem: Problem): NoiseKind {
  return kindOf(equationOf(problem as SdeProblem));
}
