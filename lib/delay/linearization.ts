/** Newton's matrix for the step of a general delay equation. */
import { copy } from "../array/dense.ts";
import type { Context } from "../core/context.ts";
import type { Field } from "../core/contracts.ts";
import { Jacobian } from "../implicit/differences.ts";
import type { LinearSolver } from "../implicit/newton.ts";
import { StiffSystem } from "../implicit/system.ts";
import { multiplyInto } from "../linalg/flat/product.ts";
import { divide } from "../linalg/flat/vector.ts";
import { radauTable } from "../ode/stiff/radau_table.ts";
import type { Stage, StepPolynomial } from "./step_polynomial.ts";

/** The equation, linearized on the present polynomial, whose stages have just been evaluated. */
export interface Linearization {
  /** Solves for a correction of the slopes. If it is `thorough`, the slopes of f are taken with more care. */
  solver(thorough: boolean): LinearSolver | undefined;
  /** Solves with I − γ·∂f/∂x, for the error estimate. */
  filter(): LinearSolver | undefined;
}

/** f at a stage, as a function of one of its states. The delays move with the present state, which is number 0. */
class Variation {
  stage!: Stage;
  part = 0;
  readonly field: Field;

  constructor(polynomial: StepPolynomial, f: Field) {
    this.field = (out, t, x) => {
      const { stage, part } = this;
      copy(part === 0 ? stage.state : stage.delayed[part - 1], x);
      if (part === 0) polynomial.lookBack(stage, false);
      f(out, t, stage.z);
    };
  }
}

/** For a small system: the whole matrix, with the delayed states that lie inside the step. */
export function denseLinearization(polynomial: StepPolynomial, f: Field, context: Context): Linearization {
  const { workspace } = context, { stages, y: { length: n } } = polynomial, last = stages.at(-1)!;
  const variation = new Variation(polynomial, f), [point, value] = workspace.several(2, n);
  const jacobian = new Jacobian(context, n, { drift: variation.field }, "forward");

  function linearize(stage: Stage): void {
    const { c, state, delayed, inside, matrices } = variation.stage = stage, t = polynomial.t + c * polynomial.h;
    if (matrices.length === 0) matrices.push(...workspace.several(inside.length, n * n));
    copy(value, stage.field);
    for (let k = inside.length - 1; k >= 0; k--) {
      const varied = k === 0 ? state : delayed[k - 1];
      if (!inside[k]) {
        matrices[k].fill(0);
        continue;
      }
      variation.part = k;
      copy(point, varied);
      jacobian.compute(matrices[k], t, polynomial.h, point, value);
      copy(varied, point);
    }
  }
  return {
    solver(thorough) {
      if (thorough) stages.forEach(linearize);
      else linearize(last);
      return polynomial.newtonSolver(thorough ? undefined : last.matrices);
    },
    filter: () => polynomial.stiffFilter(last),
  };
}

/**
 * For a large system: one sparse ∂f/∂x for all stages, with which the matrix falls apart into one system of the size of
 * the state for each eigenvalue of the scheme, as in `radau`.
 */
export function sparseLinearization(polynomial: StepPolynomial, f: Field, context: Context): Linearization {
  const { workspace } = context, { stages, y } = polynomial, s = stages.length, n = y.length;
  const variation = new Variation(polynomial, f), point = workspace.floats(n), turned = workspace.floats(s * n);
  const { D, T, inverseT, eigenvalues } = radauTable(s), [into, back] = workspace.several(2, s * s);
  multiplyInto(into, workspace.copy(inverseT), workspace.copy(D), s, s, s, false);
  back.set(T);
  const system = new StiffSystem(context, { field: () => variation.field }, { shape: [n], complex: false, data: y });
  const blocks = eigenvalues.map(([re, im], block) => {
    const from = Math.max(0, 2 * block - s % 2) * n, complex = im !== 0;
    return { re, im, solver: system.pencil.solver(complex), part: turned.subarray(from, from + (complex ? 2 : 1) * n) };
  });
  const damping = system.pencil.solver(false);

  /** (I − hD⁻¹ ⊗ J)⁻¹ = T(Λ/h − J)⁻¹T⁻¹D/h. */
  function solve(x: Float64Array): void {
    multiplyInto(turned, into, x, s, s, n, false);
    for (const { solver, part } of blocks) solver.solve(part);
    multiplyInto(x, back, turned, s, s, n, false);
    divide(x, x, polynomial.h);
  }

  function damp(x: Float64Array): void {
    damping.solve(x);
    divide(x, x, polynomial.resolution);
  }
  return {
    solver(thorough) {
      const { t, h } = polynomial, { c, state } = variation.stage = stages[s >> 1];
      copy(point, state);
      if (thorough) system.review(t + c * h, point);
      system.linearize(t + c * h, point);
      return blocks.every(({ re, im, solver }) => solver.shift(re / h, im / h, 0)) ? { solve } : undefined;
    },
    filter: () => damping.shift(1 / polynomial.resolution, 0, 0) ? { solve: damp } : undefined,
  };
}
