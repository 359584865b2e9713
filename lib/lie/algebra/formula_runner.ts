import { combine } from "../../linalg/flat/combine.ts";
import { MatrixAlgebra } from "../../linalg/expm/matrix_algebra.ts";
import type { Stats } from "../../core/stats.ts";
import type { LieAlgebra } from "./action.ts";
import type { Element, Formula } from "./formula.ts";
import { type CompiledStage, compileStage } from "./formula_compiler.ts";

/** Matrices of up to this many doubles are computed in scalars: real up to 3×3, complex up to 2×2. */
const MAX_COMPILED = 9;

interface Program {
  readonly stages: CompiledStage[];
  readonly results: Float64Array[][];
}

/** The formula as calls of the algebra, with an array for each element. */
export function interpret(formula: Formula, algebra: LieAlgebra, samples: readonly Float64Array[]): Program {
  const values = new Map<Element, Float64Array>(formula.work.flat().map((element) => [element, algebra.element()]));
  const length = new Float64Array(1);

  function instruction(element: Element): () => void {
    const out = values.get(element)!;
    const parts = element.kind === "input" ? [samples[element.index]] : element.parts.map((part) => values.get(part)!);
    if (element.kind === "bracket") return () => algebra.commutator(out, parts[0], parts[1]);
    const weights = element.kind === "sum" ? Float64Array.from(element.weights) : length;
    return () => combine(out, weights, parts);
  }

  return {
    results: formula.stages.map((results) => results.map((element) => values.get(element)!)),
    stages: formula.work.map((elements) => {
      const instructions = elements.map(instruction);
      return (h) => {
        length[0] = h;
        for (let k = 0; k < instructions.length; k++) instructions[k]();
      };
    }),
  };
}

/** The formula as scalar code. */
export function compile(formula: Formula, algebra: MatrixAlgebra, samples: readonly Float64Array[]): Program {
  const results = formula.stages.map((stage) => stage.map(() => algebra.element()));
  return { results, stages: formula.stages.map((stage, k) => compileStage(stage, algebra.n, samples, results[k])) };
}

/** A formula at work in an algebra. */
export class FormulaRunner {
  readonly #program: Program;
  readonly #brackets: readonly number[];
  readonly #stats: Stats;

  /** Input k of the formula is h times `samples[k]`, as that array is when its stage runs. */
  constructor(formula: Formula, algebra: LieAlgebra, samples: readonly Float64Array[], stats: Stats) {
    const small = algebra instanceof MatrixAlgebra && samples[0].length <= MAX_COMPILED;
    this.#program = small ? compile(formula, algebra, samples) : interpret(formula, algebra, samples);
    this.#brackets = formula.brackets;
    this.#stats = stats;
  }

  /** The results of a stage, valid until it runs again. Run the stages in order, with one `h`. */
  run(stage: number, h: number): Float64Array[] {
    this.#stats.commutators += this.#brackets[stage];
    this.#program.stages[stage](h);
    return this.#program.results[stage];
  }
}
