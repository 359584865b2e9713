/** The smooth pieces to which a problem's formulas are held in one solve, and the record that a replay needs of them. */
import type { Context, Frozen } from "../../core/context.ts";
import type { FieldProblem, Problem } from "../../core/contracts.ts";
import type { Program } from "../../formula/graph/program.ts";
import { type Slide, Switched } from "../../model/switched.ts";

/** How the formulas were evaluated from some time on. Frozen modes need no record, since each step's start tells them. */
export interface Regime {
  readonly t: number;
  readonly frozen: boolean;
  readonly slide?: Slide;
}

/** A formula with switches. */
export interface Member {
  readonly name: string;
  readonly program: Program;
  readonly formula: Switched;
}

export class Modes implements Frozen {
  readonly members: Member[] = [];
  /** The member that is y' itself, which alone can slide. */
  readonly field?: Switched;
  /** The changes of regime so far. */
  readonly log: Regime[] = [];
  frozen = false;
  readonly #direction: number;

  /** The modes of a problem, which become those of `context`. A path with noise meets a switch without end, and has none. */
  static of(problem: Problem, context: Context): Modes | undefined {
    if (problem.stochastic || !problem.coefficients?.some(({ switched }) => switched)) return undefined;
    return context.frozen = new Modes(problem, context);
  }

  private constructor(problem: Problem, context: Context) {
    const direction = this.#direction = problem.span[1] < problem.span[0] ? -1 : 1;
    for (const { name, switched } of problem.coefficients!) {
      if (!switched || this.formulaOf(switched.bound)) continue;
      this.members.push({ name, program: switched.bound, formula: new Switched(switched, direction, context) });
    }
    this.field = problem.kind === "ode" ? this.formulaOf((problem as FieldProblem).program?.()) : undefined;
  }

  get sliding(): boolean {
    return this.field?.slide !== undefined;
  }

  formulaOf(program: unknown): Switched | undefined {
    return this.members.find((member) => member.program === program)?.formula;
  }

  /** Freezes the modes that hold at (t, y). */
  freeze(t: number, y: Float64Array): void {
    this.frozen = true;
    for (const { formula } of this.members) formula.freeze(t, y);
  }

  /** Lets the formulas be evaluated as they are written. */
  thaw(): void {
    this.frozen = false;
    for (const { formula } of this.members) formula.frozen = false, formula.slide = undefined;
  }

  /** Records that the steps from `t` on are taken as things stand. */
  note(t: number): void {
    const { frozen } = this, slide = this.field?.slide, last = this.log.at(-1);
    if (frozen !== (last?.frozen ?? false) || slide !== last?.slide) this.log.push({ t, frozen, slide });
  }

  /** Puts things as they stood, by another solve's `log`, in its step from (t, y). Callbacks saw that time as `shown`. */
  recall(log: readonly Regime[], t: number, shown: number, y: Float64Array): void {
    const regime = log.findLast((entry) => (t - entry.t) * this.#direction >= 0);
    if (regime?.frozen) this.freeze(shown, y);
    else this.thaw();
    if (this.field) this.field.slide = regime?.slide;
  }
}
