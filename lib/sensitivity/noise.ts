/** Derivatives along a path. The tangent of a stochastic equation is one of the same kind, driven by the same noise. */
import { realView } from "../array/dense.ts";
import type { Problem } from "../core/contracts.ts";
import { remembered } from "../core/remembered.ts";
import { buildProgram, type Program } from "../formula/graph/program.ts";
import { tangentNodes } from "../lie/algebra/action_graph.ts";
import type { ActionName } from "../lie/algebra/group_action.ts";
import type { Coefficient } from "../model/coefficient.ts";
import { formulaOfReading } from "../model/formula.ts";
import type { Nodes } from "../model/graphs.ts";
import type { EquationProblem } from "../stochastic/rules/equation.ts";
import { noiseMatrixNodes } from "../stochastic/rules/terms.ts";
import { hasMovingJumps } from "./causes.ts";
import { asReading, type Entries, stackedProgram } from "./programs.ts";
import { stackedStart } from "./start.ts";
import { matrixOfLinear } from "./tangent.ts";
import { NoDerivative, unreadable } from "../core/no_derivative.ts";

/** The members of a spec that state derivatives of the original equation. */
const STATED = ["jacobian", "timeDerivative", "secondDerivative", "noiseDerivative"];

/** The tangent problem of a stochastic one. */
export function noisyTangent(problem: Problem, entries: Entries): Problem {
  const { kind, start, stops, definition } = problem, { packed, build } = definition!;
  const spec: Record<string, unknown> = { ...definition!.spec }, coefficients = problem.coefficients as Coefficient[];
  const count = entries.length + 1, n = start.data.length;
  if (!["sde", "additiveSde", "linearSde"].includes(kind) || problem.triggers || spec.action === "mobius") {
    const fix = kind === "quantumJumps" ? "Differentiate its lindblad() instead" : "Write it as an sde() without jumps";
    throw new NoDerivative(`this ${kind} has no derivatives along its paths. ${fix}`);
  }

  /** A coefficient as a program of (t, y, parameters), where y has `size` doubles. */
  function programOf({ name, program }: Coefficient, nodes: Nodes | undefined, size: number): Program {
    if (!nodes) throw unreadable(name);
    const make = () => buildProgram([1, size, packed.length], (graph, [t], y, p) => nodes(graph, t, y, p));
    const whole = program ? remembered(program, `noise ${kind} ${spec.action} ${size}`, make) : make();
    if (!hasMovingJumps(whole, entries)) return whole;
    throw new NoDerivative(
      `${name} has a jump that moves with the state or a parameter, so a noisy path has no derivative. Smooth it`,
    );
  }

  function stacked(coefficient: Coefficient, ofState: boolean) {
    const program = stackedProgram(programOf(coefficient, coefficient.nodes, ofState ? n : 0), entries);
    const [rows = 1, ...columns] = coefficient.layout.shape;
    const inputs = ofState ? program.inputs : program.inputs.toSpliced(1, 1);
    const shape = coefficient.layout.shape.length === 2 && coefficient.name === "noise"
      ? [rows * count, ...columns]
      : undefined;
    return formulaOfReading(
      remembered(program, `noise ${shape}`, () => asReading({ ...program, inputs }, shape)),
      stops,
    );
  }

  if (kind === "linearSde") {
    const { start: columns } = (problem as Problem & { sdeForm: Pick<Problem, "start"> }).sdeForm;
    const matrices = coefficients.map((one) => {
      const program = programOf(one, tangentNodes(spec.action as ActionName ?? "left", columns, one), n);
      return formulaOfReading(matrixOfLinear(program, entries), stops);
    });
    Object.assign(spec, { drift: matrices[0], noise: matrices.slice(1), action: "left" });
  } else if (kind === "sde") {
    const { equation } = problem as EquationProblem, [f, given] = coefficients;
    const layout = { shape: [n, equation.dimension], complex: false }, program = equation.program?.();
    const noise = { ...given, name: "noise", layout, program, nodes: program && noiseMatrixNodes(equation) };
    Object.assign(spec, { f: stacked(f, true), noise: stacked(noise, true) });
    for (const key of ["diagonalNoise", "correlation"]) delete spec[key];
  } else {
    for (const one of coefficients) spec[one.name] = stacked(one, one.name === "f");
    for (const key of STATED) delete spec[key];
  }
  return build({ ...spec, y0: realView(stackedStart(problem, entries)) } as never) as Problem;
}
