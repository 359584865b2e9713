/** An `Equation` as the terms that other methods, and events, take. */
import { copy } from "../../array/dense.ts";
import type { Context } from "../../core/context.ts";
import type { Nodes } from "../../model/graphs.ts";
import type { SdeTerms } from "../noise/contracts.ts";
import { reachOf } from "../noise/noise.ts";
import { ArrayArithmetic, GraphArithmetic, type Vector } from "./arithmetic.ts";
import { Calculator } from "./calculator.ts";
import type { Equation } from "./equation.ts";
import { kindOf } from "./noise_kind.ts";

/** A function of (t, y, ΔW) on arrays. Its value is valid until the next call. */
function bindFunction(
  equation: Equation,
  context: Context,
  write: (terms: Calculator, t: Vector, y: Vector, dw: Vector) => Vector,
): (t: number, y: Float64Array, dw?: Float64Array) => Float64Array {
  const arithmetic = new ArrayArithmetic(equation, context, reachOf(equation.span, context));
  const [time, state, increment] = [1, equation.start.length, equation.dimension].map((n) =>
    context.workspace.floats(n)
  );
  const value = write(new Calculator(arithmetic, equation, () => kindOf(equation)), time, state, increment);
  return (t, y, dw) => {
    time[0] = t;
    copy(state, y);
    if (dw) copy(increment, dw);
    arithmetic.run();
    return value as Float64Array;
  };
}

/** The state `y` after the noise alone has pushed it by `dw`. */
export function pushed(terms: Calculator, t: Vector, y: Vector, dw: Vector): Vector {
  return terms.arithmetic.move(y, terms.times(terms.noise(t, y), dw));
}

/** `pushed`, on arrays. */
export function bindPush(equation: Equation, context: Context): NonNullable<SdeTerms["push"]> {
  const push = bindFunction(equation, context, pushed);
  return (out, t, y, dw) => copy(out, push(t, y, dw));
}

/** The Itô terms of an equation in a flat space. */
export function itoTermsOf(equation: Equation, context: Context): SdeTerms {
  const drift = bindFunction(equation, context, (terms, t, y) => terms.drift("ito", t, y));
  const kick = bindFunction(equation, context, (terms, t, y, dw) => terms.times(terms.noise(t, y), dw));
  return {
    drift: (out, t, y) => copy(out, drift(t, y)),
    addNoise(out, t, y, dw) {
      const value = kick(t, y, dw);
      for (let i = 0; i < out.length; i++) out[i] += value[i];
    },
  };
}

/** The noise of an equation of formulas as a full matrix, with a column for each independent process. */
export function noiseMatrixNodes(equation: Equation): Nodes {
  return (graph, t, y, parameters) => {
    const terms = new Calculator(new GraphArithmetic(equation, graph, [...parameters]), equation, () => "general");
    const G = terms.noise([t], y), columns = terms.channels.map(({ mask }) => terms.times(G, mask));
    return Array.from(columns[0]).flatMap((_, i) => columns.map((column) => column[i]));
  };
}
