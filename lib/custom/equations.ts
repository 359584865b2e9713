/** The forms in which a user's method may ask for a problem. Each checks the arrays that it is handed. */
import { describeValue } from "../array/checks.ts";
import type { Context } from "../core/context.ts";
import { hasField, type Problem, type Scheme } from "../core/contracts.ts";
import { Jacobian } from "../implicit/differences.ts";
import { hasMotion, isLinearProblem, type LieProblem, motionOf } from "../lie/algebra/contracts.ts";
import { type DifferentiableProblem, withDerivatives } from "../ode/methods/contracts.ts";
import { isSde, type SdeProblem } from "../stochastic/noise/contracts.ts";
import { openIncrements } from "../stochastic/noise/noise.ts";
import type { CustomProblem, DataEquation, EquationLayout } from "./contracts.ts";
import type { FieldEquation, GroupEquation, NoiseEquation } from "./contracts.ts";

/** What is lent to a form for one solve. */
export interface Loan {
  readonly context: Context;
  /** The name of the method. */
  readonly name: string;
  /** The length of the step that is being taken. */
  h: number;
  /** Set by a form whose states must start on a manifold. */
  settle?: Scheme["settle"];
}

/** One form of equation. */
export interface Form {
  /** It completes "… does not fit, as it needs". */
  readonly needs: string;
  readonly fixedBecause?: string;
  accepts(problem: Problem): boolean;
  bind(problem: never, loan: Loan): EquationLayout;
}

function layoutOf({ start: { data, shape, complex } }: Problem, { context: { settings } }: Loan): EquationLayout {
  return { size: data.length, shape: [...shape], complex, rtol: settings.rtol, atol: settings.atol };
}

/** `call` with a check of its arguments, which are numbers, or arrays of the given lengths. The last is written to. */
function checked<Args extends unknown[]>(
  { name }: Loan,
  label: string,
  lengths: Record<string, number | "number">,
  call: (...args: Args) => void,
): (...args: Args) => void {
  const names = Object.keys(lengths), wanted = Object.values(lengths), last = names.length - 1;
  const refuse = (flaw: string) => new TypeError(`Cannot solve: ${name} calls ${label}(${names.join(", ")}), ${flaw}`);
  return (...args) => {
    for (let k = 0; k <= last; k++) {
      const given = args[k], length = wanted[k];
      if (length === "number" ? typeof given !== "number" : (given as Float64Array)?.constructor !== Float64Array) {
        throw refuse(
          `but ${names[k]} is ${describeValue(given)}, not a ${length === "number" ? length : "Float64Array"}`,
        );
      }
      if (length !== "number" && (given as Float64Array).length !== length) {
        throw refuse(`but ${names[k]} has ${(given as Float64Array).length} numbers, not ${length}`);
      }
      if (k < last && given === args[last]) throw refuse(`but out is the same array as ${names[k]}. Use another`);
    }
    call(...args);
  };
}

function bindField(problem: DifferentiableProblem, loan: Loan): FieldEquation {
  const layout = layoutOf(problem, loan), { size } = layout, { context } = loan, field = problem.field(context);
  const value = context.workspace.floats(size);
  let matrix: Jacobian | undefined;
  return {
    ...layout,
    f: checked(loan, "f", { t: "number", y: size, out: size }, (t, y, out) => field(out, t, y)),
    jacobian: checked(loan, "jacobian", { t: "number", y: size, out: size * size }, (t, y, out) => {
      matrix ??= new Jacobian(context, size, withDerivatives(problem, field, context), "central");
      field(value, t, y);
      matrix.compute(out, t, loan.h, y, value);
    }),
  };
}

function bindGroup(problem: LieProblem, loan: Loan): GroupEquation {
  const layout = layoutOf(problem, loan), { size } = layout, { action, sample } = motionOf(problem, loan.context);
  const { length } = action.algebra.element();
  loan.settle = action.settle;
  return {
    ...layout,
    element: () => new Float64Array(length),
    generator: checked(loan, "generator", { t: "number", y: size, out: length }, (t, y, out) => sample(out, t, y)),
    commutator: checked(loan, "commutator", { a: length, b: length, out: length }, (a, b, out) => {
      loan.context.stats.commutators++;
      action.algebra.commutator(out, a, b);
    }),
    flow: checked(loan, "flow", { omega: length, y: size, out: size }, (omega, y, out) => {
      action.flow(out, omega, y);
      action.polish?.(out);
    }),
  };
}

function bindNoise(problem: SdeProblem, loan: Loan): NoiseEquation {
  const layout = layoutOf(problem, loan), { size } = layout, { noiseDimension } = problem;
  const terms = problem.sde(loan.context), reader = openIncrements(problem, loan.context);
  return {
    ...layout,
    noiseDimension,
    f: checked(loan, "f", { t: "number", y: size, out: size }, (t, y, out) => terms.drift(out, t, y)),
    noise: checked(loan, "noise", { t: "number", y: size, w: noiseDimension, out: size }, (t, y, w, out) => {
      terms.addNoise(out.fill(0), t, y, w);
    }),
    increments: checked(loan, "increments", { t: "number", h: "number", out: noiseDimension }, (t, h, out) => {
      reader.read(t, h);
      out.set(reader.dw);
    }),
  };
}

/** The forms that the library's own problems offer. */
export const FORMS: Readonly<Record<string, Form>> = {
  field: { needs: "an equation y' = f(t, y)", accepts: hasField, bind: bindField },
  generator: {
    needs: "an equation y' = A(t, y)y",
    accepts: (problem) => hasMotion(problem) && !problem.stochastic,
    bind: bindGroup,
  },
  linear: { needs: "an equation y' = A(t)y", accepts: isLinearProblem, bind: bindGroup },
  noise: {
    needs: "an equation dy = f dt + g dW",
    fixedBecause: "steps that are chosen by looking at the noise can lead a method to a wrong solution",
    accepts: isSde,
    bind: bindNoise,
  },
};

/** The `kind` of a user's problem, which differs from those of all the library's own. */
export function kindOf(name: string): string {
  return `${name} problem`;
}

/** The form that the user's problems of one name offer. */
export function dataForm(name: string): Form {
  return {
    needs: `a ${kindOf(name)}`,
    accepts: ({ kind }) => kind === kindOf(name),
    bind: (problem: CustomProblem, loan): DataEquation<unknown> => ({
      ...layoutOf(problem, loan),
      data: problem.data,
      parameters: problem.definition!.parameters as DataEquation<unknown>["parameters"],
    }),
  };
}
